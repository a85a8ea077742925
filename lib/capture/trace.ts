/** Writes and reads traces. docs/trace-format.md describes the format. */
import { closeSync, constants, fstatSync, openSync, readSync } from "node:fs";
import { lazyLibrary } from "../common/lazy.ts";
import { type Frames, HEADER_WORDS, MAX_FRAME_BYTES, SIZE } from "./frame.ts";
import type { SymbolInfo } from "./symbols.ts";

/** The file cannot be checked. The message says why, to a user. */
export class TraceError extends Error {
  override name = "TraceError";
}

/** The format that is written. All earlier ones are read too. */
const TRACE_FORMAT = 2;
const MAGIC = Buffer.from("\x89VKIT\r\n\x1a", "latin1");
const FILE_HEADER_BYTES = MAGIC.length + 4;
const CHUNK_HEADER_BYTES = 16;
const KINDS = ["frames", "symbols", "end", "options"] as const;
const READ_AHEAD_BYTES = 1 << 20;

export interface SymbolEntry extends SymbolInfo {
  module: string;
  offset: string;
}

/** The options of the live check that its findings depend on. */
export interface RecordedOptions {
  hangTimeout: number;
  maxWait?: number;
  onHang: "report" | "kill";
}

export type Chunk =
  | { kind: "options"; options: RecordedOptions }
  | { kind: "frames"; frames: Frames }
  | { kind: "symbols"; symbols: SymbolEntry[] }
  /** `reasons` says what the live check missed that the frames do not show. */
  | { kind: "end"; reasons: string[] };

const xxhash = lazyLibrary<typeof import("js-xxhash")>("js-xxhash");

function checksum(bytes: Uint8Array, seed = 0): number {
  return xxhash().xxHash32(bytes, seed) >>> 0;
}

export function encodeFileHeader(): Buffer {
  const header = Buffer.concat([MAGIC], FILE_HEADER_BYTES);
  header.writeUInt32LE(TRACE_FORMAT, MAGIC.length);
  return header;
}

function bodyOf(chunk: Chunk): Uint8Array {
  if (chunk.kind === "frames") {
    const { words, length } = chunk.frames;
    return new Uint8Array(words.buffer, words.byteOffset, 4 * length);
  }
  const value = chunk.kind === "end" ? chunk.reasons : chunk.kind === "options" ? chunk.options : chunk.symbols;
  return Buffer.from(JSON.stringify(value));
}

function encodeChunk(chunk: Chunk, seed: number): Buffer {
  const body = bodyOf(chunk);
  const bytes = Buffer.allocUnsafe(CHUNK_HEADER_BYTES + body.length);
  bytes.writeUInt32LE(KINDS.indexOf(chunk.kind) + 1, 0);
  bytes.writeUInt32LE(body.length, 4);
  bytes.writeUInt32LE(checksum(body), 8);
  // With a checksum of its own, a damaged length is not mistaken for a file that was cut off.
  bytes.writeUInt32LE(checksum(bytes.subarray(0, 12), seed), 12);
  bytes.set(body, CHUNK_HEADER_BYTES);
  return bytes;
}

/** Encodes the chunks of one trace. Each header's checksum seeds the next, so a chunk fits only in its own place. */
export class ChunkEncoder {
  private seed = 0;

  encode(chunk: Chunk): Buffer {
    const bytes = encodeChunk(chunk, this.seed);
    this.seed = bytes.readUInt32LE(12);
    return bytes;
  }
}

function framesIn(body: Buffer): Frames | undefined {
  if (body.length % 4 !== 0) return undefined;
  const aligned = body.byteOffset % 4 === 0 ? body : new Uint8Array(body);
  const words = new Int32Array(aligned.buffer, aligned.byteOffset, body.length / 4);
  let next = 0;
  while (next < words.length) {
    const size = (words[next + SIZE] ?? 0) / 4;
    if (!Number.isInteger(size) || size < HEADER_WORDS) return undefined;
    next += size;
  }
  return next === words.length ? { words, length: next } : undefined;
}

function isSymbolEntry(value: unknown): value is SymbolEntry {
  const { module, offset, function: name = "", file = "", line = 0 } = (value ?? {}) as Partial<SymbolEntry>;
  return [module, offset, name, file].every((text) => typeof text === "string") && typeof line === "number";
}

function jsonIn(body: Buffer): unknown {
  try {
    return JSON.parse(body.toString());
  } catch {
    return undefined;
  }
}

function listIn<T>(body: Buffer, isElement: (value: unknown) => value is T): T[] | undefined {
  const list = jsonIn(body);
  return Array.isArray(list) && list.every(isElement) ? list : undefined;
}

