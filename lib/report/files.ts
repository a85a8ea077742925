import {
  accessSync,
  closeSync,
  constants,
  fchmodSync,
  fstatSync,
  lstatSync,
  openSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeSync,
} from "node:fs";
import { dirname, join, resolve } from "node:path";
import { IS_A_PROGRAM, looksLikeProgram } from "./executable.ts";

const REMEDIES: Readonly<Record<string, string>> = {
  ENOENT: "its directory does not exist. Create the directory, or choose another path.",
  ENOTDIR: "a part of its path is not a directory. Choose another path.",
  EISDIR: "it is a directory. Name a file inside it.",
  EACCES: "permission denied. Choose a file and a directory that you may write to.",
  EPERM: "permission denied, or another program has it open. Choose another path.",
  EROFS: "the file system is read-only. Choose another path.",
  ENOSPC: "the disk is full. Free some space, or choose another path.",
  EBADF: "that descriptor is not open for writing. Name a file instead.",
};

/** Removes the file that a write to `path` has made. */
export function removeReport(path: string): void {
  try {
    rmSync(followLinks(resolve(path)));
  } catch {
    // The caller is reporting a failure already.
  }
}

/** A report cannot be written. The message names the file, the cause and the remedy. */
export class ReportFileError extends Error {
  override name = "ReportFileError";

  constructor(path: string, cause: unknown) {
    const { code, message } = cause as NodeJS.ErrnoException;
    super(`Cannot write "${path}": ${REMEDIES[code ?? ""] ?? message}`, { cause });
  }
}

/** Writes all of `data`, also to a pipe that is full and does not block, as Node.js leaves its standard streams. */
export function writeAll(fd: number, data: string | Uint8Array): void {
  const bytes = typeof data === "string" ? Buffer.from(data) : data;
  for (let written = 0; written < bytes.length; ) {
    try {
      written += writeSync(fd, bytes, written);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    }
  }
}

/** These are used as they are: opening one anew fails for a socket, and truncates a file that the shell appends to. */
function inheritedDescriptor(path: string): number | undefined {
  if (path === "-" || path === "/dev/stdout") return 1;
  if (path === "/dev/stderr") return 2;
  const number = /^\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(path)?.[1];
  return number === undefined ? undefined : Number(number);
}

/** Where a write to `path` would land. Unlike `realpath`, this follows a link whose target does not exist yet. */
function followLinks(path: string): string {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return path;
  return followLinks(resolve(realpathSync(dirname(path)), readlinkSync(path)));
}

/**
 * A file that appears whole or not at all: it is written under another name, and renamed by `commit`. An earlier file
 * stays until then. Devices, pipes and the standard streams cannot be replaced, so they are written directly.
 */
export class ReportFile {
  readonly path: string;
  #fd: number | undefined;
  #inherited = false;
  #ended = false;
  #staging: { temporary: string; target: string; mode: number | undefined } | undefined;

  /** Throws a `ReportFileError` if `path` cannot be written, so that the user knows before the program runs. */
  constructor(path: string) {
    this.path = path;
    this.#attempt(() => this.#prepare());
  }

  /** The temporary file is made on first use, so that a run that is killed before then leaves nothing behind. */
  get fd(): number {
    if (this.#ended) throw new Error(`"${this.path}" has already been committed or discarded.`);
    this.#fd ??= this.#attempt(() => this.#openTemporary());
    return this.#fd;
  }

  /** False for a device, a pipe or a standard stream, where what has been written stays. Ask before `commit`. */
  get isReplaceable(): boolean {
    return this.#staging !== undefined;
  }

  write(data: string | Uint8Array): void {
    const fd = this.fd;
    this.#attempt(() => writeAll(fd, data));
  }

  commit(): void {
    this.#moveIntoPlace(() => this.#close());
  }

  /** Gives the file its name now, and keeps it open: for a trace, whose first part is of use without the rest. */
  publish(): void {
    this.#moveIntoPlace();
  }

  /** Drops what was written. It does nothing after `commit`, so it can stand in a `finally`. */
  discard(): void {
    this.#close();
    if (this.#staging) rmSync(this.#staging.temporary, { force: true });
    this.#staging = undefined;
  }

  #moveIntoPlace(beforeRename?: () => void): void {
    const fd = this.fd;
    this.#attempt(() => {
      const staging = this.#staging;
      if (staging?.mode !== undefined) fchmodSync(fd, staging.mode);
      beforeRename?.();
      if (staging) renameSync(staging.temporary, staging.target);
      this.#staging = undefined;
    });
  }

  #prepare(): void {
    if (this.path === "") throw new Error("the file name is empty. Give a path.");
    this.#fd = inheritedDescriptor(this.path);
    if (this.#fd !== undefined) {
      this.#inherited = true;
      fstatSync(this.#fd);
      return;
    }
    const existing = statSync(this.path, { throwIfNoEntry: false });
    if (existing?.isDirectory() || this.path.endsWith("/")) throw new Error(REMEDIES.EISDIR);
    if (existing && !existing.isFile()) {
      this.#fd = openSync(this.path, "w");
      return;
    }
    if (looksLikeProgram(this.path)) throw new Error(IS_A_PROGRAM);
    if (existing) accessSync(this.path, constants.W_OK);
    const target = followLinks(resolve(this.path));
    const temporary = join(dirname(target), `.vk-interlock-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
    closeSync(openSync(temporary, "wx"));
    // On a file system that has no permissions, as Windows' drives under WSL, every file counts as executable.
    const executeBits = 0o111 & ~statSync(temporary).mode;
    rmSync(temporary);
    if (existing && existing.mode & executeBits) throw new Error(IS_A_PROGRAM);
    this.#staging = { temporary, target, mode: existing && existing.mode & 0o777 };
  }

  #openTemporary(): number {
    return openSync(this.#staging?.temporary ?? this.path, "wx");
  }

  #close(): void {
    const fd = this.#fd;
    this.#fd = undefined;
    this.#ended = true;
    if (fd !== undefined && !this.#inherited) closeSync(fd);
  }

  #attempt<Result>(action: () => Result): Result {
    try {
      return action();
    } catch (error) {
      this.discard();
      throw new ReportFileError(this.path, error);
    }
  }
}
