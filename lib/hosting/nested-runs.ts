/**
 * A `run` among the descendants of another has a checker of its own, so the outer one hears none of its calls. It adds a
 * line to a file that the outer one names, so that what it found does not leave the outer report looking clean.
 */
import { randomUUID } from "node:crypto";
import { appendFileSync, existsSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { resolve } from "node:path";
import { describeCommand, describeTotals, plural } from "../report/describe.ts";
import type { Report } from "../report/finding.ts";
import { printable } from "../report/printable.ts";
import { exitCodeOf } from "../session/exit-status.ts";

export const NESTED_RUNS = "VK_INTERLOCK_NESTED_RUNS";

const CLEAN = "clean";
const MAX_REASONS = 20;

export interface NestedRuns {
  /** A sentence if some were complete, and had no error or warning. */
  notice: string | undefined;
  /** A sentence for each of the others. */
  reasons: string[];
}

/** The file comes to exist only if a run is nested. */
export function newNestedRunsPath(): string {
  return resolve(tmpdir(), `vk-interlock-nested-${randomUUID()}`);
}

/** Does nothing unless `path` has come from an outer run. */
export function tellOuterRun(path: string | undefined, command: string, report: Report): void {
  if (!path) return;
  const clean = exitCodeOf(report, "warning") === 0;
  const outcome = report.complete ? `found ${describeTotals(report)}` : "was incomplete";
  const reason = `\`${describeCommand(command)}\` was checked by a vk-interlock run of its own, which ${outcome}.`;
  try {
    appendFileSync(path, `${clean ? CLEAN : printable(reason.replace(/\s/g, " "))}\n`, { mode: 0o600 });
  } catch {
    // A sandbox may hide the file. This run's own status still stands.
  }
}

/** Reads the file, and removes it. */
export function takeNestedRuns(path: string): NestedRuns {
  const lines = existsSync(path) ? readFileSync(path, "utf8").split("\n").slice(0, -1) : [];
  rmSync(path, { force: true });
  const others = lines.filter((line) => line !== CLEAN);
  const reasons = others.slice(0, MAX_REASONS);
  if (others.length > MAX_REASONS) reasons.push(`The same goes for ${others.length - MAX_REASONS} more.`);
  if (others.length > 0) {
    reasons.push(
      "This report lacks what an inner run finds. To include it, start that command with no run of its own.",
    );
  }
  const clean = lines.length - others.length;
  const notice = `${plural(clean, "inner run")} of vk-interlock found no error or warning. This report does not count those calls.`;
  return { notice: clean > 0 ? notice : undefined, reasons };
}
