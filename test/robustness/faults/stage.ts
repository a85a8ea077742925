/** Gives each test a folder to run programs in, and the means to act on their processes. */
import { mkdtempSync, readdirSync, readFileSync, readlinkSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test as base, vi } from "vitest";
import { type Body, built, preferably, type RunOptions, start } from "../../support/index.ts";
import { nativeLauncher } from "../../support/run/launch.ts";

/** Waits until `check` stops throwing. */
export function eventually<T>(check: () => T): Promise<T> {
  return vi.waitFor(check, { timeout: 60_000, interval: 20 });
}

/** Undefined if the process has gone meanwhile, or is not ours. */
function ifThere<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

export class Stage {
  readonly folder = realpathSync(mkdtempSync(join(tmpdir(), "vk-faults-")));

  /** On the mock driver by default, with the commands of saboteur.ts, and with temporary files in the folder. */
  start(body: Body, options: RunOptions = {}) {
    const env = { VK_SCRIPT_LOADER: built("libvk_saboteur.so"), TMPDIR: this.folder, ...options.env };
    return start(body, { driver: preferably("mock"), lifetime: 150, ...options, env, folder: this.folder });
  }

  run(body: Body, options: RunOptions = {}) {
    return this.start(body, options).outcome;
  }

  release(name: string): void {
    writeFileSync(join(this.folder, `${name}.gate`), "");
  }

  /** The live processes that were started here, or by those that were. */
  processes(): number[] {
    return readdirSync("/proc")
      .map(Number)
      .filter((pid) => pid > 0 && ifThere(() => readlinkSync(`/proc/${pid}/cwd`)) === this.folder);
  }

  /** `vk-interlock run`, or the checker that the layer has started. */
  checker(): number {
    const isNode = (pid: number) => ifThere(() => readlinkSync(`/proc/${pid}/exe`)) === process.execPath;
    const [pid] = this.processes().filter(isNode);
    if (pid === undefined) throw new Error("No checker is running.");
    return pid;
  }

  /** The files that neither the test nor its program has made. */
  files(): string[] {
    return readdirSync(this.folder).filter(
      (name) => !/\.(script|events|gate|mjs|txt)$|^(mock|test|lavapipe)\.json$/.test(name),
    );
  }

  clear(): void {
    for (const pid of this.processes()) ifThere(() => process.kill(pid, "SIGKILL"));
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }
}

export const test = base.extend<{ stage: Stage }>({
  // biome-ignore lint/correctness/noEmptyPattern: vitest reads a fixture's needs from this pattern
  async stage({}, use) {
    const stage = new Stage();
    await use(stage);
    stage.clear();
  },
});

/** Stops a process, and waits until all its threads have stopped. */
export async function stop(pid: number): Promise<void> {
  process.kill(pid, "SIGSTOP");
  await eventually(() => {
    const states = readdirSync(`/proc/${pid}/task`).map((id) => readFileSync(`/proc/${pid}/task/${id}/stat`, "utf8"));
    if (!states.every((state) => state.includes(") T "))) throw new Error(`Process ${pid} has not stopped.`);
  });
}

/** The descriptors and shared rings that a process holds. */
export function holdings(pid: number | bigint): { descriptors: number; rings: number } {
  return {
    descriptors: readdirSync(`/proc/${pid}/fd`).length,
    rings: readFileSync(`/proc/${pid}/maps`, "utf8").split("/memfd:vk-interlock ").length - 1,
  };
}

export function peakMebibytes(pid: number | bigint): number {
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) / 1024;
}

/** A launcher that puts another command in the place of vk-script's. */
export function launching(replace: (script: string[]) => string[]): RunOptions["launcher"] {
  return (folder, options) => {
    const { command, env } = nativeLauncher(folder, options);
    const at = command.indexOf(built("vk-script"));
    return { command: [...command.slice(0, at), ...replace(command.slice(at))] as [string, ...string[]], env };
  };
}
