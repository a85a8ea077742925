/** Runs a fuzz test. FUZZ_SEED picks the inputs. With FUZZ_SECONDS it goes on for that long, at the lowest priority. */

import { constants, setPriority } from "node:os";
import { createContext, Script } from "node:vm";
import fc from "fast-check";
import { expect } from "vitest";
import type { EngineConfig, Observer } from "../../../lib/engine/contract.ts";
import type { Report } from "../../../lib/report/finding.ts";
import { HtmlReport } from "../../../lib/report/html/index.ts";
import { toJson } from "../../../lib/report/json.ts";
import { PerfettoWriter } from "../../../lib/report/perfetto.ts";
import { formatFinding } from "../../../lib/report/text.ts";

const seed = Number(process.env.FUZZ_SEED ?? 1);
const seconds = Number(process.env.FUZZ_SECONDS ?? 0);
if (!Number.isInteger(seed) || !(seconds >= 0)) throw new Error("FUZZ_SEED and FUZZ_SECONDS must be numbers.");

/** A long run starts from more programs. */
export const CORPUS_STRIDE = seconds > 0 ? 3 : 16;
export const TIMEOUT = 1000 * (seconds + 300);
export const config: EngineConfig = { hangTimeout: 1, onHang: "report", ignore: [], rules: [] };

const ROUND = 50;
const QUICK_ROUNDS = 20;
/** An input takes milliseconds and kilobytes. */
const HANG_MILLISECONDS = 60_000;
const MAX_RESIDENT_BYTES = 1.5 * 2 ** 30;

/** `attempt` names what became of its input. Gives how often each name came up. */
export function fuzz<Input>(inputs: fc.Arbitrary<Input>, attempt: (input: Input) => string): Record<string, number> {
  const tally: Record<string, number> = {};
  // Only a script's timeout can end a loop that never yields.
  const [script, context] = [new Script("attempt(input)"), createContext({ attempt })];
  const property = fc.property(inputs, (input) => {
    context.input = input;
    const fate = script.runInContext(context, { timeout: HANG_MILLISECONDS });
    tally[fate] = (tally[fate] ?? 0) + 1;
    expect(process.memoryUsage.rss()).toBeLessThan(MAX_RESIDENT_BYTES);
  });
  if (seconds > 0) setPriority(constants.priority.PRIORITY_LOW);
  const deadline = performance.now() + 1000 * seconds;
  let rounds = 0;
  do fc.assert(property, { seed: seed + rounds++, numRuns: ROUND });
  while (seconds > 0 ? performance.now() < deadline : rounds < QUICK_ROUNDS);
  if (seconds > 0) console.log(`${rounds * ROUND} inputs from seed ${seed}:`, tally);
  return tally;
}

/** Runs a check, with every kind of output if `rendered`. It may be incomplete, but not through a fault of ours. */
export function checkSoundly(rendered: boolean, check: (observer: Observer) => Report): Report {
  const [html, perfetto] = [new HtmlReport(), new PerfettoWriter(() => {})];
  const timeline: Observer["timeline"] = (event) => {
    html.event(event);
    perfetto.event(event);
  };
  const report = check(rendered ? { timeline, call() {} } : {});
  expect(report.reasons.filter((reason) => /bug in vk-interlock|^The rule .* threw/.test(reason))).toEqual([]);
  for (const finding of report.findings) formatFinding(finding, { color: false });
  toJson(report);
  if (rendered) {
    perfetto.finish();
    html.render(report);
  }
  return report;
}

export function fateOf({ complete, findings }: Report): string {
  if (!complete) return "incomplete";
  return findings.length > 0 ? "findings" : "clean";
}
