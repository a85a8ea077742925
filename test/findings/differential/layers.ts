/** Runs programs under each layer, on the test driver. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Outcome, run } from "../../support/index.ts";
import type { RandomProgram } from "../../support/reference/generator.ts";
import { POSITION, STEPS, scriptOf, WITNESS } from "./script.ts";

/** An error or a warning, and the step that it came from. */
export interface Complaint {
  seed: number;
  index: number;
  id: string;
  text: string;
}

const OPTIONS = { driver: "test" } as const;

function complaintsIn({ messages, shown, status, stderr, values }: Outcome, last?: RandomProgram): Complaint[] {
  if (status > 1 || Number(values.finished) !== last?.seed)
    throw new Error(`The run ended with ${status}, after program ${values.finished}.\n${stderr.slice(-2000)}`);
  const positions = shown.filter(({ name }) => name === POSITION).map(({ value }) => Number(value));
  return messages
    .filter(({ listener }) => listener === WITNESS)
    .map(({ id = "", text }, i) => {
      const position = positions[i] ?? -1;
      return { seed: Math.floor(position / STEPS), index: position % STEPS, id, text };
    });
}

/** What a report says, without what differs from run to run. */
function findingsIn({ report }: Outcome): string[] {
  if (!report.complete) throw new Error(`The check was incomplete: ${report.reasons}`);
  return report.findings.map(({ call, id, severity, location, count, message, related }) =>
    [call, id, severity, location, count, message, ...related.map((each) => each.call)]
      .join(" ")
      .replace(/(VkQueue|VkCommandBuffer|VkDevice|The handle) 0x[0-9a-f]+/g, "$1"),
  );
}

/** Nothing is skipped, as stream mode cannot. Only block mode tells the step of a complaint. */
export async function underOurs(programs: readonly RandomProgram[]) {
  const script = scriptOf(programs, false);
  const env = { VK_INTERLOCK_DUPLICATE_MESSAGE_LIMIT: "0" };
  const block = await run(script, { ...OPTIONS, env, mode: "block" });
  const stream = await run(script, { ...OPTIONS, env, mode: "stream" });
  const deferred = await run(script, { ...OPTIONS, env, mode: "deferred" });
  const heard = ({ messages }: Outcome): string[] =>
    messages.map(({ id, text }) => `${/#\d+/.exec(text.slice(text.indexOf("Call:")))} ${id}`).sort();
  return {
    complaints: complaintsIn(block, programs.at(-1)),
    block: findingsIn(block),
    stream: findingsIn(stream),
    deferred: findingsIn(deferred),
    heard: { block: heard(block), deferred: heard(deferred) },
  };
}

export async function underKhronos(programs: readonly RandomProgram[]): Promise<Complaint[]> {
  const folder = mkdtempSync(join(tmpdir(), "vk-differential-"));
  const env = { VK_KHRONOS_VALIDATION_ENABLE_MESSAGE_LIMIT: "false", XDG_CACHE_HOME: folder };
  try {
    const outcome = await run(scriptOf(programs, true), { ...OPTIONS, env, folder, checker: "none", khronos: true });
    return complaintsIn(outcome, programs.at(-1));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
