/** Stored traces depend on all of this. docs/trace-format.md says what may change, and how. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import * as Frame from "../../../lib/capture/frame.ts";
import { encodeChunk, encodeFileHeader } from "../../../lib/capture/trace.ts";
import { currentLayouts } from "./layouts.ts";

const pinned = readFileSync(join(import.meta.dirname, "..", "..", "..", "docs", "trace-format-1.txt"), "utf8")
  .split(/\r?\n/)
  .filter((line) => line !== "" && !line.startsWith("#"));

test("every record and chained struct of format 1 keeps its number and its layout", () => {
  const current = currentLayouts();
  expect(pinned.length).toBeGreaterThanOrEqual(126);
  expect(pinned.filter((line) => !current.includes(line))).toEqual([]);
});

test("whatever has been added is in docs/trace-format-1.txt", () => {
  expect(currentLayouts().filter((line) => !pinned.includes(line))).toEqual([]);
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
  const chunks = [
    encodeChunk({ kind: "frames", frames: { words: Int32Array.of(32, 11, 0, 0, 1, 0, 0, 0), length: 8 } }),
    encodeChunk({ kind: "symbols", symbols: [] }),
    encodeChunk({ kind: "end", reasons: [] }),
    encodeChunk({ kind: "options", options: { hangTimeout: 5, onHang: "kill" } }),
  ];
  expect(encodeFileHeader().toString("hex")).toBe("89564b49540d0a1a01000000");
  expect(chunks.map((chunk) => chunk.subarray(0, 16).toString("hex"))).toEqual([
    "0100000020000000a4212e1aaab51bfd",
    "0200000002000000cc65d4787a955762",
    "0300000002000000cc65d478db5b1eb5",
    "04000000210000003460003d1abe8583",
  ]);
});
