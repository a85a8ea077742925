/** A producer and a consumer in two processes pass frames. Neither time nor memory may grow as they go on. */
import { setTimeout } from "node:timers/promises";
import { runWorkload } from "./contender.ts";
import { peakMebibytes } from "./measures.ts";

const LAPS = 5;
/** A million frames on 64 queues take minutes. */
const TIMEOUT_MILLISECONDS = 1_200_000;

export const HANDOVER_COLUMNS: readonly string[] = [
  "producer and consumer",
  "frames",
  "µs a frame, second fifth",
  "last fifth",
  "MiB in the checker, after the second fifth",
  "at the end",
];

/** `frames` keeps the whole benchmark to a few minutes. With `--million`, each row passes a million. */
export const handovers: readonly { name: string; args: string; frames: number }[] = [
  { name: "A ring of 3 buffers", args: "resources=3", frames: 200_000 },
  { name: "10,000 shared buffers", args: "resources=10000", frames: 200_000 },
  { name: "64 queues", args: "lanes=64", frames: 32_000 },
];

/** On the mock driver, in stream mode, where the checker sets the pace. The first fifth is its warm-up. */
export async function passFrames(folder: string, args: string, frames: number): Promise<number[]> {
  const memory: number[] = [];
  const whileHolding = async (_: number, checker: number): Promise<void> => {
    await setTimeout(200);
    memory.push(await peakMebibytes(checker));
  };
  const { laps } = await runWorkload(
    { folder, driver: "mock", contender: "stream" },
    { args: `handover count=${frames} ${args}`, fault: "RACE-read-write", whileHolding, timeout: TIMEOUT_MILLISECONDS },
  );
  const perFrame = laps.map((lap) => (lap * LAPS) / frames);
  return [perFrame[1], perFrame.at(-1), memory[1], memory.at(-1)].map((figure) => figure ?? Number.NaN);
}
