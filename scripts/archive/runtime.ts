/** The Node.js that goes into an archive. */
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { join } from "node:path";

export interface Runtime {
  program: string;
  licence: string;
}

/** From the program's folder: the Windows download, the other downloads, and a system's package. */
const LICENCE_PLACES = ["LICENSE", "../LICENSE", "../share/doc/nodejs/LICENSE", "../share/licenses/nodejs/LICENSE"];

const REMEDY = "Give --node with one from https://nodejs.org.";

/** A LICENSE beside a program may be that of something else. */
export function findLicence(program: string): string | undefined {
  return LICENCE_PLACES.map((place) => join(realpathSync(program), "..", place)).find(
    (file) => existsSync(file) && readFileSync(file, "utf8").startsWith("Node.js is licensed"),
  );
}

/** The libraries of this machine that the running Node.js needs, as a distribution's own build does. */
export function sharedParts(): string[] {
  return Object.entries(process.config.variables)
    .filter(([name, value]) => /^node_shared(_|$)/.test(name) && `${value}` === "true")
    .map(([name]) => name.replace(/^node_shared_?/, "") || "libnode");
}

/** The given Node.js, or else the running one. Throws, with the remedy, if it cannot be shipped. */
export function chooseRuntime(given: Partial<Runtime>): Runtime {
  const { program = process.execPath } = given;
  for (const file of [program, given.licence]) {
    if (file !== undefined && !existsSync(file)) throw new Error(`There is no file ${file}.`);
  }
  if (given.program === undefined && sharedParts().length > 0) {
    throw new Error(`${program} needs libraries of this machine (${sharedParts().join(", ")}). ${REMEDY}`);
  }
  const licence = given.licence ?? findLicence(program);
  if (licence === undefined) throw new Error(`The licence of ${program} is not beside it. Name it with --licence.`);
  return { program, licence };
}
