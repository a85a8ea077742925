import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { HtmlReport } from "../../../lib/report/html/index.ts";
import { PerfettoWriter } from "../../../lib/report/perfetto.ts";
import { point, timeline } from "./timelines.ts";

setFlagsFromString("--expose-gc");
const collectGarbage = runInNewContext("gc");

function heapMiB() {
  collectGarbage();
  return process.memoryUsage().heapUsed / 2 ** 20;
}

test.each([
  ["the HTML report", () => new HtmlReport()],
  ["the Perfetto trace", () => new PerfettoWriter(() => {})],
])(
  "%s stops growing, with new payloads all the time and work that is never seen to finish",
  (_, create) => {
    const run = timeline(create().event);
    const heapAfter = (first, end) => {
      for (let i = first; i < end; i++) run.submit({ waits: [point(i - 1, 1)], signals: [point(i, 1)] });
      return heapMiB();
    };
    const early = heapAfter(1, 100_000);
    // Keeping these calls would take over 60 MiB.
    expect(heapAfter(100_000, 250_000) - early).toBeLessThan(10);
  },
  120_000,
);
