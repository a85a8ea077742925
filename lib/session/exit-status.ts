import type { Finding, Report } from "../report/finding.ts";
import type { FailOn } from "./options.ts";

const EXIT_FINDINGS = 1;
/** Bad usage, or an incomplete check. */
export const EXIT_UNCHECKED = 2;

export function failingFindings(findings: readonly Finding[], failOn: FailOn): Finding[] {
  if (failOn === "never") return [];
  return findings.filter(({ severity }) => severity === "error" || severity === failOn);
}

/** The status that a check ends with. `own` is the application's. */
export function exitCodeOf(report: Report, failOn: FailOn, own = 0): number {
  if (failingFindings(report.findings, failOn).length > 0) return EXIT_FINDINGS;
  return report.complete ? own : EXIT_UNCHECKED;
}
