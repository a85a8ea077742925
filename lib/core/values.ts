import type { U64 } from "../generated/types.ts";

/** Unlike Math.max, it takes a bigint. */
export function higher(a: U64, b: U64): U64 {
  if (a > b) return a;
  return b;
}

export function distance(a: U64, b: U64): U64 {
  if (typeof a === "number" && typeof b === "number") return Math.abs(a - b);
  return a > b ? BigInt(a) - BigInt(b) : BigInt(b) - BigInt(a);
}

export function successor(value: U64): U64 {
  return value < Number.MAX_SAFE_INTEGER ? Number(value) + 1 : BigInt(value) + 1n;
}
