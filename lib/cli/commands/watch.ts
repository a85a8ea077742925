import { startChecker } from "../../api/checker.ts";
import { wellKnownAddress } from "../../capture/channel.ts";
import { say, writeLine } from "../../session/log.ts";
import type { CheckOptions } from "../../session/options.ts";
import { elevationProblem } from "../elevation.ts";
import { assignments, type Shell } from "../shell.ts";
import { endSignals } from "../signals.ts";

export async function watch(flags: { channel?: string; shell: Shell }, options: CheckOptions): Promise<number> {
  // The listeners stay, so that a second Ctrl-C does not cut the report short.
  const interrupted = new Promise((resolve) => {
    for (const signal of endSignals) process.on(signal, resolve);
  });
  // The programs start elsewhere, so this process's own layers are not theirs.
  const checker = await startChecker({ ...options, env: {}, address: flags.channel ?? wellKnownAddress(), log: true });
  const elevation = elevationProblem();
  if (elevation) say(elevation);
  const lines = assignments(checker.variables, flags.shell);
  writeLine(2, ["vk-interlock: Watching until Ctrl-C. Start programs with these variables:", ...lines].join("\n"));

  const failed = async (): Promise<void> => {
    for await (const _finding of checker.findings());
  };
  await Promise.race([interrupted, failed()]);
  await checker.describeWaits();
  return (await checker.stop(0)).exitCode;
}
