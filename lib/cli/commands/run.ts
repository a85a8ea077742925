import type { ChildProcess } from "node:child_process";
import type { Checker } from "../../api/checker.ts";
import { run } from "../../api/run.ts";
import { startFailureOf } from "../../common/crash.ts";
import { UsageError } from "../../common/usage-error.ts";
import { findProgram, is32Bit } from "../../install/programs.ts";
import { say } from "../../session/log.ts";
import type { CheckOptions } from "../../session/options.ts";
import { elevationProblem } from "../elevation.ts";
import { whyHidden } from "../hidden-layer.ts";
import { plainEnvironment, probe } from "../probe.ts";
import { relaySignals } from "../signals.ts";

function whyUnchecked(command: string): string | undefined {
  const file = findProgram(command, process.env);
  if (file !== undefined && is32Bit(file))
    return `${command} is a 32-bit program, and only 64-bit programs can be checked.`;
  const env = plainEnvironment();
  return probe("list", env).problem ?? whyHidden(env);
}

export async function runCommand(
  [command, ...args]: string[],
  options: CheckOptions & { d3d12?: boolean },
): Promise<number> {
  if (!command) throw new UsageError("There is no command to run. Give it last: vk-interlock run -- ./app");
  const elevation = elevationProblem();
  if (elevation) say(elevation);

  let started: { program: ChildProcess; checker: Checker } | undefined;
  const early = new AbortController();
  const endRelay = relaySignals({
    program: () => started?.program,
    async onEnd() {
      if (started === undefined) return early.abort();
      const { program, checker } = started;
      const ended = program.exitCode !== null || program.signalCode !== null;
      // A checker that has failed says so when `run` ends.
      await Promise.allSettled([checker.describeWaits(), ended && checker.stop(0)]);
    },
  });
  const result = await run(command, args, {
    ...options,
    stdio: "inherit",
    log: true,
    signal: early.signal,
    onSpawn(program, checker) {
      started = { program, checker };
    },
  }).finally(endRelay);

  if (result.signal !== null) say(`${command} was ended by ${result.signal}.`);
  if (result.crash !== undefined) say(`${command} crashed with ${result.crash}.`);
  const startFailure = startFailureOf(result.status);
  if (startFailure !== undefined) say(`Windows could not start ${command}: ${startFailure}.`);
  else if (result.processes.length === 0 && !elevation) {
    const problem = whyUnchecked(command);
    if (problem) say(problem);
  } else if (result.status !== 0 && result.seen?.devices === 0 && !options.emulate) {
    say(`${command} failed before it had a device. If the driver lacks an extension for sharing, add --emulate.`);
  }
  return result.exitCode;
}
