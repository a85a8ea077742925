/** Runs Windows programs that use Direct3D 12, beside the shim that lets Wine's share fences. */
import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Report } from "../../../lib/report/finding.ts";
import { windowsBuildFolder } from "../../../scripts/build/native.ts";
import { launch, REPORT, runArguments } from "../../support/index.ts";
import { cli, scratch, underWine, windowsPath } from "../wine.ts";

/** `run --d3d12`, or a call of interlock_watch_d3d12. */
export const WAYS = ["injected", "watched"] as const;

export const KILL = ["--hang-timeout", "1", "--on-hang", "kill"];

/** Copies a program into the folder, with the shim beside it. */
export function shimmed(name: string, folder: string): string {
  copyFileSync(join(windowsBuildFolder, "shim", "d3d12.dll"), join(folder, "d3d12.dll"));
  copyFileSync(join(windowsBuildFolder, "bin", `${name}.exe`), join(folder, `${name}.exe`));
  return windowsPath(join(folder, `${name}.exe`));
}

export function start(command: readonly string[], folder: string, variables = {}) {
  const WINEDLLOVERRIDES = `${process.env.WINEDLLOVERRIDES};d3d12=n,b`;
  return launch(underWine(folder, command, { WINEDLLOVERRIDES, ...variables }), folder).exit;
}

export async function check(command: readonly string[], args: readonly string[], folder: string) {
  const exit = await start([...cli(), ...runArguments({ emulate: true, args }), "--", ...command], folder);
  const report: Report = JSON.parse(readFileSync(join(folder, REPORT), "utf8"));
  return { ...exit, ...report };
}

/** Runs cases of d3d12-cases in one process. `of` gives the errors and warnings of one that has come to its end. */
export async function runCases(
  way,
  twin: "faulty" | "correct",
  names: readonly string[],
  args = [],
  folder = scratch(),
) {
  const command = [shimmed("d3d12-cases", folder), way === "watched" ? "watch" : "plain", twin, ...names];
  const outcome = await check(command, way === "injected" ? ["--d3d12", ...args] : args, folder);
  const problems = outcome.findings.filter(({ severity }) => severity !== "info");
  const done = [...outcome.stdout.matchAll(/^done (\w+) (\d+) (\d+)/gm)];
  const of = (name: string) => {
    const [, , pid, thread] = done.find((line) => line[1] === name) ?? [];
    if (pid === undefined) throw new Error(`${name} did not come to its end.\n${outcome.stderr.slice(-3000)}`);
    return problems.filter((finding) => finding.pid === Number(pid) && finding.thread === Number(thread));
  };
  return { ...outcome, problems, of };
}
