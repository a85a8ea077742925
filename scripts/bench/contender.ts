/** Runs one workload under one contender. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { layerVariables } from "../../lib/install/environment.ts";
import { packageRoot } from "../../lib/install/paths.ts";
import { stackEnvironment } from "../../test/support/run/drivers.ts";

export const contenders = ["none", "khronos", "stream", "block", "deferred"] as const;
/** Deferred mode differs from stream mode only for a program that has a debug callback. */
export const usualContenders: readonly Contender[] = contenders.filter((contender) => contender !== "deferred");
export type Contender = (typeof contenders)[number];

export interface Setting {
  folder: string;
  driver: "mock" | "swiftshader" | "lavapipe";
  contender: Contender;
}

export interface Workload {
  /** The default is vk-bench. */
  program?: string;
  args: string;
  variables?: NodeJS.ProcessEnv;
  /** The id of a fault that it ends with on purpose, and that we have to find. */
  fault?: string;
  /** The layer starts its own checker, where otherwise `vk-interlock run` is it. */
  ownChecker?: boolean;
  oneCore?: boolean;
  /** In milliseconds. */
  timeout?: number;
  /** Called each time that a workload holds. */
  whileHolding?(application: number, checker: number): Promise<void>;
}

/** Microseconds. */
export interface Timing {
  /** What the workload measured itself, as a mean over its threads and processes. */
  elapsed: number;
  /** From the start of the measured calls until the application has exited, for which it awaits the checker. */
  untilChecked: number;
  /** The parts of the work, if the workload timed them one by one. */
  laps: number[];
  /** From the application's start to its exit. */
  whole: number;
}

const TIMEOUT_MILLISECONDS = 120_000;

function environmentOf({ folder, driver, contender }: Setting): NodeJS.ProcessEnv {
  const env = stackEnvironment(folder, { driver, khronos: contender === "khronos" });
  if (driver !== "mock") return env;
  const path = env.VK_DRIVER_FILES ?? "";
  const manifest = JSON.parse(readFileSync(path, "utf8")) as { ICD: { library_path: string } };
  env.VK_BENCH_MOCK = manifest.ICD.library_path;
  manifest.ICD.library_path = join(packageRoot, "build", "bin", "libvk_bench_mock.so");
  writeFileSync(path, JSON.stringify(manifest));
  return env;
}

export async function runWorkload(setting: Setting, workload: Workload): Promise<Timing> {
  const { contender } = setting;
  let env = { ...environmentOf(setting), ...workload.variables };
  const command = [workload.program ?? join(packageRoot, "build", "bin", "vk-bench"), ...workload.args.split(" ")];
  const isOurs = contender !== "none" && contender !== "khronos";
  // The shell marks the application's end, which `run` itself outlives.
  command.unshift("sh", "-c", 'echo began 0 && "$@" && echo exited 0', "sh");
  if (isOurs && workload.ownChecker) env = { ...env, ...layerVariables({}, env), VK_INTERLOCK_MODE: contender };
  else if (isOurs)
    command.unshift(process.execPath, join(packageRoot, "dist", "cli", "main.js"), "run", "--mode", contender, "--");
  if (workload.oneCore) command.unshift("taskset", "-c", "0");

  const child = spawn(command[0] ?? "", command.slice(1), { env, timeout: workload.timeout ?? TIMEOUT_MILLISECONDS });
  const closed = once(child, "close");
  let said = "";
  child.stderr.on("data", (bytes) => {
    said += bytes;
  });
  const values: Record<string, number[]> = { elapsed: [], start: [], lap: [], began: [], exited: [] };
  for await (const line of createInterface(child.stdout)) {
    const [name = "", value] = line.split(" ");
    if (name === "holding") {
      await workload.whileHolding?.(Number(value), child.pid ?? 0);
      child.stdin.write("\n");
    } else if (name in values)
      values[name]?.push(Number(name === "began" || name === "exited" ? process.hrtime.bigint() : value) / 1000);
    else said += `${line}\n`;
  }
  const [status] = await closed;
  const { elapsed = [], start = [], lap = [], began = [], exited = [] } = values;
  // A layer that reports, or gives up, is not doing the work that is to be measured.
  const faults = said.match(/Validation (?:Error|Warning)[^\]\n]*|unchecked/g) ?? [];
  const asExpected =
    isOurs && workload.fault !== undefined
      ? exited.length === 1 && faults.length === 1 && faults[0].includes(workload.fault)
      : status === 0 && faults.length === 0;
  if (!asExpected) throw new Error(`${contender}: ${workload.args} failed:\n${said.slice(0, 2000)}`);
  return {
    elapsed: elapsed.reduce((sum, each) => sum + each, 0) / elapsed.length,
    untilChecked: (exited[0] ?? 0) - Math.min(...start),
    laps: lap,
    whole: (exited[0] ?? 0) - (began[0] ?? 0),
  };
}
