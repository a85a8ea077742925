/** Names the numbers that records hold. */

import { hex } from "../common/hex.ts";
import { enumValues, structNames } from "../generated/enums.ts";
import type { U64 } from "../generated/types.ts";
import type { EnumName } from "../generated/walk.ts";

interface EnumTable {
  names: ReadonlyMap<U64, string>;
  allBits: bigint;
}

const tables = new Map<EnumName, EnumTable>();
let structs: ReadonlyMap<number, string> | undefined;

function tableOf(type: EnumName): EnumTable {
  let table = tables.get(type);
  if (table === undefined) {
    const names = new Map(Object.entries<U64>(enumValues[type]()).map(([name, value]) => [value, name]));
    table = { names, allBits: [...names.keys()].reduce<bigint>((all, value) => all | BigInt(value), 0n) };
    tables.set(type, table);
  }
  return table;
}

export function isEnumValue(type: EnumName, value: U64): boolean {
  return tableOf(type).names.has(value);
}

export function enumName(type: EnumName, value: U64): string {
  return tableOf(type).names.get(value) ?? (value < 0 ? String(value) : hex(value));
}

/** The bits of `mask` that the enum does not have. */
export function unknownBits(type: EnumName, mask: U64): bigint {
  return BigInt(mask) & ~tableOf(type).allBits;
}

/** Each bit of `mask` by itself. */
export function bitsOf(mask: U64): U64[] {
  const bits: U64[] = [];
  for (let bit = 1n; bit <= mask; bit <<= 1n) {
    if (BigInt(mask) & bit) bits.push(bit > Number.MAX_SAFE_INTEGER ? bit : Number(bit));
  }
  return bits;
}

export function flagNames(type: EnumName, mask: U64): string {
  const names = bitsOf(mask).map((bit) => enumName(type, bit));
  return names.join(" | ") || "0";
}

/** The struct that has this sType, in the registry that we were built from. */
export function structName(sType: number): string | undefined {
  return structTypes().get(sType);
}

export function structTypes(): ReadonlyMap<number, string> {
  structs ??= new Map(
    structNames.split("\n").map((line) => [Number.parseInt(line, 10), line.slice(line.indexOf("=") + 1)]),
  );
  return structs;
}
