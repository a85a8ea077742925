/** Version 0.1 wrote the fixtures, for `interop-demo faulty` on lavapipe. They are never written again. */
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { checkTrace } from "../../../lib/index.ts";
import { piecesOf } from "./pieces.ts";

const fixture = (extension: string) => join(import.meta.dirname, "fixtures", `format-1-linux.${extension}`);

test("a format 1 trace from Linux gives every field of the report that its run wrote", async () => {
  const written = JSON.parse(readFileSync(fixture("json"), "utf8"));
  expect(written.findings).toHaveLength(2);
  // Advice may be reworded.
  for (const finding of written.findings) finding.fix = expect.any(String);
  expect(await checkTrace(fixture("trace"))).toMatchObject(written);
});

test("the baseline that was written for it still accepts its findings", async () => {
  expect(await checkTrace(fixture("trace"), { baseline: fixture("baseline") })).toMatchObject({
    findings: [],
    exitCode: 0,
  });
});

test("a format 1 trace that has lost the end of its process, or all its frames, is incomplete", async () => {
  const folder = mkdtempSync(join(tmpdir(), "traces-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const pieces = piecesOf(readFileSync(fixture("trace")));
  const frames = pieces.slice(1).filter((chunk) => chunk.readUInt32LE(0) === 1);
  // The chunks from the one that holds the `processExit` note, which is a bare header of record 7.
  const exit = frames.findLastIndex((chunk) => chunk.includes(Buffer.from([28, 0, 0, 0, 7, 0])));
  expect(exit).toBeGreaterThan(0);
  for (const lost of [frames.slice(exit), frames]) {
    writeFileSync(join(folder, "trace"), Buffer.concat(pieces.filter((piece) => !lost.includes(piece))));
    expect(await checkTrace(join(folder, "trace"))).toMatchObject({
      complete: false,
      reasons: [expect.stringContaining("a part of it has been lost")],
    });
  }
});
