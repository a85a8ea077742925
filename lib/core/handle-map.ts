import type { U64 } from "../generated/types.ts";

/**
 * Objects by their handles. A handle is rarely a small integer, and a Map is slow with any other number, so objects are
 * also filed under the low half of theirs. The last one is kept at hand, as it is often asked for again.
 */
export class HandleMap<Value extends { readonly handle: U64 }> {
  private readonly map = new Map<U64, Value>();
  /** Of the objects that share a low half, it holds one at most. */
  private readonly byLowHalf = new Map<number, Value>();
  private lastHandle = Number.NaN;
  private last: Value | undefined = undefined;

  get size(): number {
    return this.map.size;
  }

  get(handle: U64): Value | undefined {
    return handle === this.lastHandle ? this.last : this.fetch(handle);
  }

  set(handle: U64, object: Value): void {
    this.map.set(handle, object);
    if (typeof handle === "number") this.byLowHalf.set(handle | 0, object);
    this.fetch(handle);
  }

  delete(handle: U64): void {
    this.map.delete(handle);
    if (typeof handle === "number") this.byLowHalf.delete(handle | 0);
    this.fetch(handle);
  }

  clear(): void {
    this.map.clear();
    this.byLowHalf.clear();
    this.last = undefined;
  }

  values(): IterableIterator<Value> {
    return this.map.values();
  }

  private fetch(handle: U64): Value | undefined {
    if (typeof handle !== "number") return this.map.get(handle);
    const likely = this.byLowHalf.get(handle | 0);
    this.lastHandle = handle;
    this.last = likely !== undefined && likely.handle === handle ? likely : this.map.get(handle);
    return this.last;
  }
}
