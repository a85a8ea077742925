/**
 * Looks for Vulkan programs among a command's descendants that cannot reach the checker. They cannot tell us of
 * themselves, so /proc is asked from time to time, and one that ends between two looks is missed. Linux only.
 */
import { readdirSync, readFileSync, readlinkSync } from "node:fs";
import { is32Bit } from "../install/programs.ts";
import { parentOf } from "./kill.ts";

const LOOK_MILLISECONDS = 250;

const LOADER = /\/libvulkan(sc)?\.so/;
/** Many programs are linked to the loader and never call it. It loads a driver only when it is called. */
const DRIVER = /\/(libvulkan_|libvk_|libVkICD|amdvlk|libnvidia-glvkspirv)[^/\n]*$/m;

/** Why a process that uses Vulkan may go unchecked, as the end of a sentence. */
function obstacleOf(pid: number): string | undefined {
  if (is32Bit(`/proc/${pid}/exe`)) return "it is a 32-bit program.";
  const variables = `\0${readFileSync(`/proc/${pid}/environ`, "latin1")}`;
  // Chromium and others write their title over it, and it then proves nothing.
  if (
    variables
      .split("\0")
      .slice(1, -1)
      .some((entry) => !/^[^=\s]+=/.test(entry))
  )
    return undefined;
  if (!variables.includes("\0VK_INTERLOCK_CHANNEL=")) {
    return "it was started without VK_INTERLOCK_CHANNEL. Pass the whole environment on to it.";
  }
  if (/\0VK_LOADER_LAYERS_DISABLE=[^\0]/.test(variables)) return "it was started with VK_LOADER_LAYERS_DISABLE.";
  return undefined;
}

export class Strays {
  /** For each process of the machine, whether it descends from the command. An orphan keeps its answer. */
  private descends = new Map<number, boolean>();
  private readonly attached = new Set<number>();
  private readonly found = new Map<number, string>();
  private nextLook = 0;

  /** `attached` gives the processes that are being checked now. It is asked only when a look is due. */
  look(command: number, attached: () => readonly number[]): void {
    if (process.platform !== "linux" || performance.now() < this.nextLook) return;
    for (const pid of attached()) this.attached.add(pid);
    for (const pid of this.descendants(command)) {
      if (!this.attached.has(pid) && !this.found.has(pid)) this.examine(pid);
    }
    this.nextLook = performance.now() + LOOK_MILLISECONDS;
  }

  /** A sentence for each one. A process may have been found a moment before it joined those that were `checked`. */
  reasons(checked: readonly number[]): string[] {
    return [...this.found].filter(([pid]) => !checked.includes(pid)).map(([, reason]) => reason);
  }

  private descendants(command: number): number[] {
    const earlier = this.descends;
    const now = new Map([
      [0, false],
      [command, command !== 0],
    ]);
    const descends = (pid: number): boolean => {
      const answer = now.get(pid) ?? earlier.get(pid) ?? descends(parentOf(pid));
      now.set(pid, answer);
      return answer;
    };
    this.descends = now;
    try {
      return readdirSync("/proc").map(Number).filter(Boolean).filter(descends);
    } catch {
      return [];
    }
  }

  private examine(pid: number): void {
    try {
      const obstacle = obstacleOf(pid);
      if (obstacle === undefined) return;
      const mapped = readFileSync(`/proc/${pid}/maps`, "latin1");
      if (!LOADER.test(mapped) || !DRIVER.test(mapped)) return;
      this.found.set(
        pid,
        `Process ${pid} (${readlinkSync(`/proc/${pid}/exe`)}) used Vulkan and was not checked: ${obstacle}`,
      );
    } catch {
      // It has ended, or belongs to another user.
    }
  }
}
