/** Writes the TypeScript types of decoded records, and the code that decodes them. */

import { distinctRecords, type Field, type Shape, type Wire } from "./wire.ts";

const BASE_TYPES = `/** An exact unsigned 64-bit value: a number up to 2^53 - 1, a bigint above. Equal values are \`===\`. */
export type U64 = number | bigint;
/** What a pointer leads to: \`null\` for a null pointer, \`undefined\` for memory that could not be read. */
export type Pointee<T> = T | null | undefined;
/** A struct in a pNext chain whose members are not captured. */
export interface OpaqueStruct { readonly name: "opaque"; readonly sType: number }
/** Ends a pNext chain that could not be followed further. */
export interface BrokenChain { readonly name: "broken"; readonly sType: -1; readonly reason: "unreadable" | "loop" | "length" }
`;

const READER = `/** Reads the parts of a record in order. Each method throws if the record is malformed. */
export interface WireReader {
  u32(): number;
  i32(): number;
  u64(): T.U64;
  /** Reads a pointer's status. */
  pointer(): T.Pointee<true>;
  /** Reads an array's status and, if it is present, its length. */
  length(): T.Pointee<number>;
  u32s(): T.Pointee<number[]>;
  i32s(): T.Pointee<number[]>;
  u64s(): T.Pointee<T.U64[]>;
  bytes(): T.Pointee<Uint8Array>;
  string(): T.Pointee<string>;
  wideString(): T.Pointee<string>;
  strings(): T.Pointee<T.Pointee<string>[]>;
  chain(): readonly T.ChainEntry[];
}
`;

function typeOfShape(shape: Shape): string {
  const element = "scalar" in shape && shape.scalar === "u64" ? "U64" : "number";
  switch (shape.kind) {
    case "scalar":
      return element;
    case "scalars":
      return `Pointee<readonly ${element}[]>`;
    case "chain":
      return "readonly ChainEntry[]";
    case "string":
    case "wideString":
      return "Pointee<string>";
    case "strings":
      return "Pointee<readonly Pointee<string>[]>";
    case "bytes":
      return "Pointee<Uint8Array>";
    case "inline":
      return shape.struct;
    case "struct":
      return `Pointee<${shape.struct}>`;
    case "structs":
      return `Pointee<readonly ${shape.struct}[]>`;
    case "probe":
      return "Pointee<true>";
  }
}

function decode(shape: Shape): string {
  switch (shape.kind) {
    case "scalar":
      return `r.${shape.scalar}()`;
    case "scalars":
      return `r.${shape.scalar}s()`;
    case "inline":
      return `${shape.struct}(r)`;
    case "struct":
      return `r.pointer() && ${shape.struct}(r)`;
    case "structs":
      return `${shape.struct}Array(r)`;
    case "probe":
      return "r.pointer()";
    default:
      return `r.${shape.kind}()`;
  }
}

/** A chained struct is told apart by `name`, so a member of that name is stored as `objectName`. */
export function propertyOf({ member }: Field, inChain: boolean): string {
  return inChain && member.name === "name" ? "objectName" : member.name;
}

function members(fields: Field[], inChain = false): string {
  return fields.map((field) => ` readonly ${propertyOf(field, inChain)}: ${typeOfShape(field.shape)};`).join("");
}

function initializers(fields: Field[], inChain = false): string {
  return fields.map((field) => ` ${propertyOf(field, inChain)}: ${decode(field.shape)},`).join("");
}

export function recordTypes(wire: Wire): string {
  const structs = [...wire.structs.values()];
  const chained = structs.filter((each) => each.chainedAs !== undefined);
  const table = (name: string, commands: boolean): string => {
    const records = distinctRecords(wire).filter((record) => record.isCall === commands);
    return `export interface ${name} {\n${records.map((each) => `  ${each.name}: {${members(each.fields)} };\n`).join("")}}\n`;
  };
  return [
    BASE_TYPES,
    ...structs.map(({ name, chainedAs, fields }) => {
      const identity = chainedAs === undefined ? "" : ` readonly name: "${name}"; readonly sType: number;`;
      return `export interface ${name} {${identity}${members(fields, chainedAs !== undefined)} }`;
    }),
    `\nexport type ChainEntry =\n  | OpaqueStruct\n  | BrokenChain\n${chained.map(({ name }) => `  | ${name}`).join("\n")};\n`,
    `export interface Structs {\n${structs.map(({ name }) => `  ${name}: ${name};\n`).join("")}}\n`,
    table("CommandArguments", true),
    table("NoteArguments", false),
  ].join("\n");
}

export function decoders(wire: Wire): string {
  const structs = [...wire.structs.values()];
  const allFields = [...structs, ...wire.records].flatMap((each) => each.fields);
  const arrays = new Set(allFields.flatMap(({ shape }) => (shape.kind === "structs" ? [shape.struct] : [])));
  const cases = structs.flatMap(({ name, chainedAs }) =>
    chainedAs === undefined ? [] : [`    case ${chainedAs}: return ${name}(r);\n`],
  );
  const rows = wire.records.map(({ id, name, canonical, isCall, fields, outputs }) => {
    const [output] = outputs;
    const decodeOutput = output ? `(r) => ${decode(output.shape)}` : "undefined";
    const kind = isCall ? "command" : "note";
    const reader = fields.length > 0 ? "r" : "";
    return `  { number: ${id}, kind: "${kind}", name: "${canonical}", function: "${name.replace(/^(ID3D12[A-Za-z]+)_/, "$1::")}", decode: (${reader}) => ({${initializers(fields)} }), decodeOutput: ${decodeOutput} },`;
  });
  return [
    'import type * as T from "./types.ts";\n',
    READER,
    ...structs.map(({ name, chainedAs, fields }) => {
      const identity = chainedAs === undefined ? "" : ` name: "${name}", sType: ${chainedAs},`;
      return `function ${name}(r: WireReader): T.${name} {\n  return {${identity}${initializers(fields, chainedAs !== undefined)} };\n}`;
    }),
    // One loop for each struct keeps every call in it monomorphic.
    ...[...arrays].map(
      (name) =>
        `function ${name}Array(r: WireReader): T.Pointee<T.${name}[]> {\n  const n = r.length();\n  if (n === null || n === undefined) return n;\n` +
        `  if (n === 1) return [${name}(r)];\n  const all: T.${name}[] = [];\n  for (let i = 0; i < n; i++) all.push(${name}(r));\n  return all;\n}`,
    ),
    "\n/** Decodes the members of a chained struct, or gives `undefined` for an sType that is not captured. */",
    `export function decodeChained(r: WireReader, sType: number): T.ChainEntry | undefined {\n  switch (sType) {\n${cases.join("")}    default: return undefined;\n  }\n}\n`,
    "type Row<Kind, Arguments> = { [Name in keyof Arguments]: {\n  number: number;\n  kind: Kind;\n  name: Name;\n  /** The name or alias that the application used. */\n  function: string;",
    "  decode: (r: WireReader) => Arguments[Name];\n  decodeOutput: ((r: WireReader) => T.Pointee<T.U64[]>) | undefined;\n} }[keyof Arguments];",
    'export type RecordType = Row<"command", T.CommandArguments> | Row<"note", T.NoteArguments>;\n',
    `/** Indexed by the record's number. */\nexport const recordTypes: readonly RecordType[] = [\n${rows.join("\n")}\n];`,
  ].join("\n");
}
