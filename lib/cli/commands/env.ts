import { requireBinaries } from "../../install/binaries.ts";
import { layerVariables } from "../../install/environment.ts";
import { say, writeLine } from "../../session/log.ts";
import { type CheckOptions, optionVariables } from "../../session/options.ts";
import { elevationProblem } from "../elevation.ts";
import { assignments, type Shell } from "../shell.ts";

interface Flags {
  shell: Shell;
  watch?: boolean;
  channel?: string;
}

export async function printEnvironment(flags: Flags, { emulate, ...options }: CheckOptions): Promise<void> {
  requireBinaries();
  const usual = flags.watch ? (await import("../../capture/channel.ts")).wellKnownAddress() : undefined;
  const variables = layerVariables({ emulate, channel: flags.channel ?? usual });
  writeLine(1, assignments({ ...variables, ...optionVariables(options) }, flags.shell).join("\n"));
  const elevation = elevationProblem();
  if (elevation) say(elevation);
}
