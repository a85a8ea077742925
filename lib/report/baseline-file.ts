/** Reads a baseline file, which people edit by hand. Nothing in it is ignored: a misspelt key would widen its entry. */

import { readFileSync } from "node:fs";
import type { Node, ParseError } from "jsonc-parser";
import { lazyLibrary } from "../common/lazy.ts";
import { suggestion } from "../common/suggest.ts";
import { decodeLines, UNDECODABLE } from "./decode-text.ts";
import { comparable, IDENTITY_KEYS, type Identity } from "./identity.ts";
import { printable } from "./printable.ts";

const jsonc = lazyLibrary<typeof import("jsonc-parser")>("jsonc-parser");

export const BASELINE_VERSION = 1;

/** A key that is left out matches anything. `sites` is the number of source lines that may give the finding. */
export type BaselineEntry = Partial<Identity> & { sites?: number };

export interface PlacedEntry {
  entry: BaselineEntry;
  line: number;
}

/** A baseline cannot be read. The message names the file, the cause and the remedy. */
export class BaselineError extends Error {
  override name = "BaselineError";

  constructor(message: string) {
    super(printable(message));
  }
}

const WRITE_ONE = "Write one with --update-baseline.";

const READ_PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: `it does not exist. ${WRITE_ONE}`,
  EISDIR: "it is a directory. Name a file.",
  EACCES: "permission denied. Make it readable.",
};

function readText(path: string): string {
  try {
    return decodeLines(readFileSync(path))
      .map((line) => line.trim())
      .join("\n");
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new BaselineError(`Cannot read the baseline "${path}": ${READ_PROBLEMS[code ?? ""] ?? message}`);
  }
}

class Reader {
  readonly #path: string;
  readonly #text: string;
  readonly #lineStarts: number[];

  constructor(path: string) {
    this.#path = path;
    this.#text = readText(path);
    this.#lineStarts = [0, ...Array.from(this.#text.matchAll(/\n/g), ({ index }) => index + 1)];
  }

  entries(): PlacedEntry[] {
    const root = this.#parse();
    const members = this.#members(root, "a baseline");
    if (members.has("complete")) this.#fail(root, `this is a report, not a baseline. ${WRITE_ONE}`);
    // The version comes first, as a newer file may well have keys that this release does not know.
    const version = members.get("version");
    if (version && this.#count(version, "version") > BASELINE_VERSION) {
      const problem = `this baseline has version ${version.value}, and this release reads version ${BASELINE_VERSION}.`;
      this.#fail(version, `${problem} Update vk-interlock.`);
    }
    this.#refuseUnknown(members, ["version", "findings"]);
    if (!version) this.#fail(root, `"version" is missing. Add "version": ${BASELINE_VERSION}.`);
    const findings = members.get("findings");
    if (findings?.type !== "array") this.#fail(findings ?? root, '"findings" must be a list, in square brackets.');
    return (findings.children ?? []).map((node) => ({ entry: this.#entry(node), line: this.#lineAt(node.offset) }));
  }

  #parse(): Node {
    const errors: ParseError[] = [];
    const root = jsonc().parseTree(this.#text, errors, { allowTrailingComma: true });
    const offset = this.#text.indexOf(UNDECODABLE);
    if (offset >= 0) this.#fail({ offset }, "this is neither UTF-8 nor UTF-16. Save the file as UTF-8.");
    if (this.#text.trim() === "") this.#fail({ offset: 0 }, `the file is empty. ${WRITE_ONE}`);
    const [error] = errors;
    if (root && !error) return root;
    const problem = jsonc()
      .printParseErrorCode(error?.error ?? 1)
      .replace(/\B[A-Z]/g, " $&");
    const remedy = "Mend the line, or write the file anew with --update-baseline.";
    return this.#fail(error ?? { offset: 0 }, `this is not valid JSON (${problem.toLowerCase()}). ${remedy}`);
  }

  #entry(node: Node): BaselineEntry {
    const members = this.#members(node, "a finding");
    this.#refuseUnknown(members, [...IDENTITY_KEYS, "sites"]);
    const entry: BaselineEntry = {};
    for (const key of IDENTITY_KEYS) {
      const value = members.get(key);
      if (!value) continue;
      if (value.type !== "string") this.#fail(value, `"${key}" must be text, in double quotes.`);
      entry[key] = value.value as string;
    }
    if (!entry.id?.trim()) this.#fail(node, 'this finding has no "id". Give its VUID, or remove it.');
    if (/\W/.test(comparable(entry.function ?? ""))) {
      this.#fail(members.get("function") ?? node, `"${entry.function}" is no command. Give its name alone.`);
    }
    const sites = members.get("sites");
    if (sites) entry.sites = this.#count(sites, "sites");
    return entry;
  }

  #members(node: Node, what: string): Map<string, Node> {
    if (node.type !== "object") this.#fail(node, `${what} must be an object, in braces.`);
    const members = new Map<string, Node>();
    for (const property of node.children ?? []) {
      const [name, value] = property.children ?? [];
      const key = String(name?.value).trim().toLowerCase();
      if (members.has(key)) this.#fail(property, `"${key}" is given twice. Remove one.`);
      if (value) members.set(key, value);
    }
    return members;
  }

  #refuseUnknown(members: Map<string, Node>, known: readonly string[]): void {
    for (const [key, value] of members) {
      if (!known.includes(key)) this.#fail(value, `unknown key "${key}". ${suggestion(key, known)}`);
    }
  }

  #count(node: Node, key: string): number {
    const count = node.type === "number" || node.type === "string" ? Number(node.value) : Number.NaN;
    if (!Number.isInteger(count) || count < 1) this.#fail(node, `"${key}" must be a whole number, 1 or more.`);
    return count;
  }

  #lineAt(offset: number): number {
    return this.#lineStarts.findLastIndex((start) => start <= offset) + 1;
  }

  #fail({ offset }: { offset: number }, problem: string): never {
    throw new BaselineError(`${this.#path}:${this.#lineAt(offset)}: ${problem}`);
  }
}

export function readEntries(path: string): PlacedEntry[] {
  return new Reader(path).entries();
}
