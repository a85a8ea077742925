/** Runs one command under a checker of its own. */
import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import { statSync } from "node:fs";
import { constants } from "node:os";
import type { Readable } from "node:stream";
import { setTimeout } from "node:timers/promises";
import { crashOf } from "../common/crash.ts";
import { UsageError } from "../common/usage-error.ts";
import { NESTED_RUNS, tellOuterRun } from "../hosting/nested-runs.ts";
import { type Checker, type CheckerOptions, startChecker } from "./checker.ts";
import { d3d12Launcher } from "./d3d12.ts";
import type { CheckResult } from "./listeners.ts";
import { startProgram } from "./spawn.ts";

export interface RunOptions extends Omit<CheckerOptions, "address"> {
  cwd?: string;
  /** Observes Direct3D 12 in the command and its children. Only on Windows. */
  d3d12?: boolean;
  /** With `capture`, the default, the program's output is in the result. With `inherit` it has this process's streams. */
  stdio?: "capture" | "inherit";
  /** The program's standard input, when its streams are captured. */
  input?: string | Uint8Array;
  /** Kills the program. The result is still given, with a notice of what was waiting. */
  signal?: AbortSignal;
  /** Called once the program has started. If it throws, the program is killed. */
  onSpawn?(program: ChildProcess, checker: Checker): void;
}

export interface RunResult extends CheckResult {
  /** The program's own exit status, or null if a signal ended it. */
  status: number | null;
  signal: NodeJS.Signals | null;
  /** On Windows, where a crash is a status: what crashed the program, as in "an access violation (0xC0000005)". */
  crash?: string;
  stdout: string;
  stderr: string;
}

/** How long a process that the command left behind may keep the captured streams open after the check. */
const DRAIN_MILLISECONDS = 2000;

function whyNotStarted(command: string, { code, message }: NodeJS.ErrnoException, cwd: string | undefined): string {
  const isFile = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isFile() === true;
  if (cwd !== undefined && !statSync(cwd, { throwIfNoEntry: false })?.isDirectory()) {
    return `there is no folder "${cwd}" to run it in.`;
  }
  if (code === "EACCES") return "it is not an executable file. Check the path and its permissions.";
  if (code !== "ENOENT") return message;
  if (/[\\/]/.test(command)) {
    return isFile(command) ? "the interpreter that it names is missing." : "there is no such file. Check the path.";
  }
  return isFile(command) ? `it is not on PATH. Did you mean ./${command}?` : "it is not on PATH. Give its path.";
}

function collect(stream: Readable | null): () => string {
  const chunks: Buffer[] = [];
  stream?.on("data", (chunk: Buffer) => chunks.push(chunk));
  return () => {
    stream?.destroy();
    return Buffer.concat(chunks).toString();
  };
}

/** Checks `command` and all its children. Findings do not reject: a `UsageError` does, before the program runs. */
export async function run(command: string, args: readonly string[] = [], options: RunOptions = {}): Promise<RunResult> {
  const { cwd, stdio, input, signal: abort } = options;
  abort?.throwIfAborted();
  const launcher = options.d3d12 ? d3d12Launcher() : undefined;
  const checker = await startChecker(options);
  let program: ChildProcess;
  try {
    program = startProgram(
      command,
      args,
      { cwd, env: checker.env, stdio: stdio === "inherit" ? "inherit" : "pipe" },
      launcher,
    );
    await once(program, "spawn");
  } catch (error) {
    await checker.discard();
    const reason = whyNotStarted(command, error as NodeJS.ErrnoException, cwd);
    throw new UsageError(`Cannot run "${command}": ${reason}`, { cause: error });
  }
  if (program.pid !== undefined) checker.adopt(program.pid);
  const exited = once(program, "exit") as Promise<[number | null, NodeJS.Signals | null]>;
  const closed = Promise.allSettled([once(program, "close")]);
  const [stdout, stderr] = [collect(program.stdout), collect(program.stderr)];
  // A program need not read its input.
  program.stdin?.on("error", () => {}).end(input);
  const kill = (): void => void Promise.allSettled([checker.describeWaits()]).then(() => program.kill("SIGKILL"));
  if (abort?.aborted) kill();
  abort?.addEventListener("abort", kill, { once: true });
  try {
    options.onSpawn?.(program, checker);
  } catch (error) {
    abort?.removeEventListener("abort", kill);
    program.kill("SIGKILL");
    await Promise.allSettled([exited, checker.discard()]);
    throw error;
  }

  const [status, signal] = await exited;
  abort?.removeEventListener("abort", kill);
  const result = await checker.stop(abort?.aborted ? 0 : undefined);
  tellOuterRun((options.env ?? process.env)[NESTED_RUNS], [command, ...args].join(" "), result);
  await Promise.race([closed, setTimeout(DRAIN_MILLISECONDS, undefined, { ref: false })]);
  const crash = crashOf(status);
  const own = status ?? 128 + (signal === null ? 0 : constants.signals[signal]);
  return {
    ...result,
    exitCode: result.exitCode || own,
    status,
    signal,
    ...(crash && { crash }),
    stdout: stdout(),
    stderr: stderr(),
  };
}
