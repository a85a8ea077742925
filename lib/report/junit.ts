/** JUnit XML, which nearly every CI service can show. Each finding is a test case. */

import { lazyLibrary } from "../common/lazy.ts";
import { baseName, describeCall, describeTotals, SEVERITIES } from "./describe.ts";
import type { Finding, Report, Severity } from "./finding.ts";
import { groupByIdentity } from "./identity.ts";
import { describeOmissions } from "./overview.ts";
import { printable } from "./printable.ts";
import { formatMessage } from "./text.ts";

const xmlbuilder = lazyLibrary<typeof import("xmlbuilder")>("xmlbuilder");

const SUITE = "vk-interlock";

/** Jenkins and GitLab attach the file that `[[ATTACHMENT|path]]` names in a case's output. */
function outputOf(finding: Finding): string {
  return formatMessage(finding).replace(/\[(?=\[ATTACHMENT\|)/gi, "\\u005b");
}

/** Findings at or above `failOn` are failures, and the others pass. An incomplete check is an error. */
export function toJUnit(report: Report, failOn: Severity | "never"): string {
  const fails = ({ severity }: Finding) =>
    failOn !== "never" && SEVERITIES.indexOf(severity) <= SEVERITIES.indexOf(failOn);
  const totals = {
    name: SUITE,
    tests: report.findings.length + 1,
    failures: report.findings.filter(fails).length,
    errors: report.complete ? 0 : 1,
  };
  const root = xmlbuilder().create("testsuites", { version: "1.0", encoding: "UTF-8" }).att(totals);
  const suite = root.ele("testsuite", { ...totals, skipped: 0 });

  // A clean run has this case too, as services take a report with no tests for a failure.
  const check = suite.ele("testcase", { classname: SUITE, name: "The check is complete" });
  const reasons = report.reasons.map(printable);
  if (!report.complete) check.ele("error", { type: "incomplete", message: reasons.join(" ") }, reasons.join("\n"));
  const programs = new Set(report.processes.map(({ name }) => baseName(name)));
  const scope = `${describeTotals(report)}${programs.size ? `: ${[...programs].join(", ")}` : ""}`;
  check.ele("system-out", {}, [scope, ...describeOmissions(report)].map(printable).join("\n"));

  // Services follow a case from run to run by its name, and drop a second case of the same name.
  const uses = new Map<string, number>();
  for (const { identity, findings } of groupByIdentity(report.findings)) {
    for (const finding of findings) {
      const place = identity.caller || identity.file;
      const name = printable(`${finding.id} in ${finding.function}()${place && ` from ${place}`}`);
      const use = (uses.get(name) ?? 0) + 1;
      uses.set(name, use);
      const testCase = suite.ele("testcase", { classname: SUITE, name: use === 1 ? name : `${name} (${use})` });
      const message = printable(`${describeCall(finding)}: ${finding.message}`);
      if (fails(finding)) testCase.ele("failure", { type: printable(finding.id), message }, outputOf(finding));
      else testCase.ele("system-out", {}, outputOf(finding));
    }
  }
  return `${root.end({ pretty: true })}\n`;
}
