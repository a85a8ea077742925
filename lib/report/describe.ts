/** The phrases that every format shares. They hold the application's text as it is: each format escapes it. */

import type { Finding, FindingObject, Hidden, RelatedCall, Report, Severity, SourceFrame } from "./finding.ts";

/** Most severe first. */
export const SEVERITIES: readonly Severity[] = ["error", "warning", "info"];

export function plural(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

/** The last part of a path from any platform, since a trace from Windows may be read on Linux. */
export function baseName(path: string): string {
  return path.slice(Math.max(path.lastIndexOf("/"), path.lastIndexOf("\\")) + 1);
}

/** `vkQueueSubmit(): pSubmits[1].pWaitSemaphores[0]` */
export function describeCall(finding: Finding): string {
  return finding.location === "" ? `${finding.function}()` : `${finding.function}(): ${finding.location}`;
}

/** `render (/src/frame.cpp:42)`, or `game+0x1a2b` without debug information. */
export function describeFrame({ module, offset, function: name, file, line }: SourceFrame): string {
  const place = file ? `${file}${line ? `:${line}` : ""}` : `${baseName(module)}+${offset}`;
  return name ? `${name} (${place})` : place;
}

/** The stack of a call if there is one, or else its site alone. */
export function framesOf({ site, stack }: Pick<Finding, "site" | "stack">): SourceFrame[] {
  if (stack?.length) return stack;
  return site ? [site] : [];
}

/** `VkSemaphore 0x2a "frame"` */
export function describeObject({ type, handle, name }: FindingObject): string {
  return name ? `${type} ${handle} "${name}"` : `${type} ${handle}`;
}

/** `vkGetSemaphoreFdKHR() in process 12 exported VkSemaphore 0x2a`. The finding's own process goes unnamed. */
export function describeRelated(related: RelatedCall, finding: Finding): string {
  let where = "";
  if (related.pid !== finding.pid) where = ` in process ${related.pid}`;
  else if (related.thread !== finding.thread) where = ` on thread ${related.thread}`;
  return `${related.function}()${where} ${related.message}`;
}

const COMMAND_LENGTH = 300;

/** A long command line loses its middle: its start names the program, and its end often names the test. */
export function describeCommand(line: string): string {
  const letters = [...line];
  if (letters.length <= COMMAND_LENGTH) return line;
  return [...letters.slice(0, COMMAND_LENGTH / 2), " … ", ...letters.slice(-COMMAND_LENGTH / 2)].join("");
}

export function countHidden(hidden: readonly Hidden[]): number {
  return hidden.reduce((sum, { findings }) => sum + findings, 0);
}

/** `2 errors, 1 warning (3 hidden) in 40 calls of 1 process` */
export function describeTotals({ findings, processes, hidden = [] }: Report): string {
  const totals = SEVERITIES.flatMap((severity) => {
    const count = findings.filter((finding) => finding.severity === severity).length;
    return count === 0 ? [] : [plural(count, severity === "info" ? "note" : severity)];
  });
  const calls = processes.reduce((sum, process) => sum + process.calls, 0);
  const scope = `${plural(calls, "call")} of ${plural(processes.length, "process", "processes")}`;
  const left = countHidden(hidden);
  return `${totals.join(", ") || "no findings"}${left > 0 ? ` (${left} hidden)` : ""} in ${scope}`;
}

/** Most severe first, and otherwise in the order of the report. */
export function bySeverity(findings: readonly Finding[]): Finding[] {
  return findings.toSorted((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity));
}
