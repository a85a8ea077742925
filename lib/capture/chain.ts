import type { ChainEntry } from "../generated/types.ts";

export type Chained<Name extends ChainEntry["name"]> = Extract<ChainEntry, { name: Name }>;

/** The first struct of this type in a struct's pNext chain. */
export function findChained<Name extends ChainEntry["name"]>(
  { pNext }: { readonly pNext: readonly ChainEntry[] },
  name: Name,
): Chained<Name> | undefined {
  for (let i = 0; i < pNext.length; i++) {
    const entry = pNext[i] as ChainEntry;
    if (entry.name === name) return entry as Chained<Name>;
  }
  return undefined;
}

/** Whether a struct could be missing from the decoded chain only because the chain could not be followed. */
export function isCutShort({ pNext }: { readonly pNext: readonly ChainEntry[] }): boolean {
  return pNext.at(-1)?.name === "broken";
}
