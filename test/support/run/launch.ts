/** Starts vk-script on this machine, under the checker or without it. */
import { type ChildProcess, spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { constants } from "node:os";
import { delimiter, join } from "node:path";
import { checkedEnvironment } from "../../../lib/install/environment.ts";
import { layerName, manifestFolder, packageRoot } from "../../../lib/install/paths.ts";
import { built, type Stack, stackEnvironment } from "./drivers.ts";

/** The files of a run, within its folder. */
export const SCRIPT = "main.script";
export const EVENTS = "main.events";
export const REPORT = "report.json";

export interface RunOptions extends Stack {
  /** `run` (the default) is `vk-interlock run`. With `own`, the layer starts its own checker. */
  checker?: "run" | "own" | "none";
  emulate?: boolean;
  mode?: "auto" | "block" | "stream" | "deferred";
  /** More options for `vk-interlock run`. */
  args?: readonly string[];
  env?: Readonly<Record<string, string | undefined>>;
  /** Files to put into the working directory first, by name. */
  files?: Readonly<Record<string, string | Uint8Array>>;
  /** The working directory, which is then kept. By default it is a temporary one. */
  folder?: string;
  /** Makes standard input a pipe, `child.stdin`. */
  input?: boolean;
  /** Seconds after which each process ends itself. */
  lifetime?: number;
  /** Replaces the way of starting the program, as for Wine. It must run SCRIPT with EVENTS, and write REPORT. */
  launcher?: (folder: string, options: RunOptions) => Invocation;
}

export interface Invocation {
  command: readonly [string, ...string[]];
  env: NodeJS.ProcessEnv;
}

export interface Exit {
  /** The exit status, or 128 plus the number of the fatal signal. */
  status: number;
  stdout: string;
  stderr: string;
}

/** The built `vk-interlock` command. */
export function commandPath(): string {
  const { bin } = JSON.parse(readFileSync(join(packageRoot, "package.json"), "utf8"));
  return join(packageRoot, typeof bin === "string" ? bin : bin["vk-interlock"]);
}

function withEmulationAlone(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const folders = env.VK_LAYER_PATH === undefined ? "VK_ADD_LAYER_PATH" : "VK_LAYER_PATH";
  const appended = (name: string, entry: string) => ({ [name]: [env[name], entry].filter(Boolean).join(delimiter) });
  return {
    ...env,
    ...appended(folders, manifestFolder("emulation")),
    ...appended("VK_INSTANCE_LAYERS", layerName("emulation")),
  };
}

/** The options of `vk-interlock run` that `options` stands for. */
export function runArguments({ emulate, mode, args = [] }: RunOptions): string[] {
  return ["run", "--json", REPORT, ...(emulate ? ["--emulate"] : []), ...(mode ? ["--mode", mode] : []), ...args];
}

export function nativeLauncher(folder: string, options: RunOptions): Invocation {
  const { checker = "run", emulate, mode } = options;
  const command = [built("vk-script"), SCRIPT, EVENTS] as const;
  const env = { ...stackEnvironment(folder, options), ...options.env };
  if (checker === "none") return { command, env: emulate ? withEmulationAlone(env) : env };
  if (checker === "own") {
    const settings = { VK_INTERLOCK_JSON: REPORT, VK_INTERLOCK_MODE: mode, VK_INTERLOCK_NODE: process.env.TEST_NODE };
    return { command, env: checkedEnvironment({ emulate }, { ...settings, ...env }) };
  }
  return { command: [process.execPath, commandPath(), ...runArguments(options), "--", ...command], env };
}

/** `exit` settles once nothing holds the output open any more: a checker that the layer started has then ended too. */
export function launch(
  { command, env }: Invocation,
  cwd: string,
  input = false,
): { child: ChildProcess; exit: Promise<Exit> } {
  const child = spawn(command[0], command.slice(1), { cwd, env, stdio: [input ? "pipe" : "ignore", "pipe", "pipe"] });
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream]?.setEncoding("utf8").on("data", (text) => {
      output[stream] += text;
    });
  }
  const exit = new Promise<Exit>((resolve, reject) => {
    child.on("error", reject);
    child.on("close", (code, signal) =>
      resolve({ status: signal ? 128 + constants.signals[signal] : (code ?? 0), ...output }),
    );
  });
  return { child, exit };
}
