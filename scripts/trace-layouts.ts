/** Spells out what the decoders read, in the notation of docs/trace-format.md, by giving them a reader that takes notes. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { decodeChained, recordTypes, type WireReader } from "../lib/generated/decoders.ts";
import { packageRoot } from "../lib/install/paths.ts";
import { constants } from "../test/support/generated/layouts.ts";

class Read {
  readonly method: string;
  constructor(method: string) {
    this.method = method;
  }
}

function layoutOf(decode: (reader: WireReader) => unknown): string | undefined {
  const reads: Read[] = [];
  const take = (method: string) => {
    reads.push(new Read(method));
    return method === "length" ? 1 : reads.at(-1);
  };
  const decoded = decode(new Proxy({} as WireReader, { get: (_, method) => () => take(String(method)) }));

  const status = (method: string, mark: string) => (reads.shift()?.method === method ? mark : `no ${method} `);
  const spell = (value: unknown, name = ""): string => {
    if (value instanceof Read) return reads.shift() === value ? value.method : "out of order";
    if (Array.isArray(value)) return status("length", "[]") + spell(value[0]);
    const mark = /^p[A-Z]/.test(name) ? status("pointer", "*") : "";
    const members = Object.entries(value as object).filter(([, member]) => typeof member === "object");
    return `${mark}{${members.map(([name, member]) => `${name}: ${spell(member, name)}`).join(", ")}}`;
  };
  if (decoded === undefined) return undefined;
  const layout = reads.length === 0 ? "{}" : spell(decoded);
  return reads.length === 0 ? layout : `${layout} and more`;
}

export function currentLayouts(): string[] {
  const records = recordTypes.map((type) => {
    const output = type.kind === "command" && type.decodeOutput ? ` -> ${layoutOf(type.decodeOutput)}` : "";
    return `record ${type.number} ${type.kind === "command" ? type.function : type.name} ${layoutOf(type.decode)}${output}`;
  });
  const types = Object.entries(constants).filter(([name]) => name.startsWith("VK_STRUCTURE_TYPE_"));
  const chained = [...new Set(types.map(([, value]) => Number(value)))]
    .sort((a, b) => a - b)
    .flatMap((sType) => {
      let name: string | undefined;
      const layout = layoutOf((reader) => {
        const entry = decodeChained(reader, sType);
        name = entry?.name;
        return entry;
      });
      return layout === undefined ? [] : `chained ${sType} ${name} ${layout}`;
    });
  return [...records, ...chained];
}

export function layoutListPath(format: number): string {
  return join(packageRoot, "docs", `trace-format-${format}.txt`);
}

export function listedLayouts(format: number): string[] {
  return readFileSync(layoutListPath(format), "utf8")
    .split(/\r?\n/)
    .filter((line) => line !== "" && !line.startsWith("#"));
}

/** The text of docs/trace-format-2.txt. */
export function addedLayoutsText(): string {
  const earlier = new Set(listedLayouts(1));
  return [
    "# The records and chained structs that trace format 2 adds to those of trace-format-1.txt.",
    "# trace-format.md explains the notation. `npm run docs:trace-format` writes this file.",
    ...currentLayouts().filter((line) => !earlier.has(line)),
    "",
  ].join("\n");
}
