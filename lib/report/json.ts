import type { Report } from "./finding.ts";
import { printable } from "./printable.ts";

/** Indented JSON that is safe to print: it parses to exactly `value`, yet holds no active character. */
export function printableJson(value: unknown): string {
  return `${JSON.stringify(value, null, 2).split("\n").map(printable).join("\n")}\n`;
}

/** The JSON report, version 1. */
export function toJson(report: Report): string {
  const { version, complete, reasons, processes, findings, hidden, unmatchedBaseline, seen } = report;
  return printableJson({ version, complete, reasons, processes, findings, hidden, unmatchedBaseline, seen });
}
