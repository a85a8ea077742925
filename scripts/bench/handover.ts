/** A producer and a consumer in two processes pass a million frames. Neither time nor memory may grow as they go on. */
import { setTimeout } from "node:timers/promises";
import { runWorkload } from "./contender.ts";
import { peakMebibytes } from "./measures.ts";

const FRAMES = 1_000_000;
const LAPS = 5;

export const HANDOVER_COLUMNS: readonly string[] = [
  "a million frames",
  "µs a frame, second fifth",
  "last fifth",
  "MiB in the checker, after the second fifth",
  "at the end",
];

export const handovers: readonly { name: string; args: string }[] = [
  { name: "A ring of 3 buffers", args: "resources=3" },
  { name: "10,000 shared buffers", args: "resources=10000" },
  { name: "64 queues", args: "lanes=64" },
];

/** On the mock driver, in stream mode, where the checker sets the pace. The first fifth is its warm-up. */
export async function passFrames(folder: string, args: string): Promise<number[]> {
  const memory: number[] = [];
  const whileHolding = async (_: number, checker: number): Promise<void> => {
    await setTimeout(200);
    memory.push(await peakMebibytes(checker));
  };
  const { laps } = await runWorkload(
    { folder, driver: "mock", contender: "stream" },
    { args: `handover count=${FRAMES} ${args}`, fault: "RACE-read-write", whileHolding },
  );
  const perFrame = laps.map((lap) => (lap * LAPS) / FRAMES);
  return [perFrame[1], perFrame.at(-1), memory[1], memory.at(-1)].map((figure) => figure ?? Number.NaN);
}
