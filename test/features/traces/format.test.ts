/** Stored traces depend on all of this. docs/trace-format.md says what may change, and how. */
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { xxHash32 } from "js-xxhash";
import { expect, test } from "vitest";
import * as Frame from "../../../lib/capture/frame.ts";
import { type Chunk, ChunkEncoder, encodeFileHeader } from "../../../lib/capture/trace.ts";
import { addedLayoutsText, currentLayouts, layoutListPath, listedLayouts } from "../../../scripts/trace-layouts.ts";

const pinned = listedLayouts(1);

test("every record and chained struct of format 1 keeps its number and its layout", () => {
  const current = currentLayouts();
  expect(pinned.length).toBeGreaterThanOrEqual(126);
  expect(pinned.filter((line) => !current.includes(line))).toEqual([]);
});

test("the list of format 1 is the one that was released", () => {
  expect(createHash("sha256").update(pinned.join("\n")).digest("hex")).toBe(
    "bee9b4f06cb18c202d784149d8cae395dcbd85f091dcf4471832f8aa6410a896",
  );
});

test("whatever has been added is in docs/trace-format-2.txt, which `npm run docs:trace-format` writes", () => {
  expect(readFileSync(layoutListPath(2), "utf8").replaceAll("\r\n", "\n")).toBe(addedLayoutsText());
});

test("the frame's header keeps its words and flags", () => {
  expect({ ...Frame }).toMatchObject({
    SIZE: 0,
    KIND: 1,
    PROCESS: 2,
    THREAD: 3,
    TIME_LOW: 4,
    TIME_HIGH: 5,
    DETAIL: 6,
    HEADER_WORDS: 7,
  });
  expect({ ...Frame }).toMatchObject({
    RECORD_MASK: 0xffff,
    RETURN: 0x10000,
    DELIVERS: 0x20000,
    HAS_CALLBACK: 0x40000,
  });
});

test("the file's header and the chunks keep their bytes", () => {
  const encodeChunk = (chunk: Chunk) => new ChunkEncoder().encode(chunk);
  const chunks = [
    encodeChunk({ kind: "frames", frames: { words: Int32Array.of(32, 11, 0, 0, 1, 0, 0, 0), length: 8 } }),
    encodeChunk({ kind: "symbols", symbols: [] }),
    encodeChunk({ kind: "end", reasons: [] }),
    encodeChunk({ kind: "options", options: { hangTimeout: 5, onHang: "kill" } }),
  ];
  expect(encodeFileHeader().toString("hex")).toBe("89564b49540d0a1a02000000");
  expect(chunks.map((chunk) => chunk.subarray(0, 16).toString("hex"))).toEqual([
    "0100000020000000a4212e1aaab51bfd",
    "0200000002000000cc65d4787a955762",
    "0300000002000000cc65d478db5b1eb5",
    "04000000210000003460003d1abe8583",
  ]);
});

test("a chunk's header is summed with the checksum of the one before as its seed", () => {
  const encoder = new ChunkEncoder();
  const first = encoder.encode({ kind: "symbols", symbols: [] });
  const second = encoder.encode({ kind: "end", reasons: [] });
  expect(second.readUInt32LE(12)).toBe(xxHash32(second.subarray(0, 12), first.readUInt32LE(12)) >>> 0);
});
