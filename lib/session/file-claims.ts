/**
 * Settles who writes a file that several checkers were told to write. That happens whenever programs start their own
 * checkers and inherit one environment. A claim is a lock file beside the file, which holds the owner's pid.
 */
import { readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";

export function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** A lock that was made this moment is still empty. */
function isHeld(lock: string): boolean {
  const owner = readFileSync(lock, "utf8");
  return owner === "" || isAlive(Number(owner));
}

export class Claims {
  readonly #locks: string[] = [];

  get locks(): readonly string[] {
    return this.#locks;
  }

  /** False only while another checker holds `path`. Whatever else is wrong with it shows when it is opened. */
  take(path: string): boolean {
    const lock = join(dirname(path), `.${basename(path)}.lock`);
    try {
      if (path === "-" || path.startsWith("/dev/") || statSync(path, { throwIfNoEntry: false })?.isFile() === false) {
        return true;
      }
      if (statSync(lock, { throwIfNoEntry: false }) && !isHeld(lock)) rmSync(lock);
      writeFileSync(lock, String(process.pid), { flag: "wx" });
      this.#locks.push(lock);
      return true;
    } catch (error) {
      return (error as NodeJS.ErrnoException).code !== "EEXIST";
    }
  }

  /** The file that the checker of process `pid` writes when told `path`: `%p` is the pid, and is added if need be. */
  fileFor(path: string, pid: number): string {
    if (path.includes("%p")) return path.replaceAll("%p", String(pid));
    if (this.take(path)) return path;
    const extension = extname(path);
    return `${path.slice(0, path.length - extension.length)}.${pid}${extension}`;
  }

  release(): void {
    for (const lock of this.#locks.splice(0)) rmSync(lock, { force: true });
  }
}
