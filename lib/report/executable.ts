/** Keeps an output from replacing a program, as `run --json ./wrapper ./app` would. */
import { closeSync, openSync, readSync, statSync } from "node:fs";

export const IS_A_PROGRAM = "it is a program, which would be lost. Name another file.";

/** ELF, a script, and Windows' programs and libraries. */
const STARTS = ["\x7fELF", "#!", "MZ"];

/** Whether a file is a program by its name or its first bytes, whatever its permissions. */
export function looksLikeProgram(path: string): boolean {
  let fd: number | undefined;
  try {
    if (!statSync(path).isFile()) return false;
    if (/\.(exe|com|bat|cmd|ps1)$/i.test(path)) return true;
    fd = openSync(path, "r");
    const bytes = Buffer.alloc(4);
    const start = bytes.toString("latin1", 0, readSync(fd, bytes));
    return STARTS.some((known) => start.startsWith(known));
  } catch {
    // Whatever is wrong with the file shows when it is opened for writing.
    return false;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