function decodeChunk(kind: Chunk["kind"] | undefined, body: Buffer): Chunk | undefined {
  if (kind === "frames") {
    const frames = framesIn(body);
    return frames && { kind, frames };
  }
  if (kind === "options") {
    const { hangTimeout = 0, maxWait, onHang } = (jsonIn(body) ?? {}) as Partial<RecordedOptions>;
    const valid = typeof hangTimeout === "number" && hangTimeout > 0 && (onHang === "report" || onHang === "kill");
    if (!valid || !(maxWait === undefined || (typeof maxWait === "number" && maxWait > 0))) return undefined;
    return { kind, options: { hangTimeout, ...(maxWait !== undefined && { maxWait }), onHang } };
  }
  if (kind === "symbols") {
    const symbols = listIn(body, isSymbolEntry);
    return symbols && { kind, symbols };
  }
  const reasons = listIn(body, (value) => typeof value === "string");
  return kind && reasons && { kind, reasons };
}

function open(path: string): number {
  let fd: number;
  try {
    // Opening a named pipe would otherwise wait for a writer.
    fd = openSync(path, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0));
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new TraceError(`Cannot open the trace "${path}": ${code === "ENOENT" ? "there is no such file" : message}.`);
  }
  if (fstatSync(fd).isFile()) return fd;
  closeSync(fd);
  throw new TraceError(`"${path}" is not a file. Name a trace that --record wrote.`);
}

function formatOf(path: string, header: Buffer): number {
  if (header.length === 0) throw new TraceError(`The trace "${path}" is empty. Copy or record it again.`);
  if (header.equals(encodeFileHeader().subarray(0, header.length))) return TRACE_FORMAT;
  if (!header.subarray(0, MAGIC.length).equals(MAGIC)) {
    throw new TraceError(`"${path}" is not a vk-interlock trace. Name a file that --record wrote, copied as binary.`);
  }
  const format = Buffer.concat([header], FILE_HEADER_BYTES).readUInt32LE(MAGIC.length);
  if (format === 0) throw damage(path, MAGIC.length);
  if (format <= TRACE_FORMAT) return format;
  throw new TraceError(
    `"${path}" has trace format ${format}, but this version reads formats up to ${TRACE_FORMAT}. Use a newer vk-interlock.`,
  );
}

function damage(path: string, position: number): TraceError {
  return new TraceError(`The trace "${path}" is damaged at byte ${position}. Copy or record it again.`);
}

/** Reads a file from its start. A run in block mode leaves millions of tiny chunks, so it reads ahead. */
class Source {
  position = 0;
  private readonly fd: number;
  private readonly size: number;
  private ahead: Buffer = Buffer.alloc(0);

  constructor(fd: number) {
    this.fd = fd;
    this.size = fstatSync(fd).size;
  }

  /** Fewer bytes at the end of the file. They stay as they are. */
  take(length: number): Buffer {
    if (this.ahead.length < length) {
      const block = Buffer.allocUnsafeSlow(Math.min(Math.max(length, READ_AHEAD_BYTES), this.size - this.position));
      this.ahead = block.subarray(0, readSync(this.fd, block, 0, block.length, this.position));
    }
    const bytes = this.ahead.subarray(0, length);
    this.ahead = this.ahead.subarray(length);
    this.position += bytes.length;
    return bytes;
  }
}

/** The chunks of a trace. One that was cut off simply has no `end` chunk. */
export function* readTrace(path: string): Generator<Chunk> {
  const fd = open(path);
  try {
    const source = new Source(fd);
    const chained = formatOf(path, source.take(FILE_HEADER_BYTES)) >= 2;
    for (let ended = false, seed = 0; ; ) {
      const start = source.position;
      const header = source.take(CHUNK_HEADER_BYTES);
      if (ended && header.length > 0) throw damage(path, start);
      if (header.length < CHUNK_HEADER_BYTES) return;
      const length = header.readUInt32LE(4);
      if (checksum(header.subarray(0, 12), seed) !== header.readUInt32LE(12) || length > MAX_FRAME_BYTES)
        throw damage(path, start);
      if (chained) seed = header.readUInt32LE(12);
      const body = source.take(length);
      if (body.length < length) return;
      const chunk = checksum(body) === header.readUInt32LE(8) && decodeChunk(KINDS[header.readUInt32LE(0) - 1], body);
      if (!chunk) throw damage(path, start);
      ended = chunk.kind === "end";
      yield chunk;
    }
  } finally {
    closeSync(fd);
  }
}
