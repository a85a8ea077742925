/** Decides how each member travels from the layer to the checker. The encoders and decoders both follow this. */

import { isCommand, scalarSize } from "./declarations.ts";
import {
  canonical,
  commandOf,
  type Member,
  type Registry,
  type Struct,
  structOf,
  structureType,
  typeOf,
} from "./registry.ts";
import { answerStructs, chained, onlyMembers, records } from "./selection.ts";

export type Scalar = "u32" | "i32" | "u64";

export type Shape =
  | { kind: "scalar"; scalar: Scalar }
  | { kind: "scalars"; scalar: Scalar; length: string }
  | { kind: "chain" | "string" | "wideString" }
  | { kind: "strings" | "bytes"; length: string }
  | { kind: "inline" | "struct"; struct: string }
  | { kind: "structs"; struct: string; length: string }
  /** Only whether the pointer is null, readable or neither. */
  | { kind: "probe" };

export interface Field {
  member: Member;
  shape: Shape;
}

export interface WireStruct {
  name: string;
  struct: Struct;
  /** Set for a struct that is found through a pNext chain. */
  chainedAs?: bigint;
  fields: Field[];
}

export interface WireRecord {
  id: number;
  /** The name that the application used. */
  name: string;
  /** The name with any KHR or EXT alias resolved. */
  canonical: string;
  /** A call of any API, and no note. */
  isCall: boolean;
  parameters: Member[];
  fields: Field[];
  /** What the driver wrote, which travels with the result. */
  outputs: Field[];
}

export interface Wire {
  structs: Map<string, WireStruct>;
  records: WireRecord[];
}

function scalarOf(registry: Registry, name: string): Scalar {
  if (scalarSize(registry, name) === 8) return "u64";
  const type = typeOf(registry, name);
  return name === "int" || (type?.category === "enum" && !type.enum.isBitmask) ? "i32" : "u32";
}

function shapeOf(registry: Registry, member: Member): Shape {
  const { length, pointers } = member;
  const type = canonical(registry, member.type);
  const isStruct = typeOf(registry, type)?.category === "struct";
  if (member.name === "pNext") return { kind: "chain" };
  if (type === "LPCWSTR") return { kind: "wideString" };
  if (type === "char") return length ? { kind: "strings", length } : { kind: "string" };
  if (type === "uint8_t") return { kind: "bytes", length: length ?? String(member.extent) };
  if (pointers === 0)
    return isStruct ? { kind: "inline", struct: type } : { kind: "scalar", scalar: scalarOf(registry, type) };
  if (type === "void") return { kind: "scalar", scalar: "u64" };
  if (!member.isConst && !answerStructs.includes(type)) return { kind: "probe" };
  if (isStruct) return length ? { kind: "structs", struct: type, length } : { kind: "struct", struct: type };
  return length ? { kind: "scalars", scalar: scalarOf(registry, type), length } : { kind: "probe" };
}

export function planWire(registry: Registry): Wire {
  const structs = new Map<string, WireStruct>();
  const withStructs = (field: Field): Field => {
    if ("struct" in field.shape) addStruct(field.shape.struct, false);
    return field;
  };
  const addStruct = (name: string, inChain: boolean): void => {
    if (structs.has(name)) return;
    const struct = structOf(registry, name);
    const fields = struct.members
      .slice(inChain ? 2 : 0)
      .filter((member) => onlyMembers[name]?.includes(member.name) ?? true)
      .map((member) => withStructs({ member, shape: shapeOf(registry, member) }));
    structs.set(name, { name, struct, chainedAs: inChain ? structureType(registry, struct) : undefined, fields });
  };
  for (const name of chained) addStruct(name, true);

  const planRecord = (name: string, id: number): WireRecord => {
    const { parameters, name: canonicalName, isOtherCall } = commandOf(registry, name);
    const isCall = isCommand(name) || isOtherCall;
    const isOutput = (member: Member): boolean =>
      isCall && member.pointers > 0 && !member.isConst && !answerStructs.includes(member.type);
    const fields = parameters.map((member) =>
      withStructs({ member, shape: isOutput(member) ? { kind: "probe" } : shapeOf(registry, member) }),
    );
    const outputs = parameters.filter(isOutput).map(
      (member): Field => ({
        member,
        shape: { kind: "scalars", scalar: scalarOf(registry, member.type), length: member.length ?? "1" },
      }),
    );
    if (outputs.length > 1) throw new Error(`${name} has several outputs, but a return record holds one.`);
    return { id, name, canonical: canonicalName, isCall, parameters, fields, outputs };
  };
  return { records: records.map(planRecord), structs };
}

/** One record for each command or note, without the aliases. */
export function distinctRecords(wire: Wire): WireRecord[] {
  return wire.records.filter((record) => record.name === record.canonical);
}
