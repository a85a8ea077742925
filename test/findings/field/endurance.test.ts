import { test } from "vitest";
import { preferably, run } from "../../support/index.ts";
import { expectClean } from "../rules/harness.ts";

const FRAMES = 240 * 3600;

// Nothing is timed. Keeping 50 bytes a frame would exhaust the heap, and a search through the pending frames would
// outlast the program's lifetime many times over.
test("a timeline is signalled every frame for an hour at 240 Hz, and never waited for", async () => {
  const outcome = await run(
    (p) => {
      const d = p.device();
      const t = d.timeline();
      p.repeat(FRAMES, (i) => d.queue.submit({ signal: [[t, p.add(i, 1)]] }));
    },
    { driver: preferably("mock"), mode: "stream", lifetime: 150, env: { NODE_OPTIONS: "--max-old-space-size=40" } },
  );
  expectClean(outcome);
});
