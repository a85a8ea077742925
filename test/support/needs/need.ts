/** How a test says what it needs of the machine. See "What a test needs" in test/README.md. */
import { accessSync, constants, statSync } from "node:fs";
import { delimiter, join } from "node:path";

/** Ends a test, a hook or a file's top level. runner.ts then leaves out the tests that depend on it. */
export class Lacking extends Error {
  override readonly name = "Lacking";
  readonly part: string;

  constructor(part: string) {
    super(`This machine lacks ${part}.`);
    this.part = part;
  }
}

/** Passes `found` on, unless it is false, empty or undefined. `part` follows the words "This machine lacks". */
export function need<T>(part: string, found: T | false | undefined): T {
  if (!found) throw new Lacking(part);
  return found;
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export function findProgram(name: string): string | undefined {
  const file = process.platform === "win32" ? `${name}.exe` : name;
  const folders = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  return folders.map((folder) => join(folder, file)).find(isProgram);
}

/** The path of a program on `PATH`. */
export function needProgram(name: string): string {
  return need(`the program ${name}`, findProgram(name));
}

export function needLinux(): void {
  need("Linux", process.platform === "linux");
}
