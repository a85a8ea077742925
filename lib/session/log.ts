/**
 * The built-in log. It writes straight to descriptors: `process.stderr` would wait for a main thread that may be inside
 * `spawnSync`, and would make a pipe that is shared with the application non-blocking.
 */
import { closeSync, constants, openSync } from "node:fs";
import type { WriteStream } from "node:tty";
import { lazyLibrary } from "../common/lazy.ts";
import { IS_A_PROGRAM, looksLikeProgram } from "../report/executable.ts";
import { ReportFileError, writeAll } from "../report/files.ts";
import type { Finding, Report } from "../report/finding.ts";
import { formatFinding, formatSummary } from "../report/text.ts";
import type { Settings } from "../settings/index.ts";
import type { Claims } from "./file-claims.ts";

const tty = lazyLibrary<typeof import("node:tty")>("node:tty");

const STDOUT = 1;
const STDERR = 2;

function wantsColor(fd: number): boolean {
  return tty().isatty(fd) && !process.env.NO_COLOR && process.env.TERM !== "dumb";
}

const consoles = new Map<number, WriteStream>();

/** A Windows console takes bytes to be in its own code page, and may not know colours. This stream translates both. */
function consoleAt(fd: number): WriteStream {
  const stream = consoles.get(fd) ?? new (tty().WriteStream)(fd).on("error", () => {});
  consoles.set(fd, stream);
  return stream;
}

/** A reader that has gone, or a program with no console, must not end the check. */
export function writeLine(fd: number, text: string): void {
  try {
    if (process.platform === "win32" && tty().isatty(fd)) consoleAt(fd).write(`${text}\n`);
    else writeAll(fd, `${text}\n`);
  } catch {
    // There is nowhere left to say so.
  }
}

/** Says something in our own name, on standard error. */
export function say(text: string, fd: number = STDERR): void {
  writeLine(fd, `vk-interlock: ${text}`);
}

export class Log {
  readonly #terminal: boolean;
  readonly #claims: Claims | undefined;
  /** The log files by path. One that could not be opened maps to standard error. */
  readonly #files = new Map<string, number>();
  readonly #used = new Set<number>();

  /** Without `terminal`, only the log files that settings name are written. */
  constructor(terminal: boolean, claims?: Claims) {
    this.#terminal = terminal;
    this.#claims = claims;
  }

  /** The descriptor that a process with these settings logs to. Its file is emptied the first time it is named. */
  open({ logFilename = "stderr" }: Settings): number {
    if (logFilename === "stderr") return STDERR;
    if (logFilename === "stdout") return STDOUT;
    let fd = this.#files.get(logFilename);
    if (fd !== undefined) return fd;
    const truncate = (this.#claims?.take(logFilename) ?? true) ? constants.O_TRUNC : 0;
    try {
      if (looksLikeProgram(logFilename)) throw new Error(IS_A_PROGRAM);
      fd = openSync(logFilename, constants.O_WRONLY | constants.O_CREAT | constants.O_APPEND | truncate);
    } catch (error) {
      fd = STDERR;
      say(`${new ReportFileError(logFilename, error).message} The log goes to standard error instead.`);
    }
    this.#files.set(logFilename, fd);
    return fd;
  }

  finding(finding: Finding, settings: Settings): void {
    if (!settings.debugActions.has("log")) return;
    const fd = this.open(settings);
    if (fd <= STDERR && !this.#terminal) return;
    this.#used.add(fd);
    writeLine(fd, `${formatFinding(finding, { color: wantsColor(fd) })}\n`);
  }

  /** Shows the findings that only a debug callback has had, which may have printed nothing. */
  repeat(findings: readonly Finding[]): void {
    if (findings.length === 0) return;
    say(`Only the program's debug callback was given ${findings.length === 1 ? "this finding" : "these findings"}:`);
    for (const finding of findings) writeLine(STDERR, `${formatFinding(finding, { color: wantsColor(STDERR) })}\n`);
  }

  notice(text: string): void {
    for (const fd of this.#everywhere()) say(text, fd);
  }

  /** Sums up in each log that shows a finding, and in all of them if the check is incomplete or `always` is set. */
  summary(report: Report, always: boolean): void {
    const logs = always || !report.complete ? this.#everywhere() : this.#used;
    for (const fd of logs) writeLine(fd, formatSummary(report, { color: wantsColor(fd) }));
  }

  close(): void {
    for (const fd of this.#files.values()) if (fd > STDERR) closeSync(fd);
    this.#files.clear();
  }

  #everywhere(): Set<number> {
    return new Set([...(this.#terminal ? [STDERR] : []), ...this.#files.values()]);
  }
}
