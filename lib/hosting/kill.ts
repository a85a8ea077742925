/** Ends processes together with all that they have started. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { lazyLibrary } from "../common/lazy.ts";

const childProcess = lazyLibrary<typeof import("node:child_process")>("node:child_process");

const TASKKILL_MILLISECONDS = 5000;

function send(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // It has gone already, or belongs to another user.
  }
}

/** 0 if it has none, or has gone. Linux only. */
export function parentOf(pid: number): number {
  try {
    // The state and the parent follow the name, which is in brackets and may hold any.
    const status = readFileSync(`/proc/${pid}/stat`, "latin1");
    return Number(status.slice(status.lastIndexOf(")")).split(" ")[2]);
  } catch {
    return 0;
  }
}

/** Each process is stopped before its children are looked for, so that none can start another or be orphaned. */
function killOnLinux(roots: readonly number[]): void {
  const stopped = new Set<number>();
  for (let found = roots; found.length > 0; ) {
    for (const pid of found) {
      send(pid, "SIGSTOP");
      stopped.add(pid);
    }
    const all = readdirSync("/proc").map(Number).filter(Boolean);
    // A checker that the layer has started is among the children, and has a report to write.
    found = all.filter((pid) => pid !== process.pid && !stopped.has(pid) && stopped.has(parentOf(pid)));
  }
  for (const pid of stopped) send(pid, "SIGKILL");
}

function killOnWindows(roots: readonly number[]): void {
  const { spawnSync } = childProcess();
  const taskkill = join(process.env.SystemRoot ?? "C:\\Windows", "System32", "taskkill.exe");
  for (const pid of roots) {
    const options = { stdio: "ignore", windowsHide: true, timeout: TASKKILL_MILLISECONDS } as const;
    if (spawnSync(taskkill, ["/F", "/T", "/PID", String(pid)], options).status !== 0) send(pid, "SIGKILL");
  }
}

/** A pid of 0 stands for a process that the system cannot name. This process is always spared. */
export function killTrees(pids: readonly number[]): void {
  const roots = pids.filter((pid) => pid > 0 && pid !== process.pid);
  (process.platform === "win32" ? killOnWindows : killOnLinux)(roots);
}
