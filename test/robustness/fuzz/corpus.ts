/** What the fuzzers start from: the frames of real programs, recorded when the test begins. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PROCESS, SIZE } from "../../../lib/capture/frame.ts";
import { type Chunk, readTrace } from "../../../lib/capture/trace.ts";
import { coreCases, otherExplicitCases, otherImplicitCases } from "../../findings/rules/cases/index.ts";
import { type Body, runAll } from "../../support/index.ts";

/** The words of one frame. */
export type Frame = number[];

export interface Corpus {
  /** The frames of one or two processes each. */
  sessions: Frame[][];
  symbols: Chunk[];
}

/** Records every `stride`th faulty program of the rule tables, and as many correct ones. */
export async function recordCorpus(stride: number): Promise<Corpus> {
  const bodies = [...coreCases, ...otherExplicitCases, ...otherImplicitCases]
    .filter((_, i) => i % stride === 0)
    .flatMap((each): Body[] => [(p) => each.faulty(p, true), each.correct]);
  const folder = mkdtempSync(join(tmpdir(), "vk-corpus-"));
  try {
    await runAll(bodies, { driver: "test", emulate: true, folder, args: ["--record", "trace"] });
    const chunks = [...readTrace(join(folder, "trace"))];
    return { sessions: sessionsOf(chunks), symbols: chunks.filter(({ kind }) => kind === "symbols") };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function sessionsOf(chunks: readonly Chunk[]): Frame[][] {
  const frames: Frame[] = [];
  for (const chunk of chunks) {
    if (chunk.kind !== "frames") continue;
    const { words, length } = chunk.frames;
    for (let start = 0; start < length; start += words[start + SIZE] / 4) {
      frames.push([...words.subarray(start, start + words[start + SIZE] / 4)]);
    }
  }
  const numbers = [...new Set(frames.map((frame) => frame[PROCESS]))].filter((number) => number !== 0);
  return numbers.map((first) => frames.filter((frame) => frame[PROCESS] === first || frame[PROCESS] === first + 1));
}

/** Joins frames as the addon does, which sees to it that their sizes are right. */
export function joinFrames(frames: readonly Frame[]): { words: Int32Array; length: number } {
  const words = Int32Array.from(frames.flatMap((frame) => frame.with(SIZE, 4 * frame.length)));
  return { words, length: words.length };
}
