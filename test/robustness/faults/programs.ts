/** The parts that the fault tests' programs are made of. */
import { type Device, type Outcome, type RunOptions, VK } from "../../support/index.ts";

export const MODES = ["block", "stream"] as const;

/** Each mode with each kind of checker. */
export const SETUPS = (["run", "own"] as const).flatMap((checker) => MODES.map((mode) => ({ checker, mode })));

/** With a settings file, vkCreateInstance waits for the checker in every mode, so it is known to have started. */
export const CHECKER_IS_UP = { "vk_layer_settings.txt": "" };

export const REWIND = "VUID-VkSemaphoreSignalInfo-value-03258 at pSignalInfo->value";

/** Breaks the rule REWIND. */
export function rewind(d: Device): void {
  d.signal(d.timeline(5), 4);
}

/** The number of calls that `overfillRing` makes. */
export const RINGFUL = 600;

/** Sends more than the ring holds, in calls that are large and cheap to check. */
export function overfillRing(d: Device): void {
  const fence = d.fence();
  d.program.repeat(RINGFUL, () => d.setName(VK.OBJECT_TYPE_FENCE, fence, "n".repeat(4000)));
}

export function submitMany(d: Device, count: number): void {
  const t = d.timeline();
  d.program.repeat(count, (i) => d.queue.submit({ signal: [[t, d.program.add(i, 1)]] }));
}

/** The causes that the layer has given for going on unchecked. */
export function causesTold({ stderr }: Pick<Outcome, "stderr">): string[] {
  return [...stderr.matchAll(/^vk-interlock: (.*)\. Process \d+ goes on unchecked\.$/gm)].map(([, cause]) => cause);
}

/** Options that load a rule of the test's own. `on` is the source of its handlers. */
export function withRule(checker: RunOptions["checker"], on: string): RunOptions {
  const source = `export default { id: "TEST-rule", summary: "A test.", fix: "None.", on: { ${on} } };`;
  const files = { ...CHECKER_IS_UP, "rule.mjs": source };
  return {
    checker,
    files,
    ...(checker === "own" ? { env: { VK_INTERLOCK_RULES: "rule.mjs" } } : { args: ["--rules", "rule.mjs"] }),
  };
}
