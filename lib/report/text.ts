/** Findings and summaries for terminals, logs and debug callbacks. No result ends with a newline. */

import { lazyLibrary } from "../common/lazy.ts";
import {
  bySeverity,
  describeCall,
  describeCommand,
  describeFrame,
  describeObject,
  describeRelated,
  describeTotals,
  framesOf,
} from "./describe.ts";
import type { CallReference, Finding, Report, Severity } from "./finding.ts";
import { messageIdNumber } from "./message-id.ts";
import {
  describeHidden,
  describeHolder,
  describeKind,
  describeSeen,
  describeUnmatched,
  describeUnseen,
  describeWaiting,
  sharedBeyond,
} from "./overview.ts";
import { printable } from "./printable.ts";

export interface TextOptions {
  color: boolean;
}

type Style = "red" | "yellow" | "cyan" | "green" | "bold" | "dim";

const picocolors = lazyLibrary<typeof import("picocolors")>("picocolors");

const HEADINGS: Readonly<Record<Severity, string>> = { error: "Error", warning: "Warning", info: "Information" };
const STYLES: Readonly<Record<Severity, Style>> = { error: "red", warning: "yellow", info: "cyan" };
const CAPTION_WIDTH = 9;
const SHOWN_PAYLOADS = 6;
const SHOWN_HOLDERS = 3;

function painter({ color }: TextOptions): (style: Style, text: string) => string {
  if (!color) return (_, text) => text;
  const colors = picocolors().createColors(true);
  return (style, text) => colors[style](text);
}

function stackLines(call: CallReference): string[] {
  return framesOf(call).map((frame, depth) => `${depth === 0 ? "at" : "from"} ${describeFrame(frame)}`);
}

/** A finding in full. Its first line is the one that scrapers of the Khronos layer's log look for. */
export function formatFinding(finding: Finding, options: TextOptions): string {
  const paint = painter(options);
  const section = (caption: string, lines: readonly string[]): string[] =>
    lines.map((line, index) => {
      const margin = index === 0 ? paint("dim", caption.padEnd(CAPTION_WIDTH)) : " ".repeat(CAPTION_WIDTH);
      return `  ${margin}${printable(line)}`;
    });
  const { id, severity, pid, thread, call, count } = finding;
  const heading = `Validation ${HEADINGS[severity]}: [ ${id} ] | MessageID = 0x${messageIdNumber(id).toString(16)}`;
  const origin = `#${call} in process ${pid}, thread ${thread}${count > 1 ? `; seen ${count} times` : ""}`;
  const related = finding.related.flatMap((earlier) => [
    describeRelated(earlier, finding),
    ...stackLines(earlier).map((line) => `  ${line}`),
  ]);
  return [
    paint(STYLES[severity], printable(heading)),
    paint("bold", printable(describeCall(finding))),
    `  ${printable(finding.message)}`,
    ...section("Call:", [origin, ...stackLines(finding)]),
    ...section("Command:", finding.commandLine ? [describeCommand(finding.commandLine)] : []),
    ...section("Objects:", finding.objects.map(describeObject)),
    ...section("Labels:", finding.labels?.map((label) => `"${label}"`) ?? []),
    ...section("Related:", related),
    ...section("Fix:", finding.fix ? [finding.fix] : []),
    ...section("Rule:", finding.url ? [finding.url] : []),
  ].join("\n");
}

/** A debug callback's `pMessage`. It keeps the first line, because many callbacks print nothing but this text. */
export function formatMessage(finding: Finding): string {
  return formatFinding(finding, { color: false });
}

/** The same, for a callback that is called from within another call than the faulty one. */
export function formatLateMessage(finding: Finding): string {
  const { call, function: command, thread, site } = finding;
  const which = `#${call}, ${command}() on thread ${thread}${site ? ` at ${describeFrame(site)}` : ""}`;
  const note = `This is not about the current call, but about the earlier call ${which}. The next call from there is checked before it runs.`;
  return `${formatMessage(finding)}\n  ${"Late:".padEnd(CAPTION_WIDTH)}${printable(note)}`;
}

/** What was shared, and by whom. Findings name their own objects, so this is for a run that has none. */
function sharedLines({ seen, findings }: Report): string[] {
  if (seen === undefined || findings.some(({ severity }) => severity !== "info")) return [];
  const lines = seen.shared.slice(0, SHOWN_PAYLOADS).map((shared) => {
    const holders = shared.holders.slice(0, SHOWN_HOLDERS).map(describeHolder);
    return `${describeKind(shared)} ${[...holders, ...(shared.holders.length > SHOWN_HOLDERS ? ["…"] : [])].join(", ")}`;
  });
  const more = sharedBeyond(seen, lines.length);
  return more === 0 ? lines : [...lines, `and ${more} more`];
}

/** The end of a run: the totals, each finding with its final count, what is left out or unchecked, and what was seen. */
export function formatSummary(report: Report, options: TextOptions): string {
  const paint = painter(options);
  const findings = bySeverity(report.findings);
  const totals = `vk-interlock: ${describeTotals(report)}`;
  const worst = findings[0]?.severity ?? (report.complete ? undefined : "warning");
  const countWidth = findings.reduce((width, { count }) => Math.max(width, String(count).length), 0);
  const rows = findings.flatMap(({ severity, count, id, function: command, site, commandLine }) => {
    const what = printable(`${id} in ${command}()${site ? ` at ${describeFrame(site)}` : ""}`);
    const row = `  ${paint(STYLES[severity], severity.padEnd(7))} ${String(count).padStart(countWidth)}x ${what}`;
    if (!commandLine || report.processes.length < 2) return [row];
    return [row, `${" ".repeat(countWidth + 12)}${paint("dim", "of")} ${printable(describeCommand(commandLine))}`];
  });
  const remarks = (style: Style, caption: string, lines: readonly string[]): string[] =>
    lines.map((line) => `  ${paint(style, `${caption}:`)} ${printable(line)}`);
  return [
    paint(worst ? STYLES[worst] : "green", report.complete ? `${totals}.` : `${totals}, but the check is incomplete.`),
    ...rows,
    ...remarks("cyan", "hidden", describeHidden(report)),
    ...remarks("cyan", "baseline", describeUnmatched(report)),
    ...remarks("dim", "saw", report.seen && report.processes.length > 0 ? [describeSeen(report.seen)] : []),
    ...remarks("dim", "shared", sharedLines(report)),
    ...remarks("cyan", "slow", describeWaiting(report)),
    ...remarks("dim", "unseen", describeUnseen(report, SHOWN_PAYLOADS)),
    ...remarks("yellow", "incomplete", report.reasons),
  ].join("\n");
}
