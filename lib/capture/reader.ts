/** Reads the words that native/channel/encoder.h writes. They may be garbage, which costs no more than their length. */
import { decodeChained, type WireReader } from "../generated/decoders.ts";
import type { BrokenChain, ChainEntry, Pointee, U64 } from "../generated/types.ts";

export class MalformedRecord extends Error {
  override name = "MalformedRecord";
}

const NULL = 0;
const UNREADABLE = 1;
const PRESENT = 2;

const END = 0;
const DECODED = 1;
const OPAQUE = 2;
const BREAKS: readonly (BrokenChain["reason"] | undefined)[] = [
  undefined,
  undefined,
  undefined,
  "unreadable",
  "loop",
  "length",
];

const MAX_CHAIN_DEPTH = 8;
const NO_CHAIN: readonly ChainEntry[] = [];

function huge(low: number, high: number): bigint {
  return (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0);
}

export class RecordReader implements WireReader {
  private words: Int32Array = new Int32Array(0);
  private next = 0;
  private end = 0;
  private depth = 0;

  /** Decodes the words from `begin` up to `end`, which `decode` must use up exactly. */
  read<T>(words: Int32Array, begin: number, end: number, decode: (reader: WireReader) => T): T {
    this.words = words;
    this.next = begin;
    this.end = end;
    this.depth = 0;
    const value = decode(this);
    if (this.next !== end) throw new MalformedRecord("its length does not match its content");
    return value;
  }

  // A scalar may be read from beyond the end. `read` notices afterwards, and every loop checks before it starts.
  i32(): number {
    return (this.words[this.next++] as number) | 0;
  }

  u32(): number {
    return (this.words[this.next++] as number) >>> 0;
  }

  u64(): U64 {
    const { words, next } = this;
    this.next = next + 2;
    const low = words[next] as number;
    const high = words[next + 1] as number;
    return high >>> 21 === 0 ? (high | 0) * 2 ** 32 + (low >>> 0) : huge(low, high);
  }

  pointer(): Pointee<true> {
    const status = this.i32();
    if (status === NULL) return null;
    return status === UNREADABLE ? undefined : true;
  }

  length(elementsPerWord = 1): Pointee<number> {
    const status = this.i32();
    if (status === NULL) return null;
    if (status === UNREADABLE) return undefined;
    const length = status - PRESENT;
    if (length < 0 || length > (this.end - this.next) * elementsPerWord) {
      throw new MalformedRecord("an array is longer than the record");
    }
    return length;
  }

  // Most arrays have one element. Like any scalar, it may lie beyond the end.
  u32s(): Pointee<number[]> {
    const { words, next } = this;
    if (words[next] !== PRESENT + 1) return this.many(this.u32);
    this.next = next + 2;
    return [(words[next + 1] as number) >>> 0];
  }

  i32s(): Pointee<number[]> {
    return this.many(this.i32);
  }

  u64s(): Pointee<U64[]> {
    const { words, next } = this;
    if (words[next] !== PRESENT + 1) return this.many(this.u64);
    this.next = next + 3;
    const low = words[next + 1] as number;
    const high = words[next + 2] as number;
    return high >>> 21 === 0 ? [(high | 0) * 2 ** 32 + (low >>> 0)] : [huge(low, high)];
  }

  bytes(): Pointee<Uint8Array> {
    const view = this.view(1);
    return view && new Uint8Array(view);
  }

  string(): Pointee<string> {
    const view = this.view(1);
    return view ? view.toString("utf8") : view;
  }

  wideString(): Pointee<string> {
    const view = this.view(2);
    return view ? view.toString("utf16le") : view;
  }

  strings(): Pointee<Pointee<string>[]> {
    return this.many(this.string);
  }

  chain(): readonly ChainEntry[] {
    const tag = this.i32();
    return tag === END ? NO_CHAIN : this.entries(tag);
  }

  private entries(firstTag: number): ChainEntry[] {
    if (++this.depth > MAX_CHAIN_DEPTH) throw new MalformedRecord("its chains nest too deeply");
    const entries = [this.entry(firstTag)];
    for (let tag = firstTag; tag <= OPAQUE; entries.push(this.entry(tag))) {
      tag = this.i32();
      if (tag === END) break;
    }
    this.depth--;
    return entries;
  }

  private entry(tag: number): ChainEntry {
    const entry = tag === DECODED ? decodeChained(this, this.i32()) : this.undecoded(tag);
    if (entry === undefined || this.next > this.end) throw new MalformedRecord("a chain holds an unknown entry");
    return entry;
  }

  private undecoded(tag: number): ChainEntry | undefined {
    if (tag === OPAQUE) return { name: "opaque", sType: this.i32() };
    const reason = BREAKS[tag];
    return reason && { name: "broken", sType: -1, reason };
  }

  private many<T>(element: (this: RecordReader) => T): Pointee<T[]> {
    const length = this.length();
    if (typeof length !== "number") return length;
    const all: T[] = [];
    for (let i = 0; i < length; i++) all.push(element.call(this));
    return all;
  }

  private view(elementSize: number): Pointee<Buffer> {
    const length = this.length(4 / elementSize);
    if (typeof length !== "number") return length;
    const view = Buffer.from(this.words.buffer, this.words.byteOffset + 4 * this.next, length * elementSize);
    this.next += Math.ceil(view.length / 4);
    return view;
  }
}
