import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { xxHash32 } from "js-xxhash";
import { expect, onTestFinished, test } from "vitest";
import { type Chunk, ChunkEncoder, encodeFileHeader, TraceError } from "../../../lib/capture/trace.ts";
import { replay } from "../../../lib/hosting/replay.ts";
import { type Frame, joinFrames, recordCorpus } from "./corpus.ts";
import { CORPUS_STRIDE, checkSoundly, config, fateOf, fuzz, TIMEOUT } from "./fuzzer.ts";
import { byteMutation, index, mutateBytes, pick } from "./mutations.ts";

const CHUNK_HEADER_BYTES = 16;

/** The file's header, then its chunks. */
function piecesOf(frames: readonly Frame[], symbols: Chunk): Buffer[] {
  const halves = [frames.slice(0, frames.length >> 1), frames.slice(frames.length >> 1)];
  const chunks = halves.map((half): Chunk => ({ kind: "frames", frames: joinFrames(half) }));
  const encoder = new ChunkEncoder();
  return [
    encodeFileHeader(),
    ...[...chunks, symbols, { kind: "end", reasons: [] } satisfies Chunk].map((chunk) => encoder.encode(chunk)),
  ];
}

/** Makes a chunk's length and checksums fit what it now holds. Returns the seed of the next chunk. */
function repair(seed: number, chunk: Buffer): number {
  if (chunk.length < CHUNK_HEADER_BYTES) return seed;
  chunk.writeUInt32LE(chunk.length - CHUNK_HEADER_BYTES, 4);
  chunk.writeUInt32LE(xxHash32(chunk.subarray(CHUNK_HEADER_BYTES), 0) >>> 0, 8);
  chunk.writeUInt32LE(xxHash32(chunk.subarray(0, 12), seed) >>> 0, 12);
  return chunk.readUInt32LE(12);
}

test("a spoilt trace is checked or refused, and damage never passes for whole", { timeout: TIMEOUT }, async () => {
  const { sessions, symbols } = await recordCorpus(CORPUS_STRIDE);
  const folder = mkdtempSync(join(tmpdir(), "vk-fuzz-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, "trace");

  const fateOfFile = (bytes: Buffer, rendered: boolean): string => {
    rmSync(path, { force: true });
    writeFileSync(path, bytes);
    try {
      return fateOf(checkSoundly(rendered, (observer) => replay(path, config, observer)));
    } catch (error) {
      if (!(error instanceof TraceError)) throw error;
      expect(error.message).toContain(path);
      return "refused";
    }
  };

  const edits = fc.array(fc.tuple(index, byteMutation), { minLength: 1, maxLength: 3, size: "xsmall" });
  const inputs = fc.record({ session: index, edits, repaired: fc.boolean(), rendered: fc.boolean() });
  const tally = fuzz(inputs, ({ session, edits, repaired, rendered }) => {
    const pieces = piecesOf(pick(sessions, session), pick(symbols, session));
    const original = Buffer.concat(pieces);
    for (const [at, mutation] of edits) pieces[at % pieces.length] = mutateBytes(pick(pieces, at), mutation);
    if (repaired) pieces.slice(1).reduce(repair, 0);
    const bytes = Buffer.concat(pieces);
    if (bytes.equals(original)) return "unchanged";
    const fate = fateOfFile(bytes, rendered);
    if (!repaired) expect(["refused", "incomplete"]).toContain(fate);
    return repaired ? `repaired, ${fate}` : fate;
  });
  expect(Object.keys(tally)).toEqual(
    expect.arrayContaining([
      "refused",
      "incomplete",
      "repaired, refused",
      "repaired, incomplete",
      "repaired, findings",
    ]),
  );
});
