/** Turns a table of cases into tests. All its programs run as one batch. */
import { beforeAll, expect, test } from "vitest";
import type { Finding } from "../../../lib/report/finding.ts";
import { type Body, type Outcome, type RunOptions, runAll } from "../../support/index.ts";
import type { Case } from "./twins.ts";

function label({ id, location }: Pick<Finding, "id" | "location">): string {
  return location ? `${id} at ${location}` : id;
}

function explain(finding: Finding): string {
  return `${label(finding)}: ${finding.message}`;
}

/** The program ran to its end and no call failed. Nothing was reported but, at most, advice. */
export function expectClean(outcome: Outcome): void {
  const { status, findings, results, report, stderr } = outcome;
  const troubles = [
    ...(status === 0 ? [] : [`status ${status}`]),
    ...findings.filter(({ severity }) => severity !== "info").map(explain),
    ...results.filter(({ result }) => result < 0).map((call) => `${call.function} gave ${call.result}`),
    ...report.reasons,
  ];
  expect(troubles, `${troubles.join("\n")}${status === 0 ? "" : stderr.slice(-300)}`).toEqual([]);
  expect(report.processes).not.toEqual([]);
}

/** In block mode, the faulty program also has a messenger, which must hear of the fault. */
export function testCases(cases: readonly Case[], options: RunOptions): void {
  const listen = options.mode === "block";
  const rows = cases.map((each) => ({ ...each, faultyBody: ((p) => each.faulty(p, listen)) satisfies Body }));
  const bodies = [...new Set(rows.flatMap(({ faultyBody, correct }) => [faultyBody, correct]))];
  let outcomes: Outcome[] = [];
  beforeAll(async () => {
    outcomes = await runAll(bodies, { emulate: true, ...options });
  });

  for (const { id, location, note, also, faultyBody, correct } of rows) {
    test(`${label({ id, location })}${note ? `: ${note}` : ""}`, () => {
      const [faulty, twin] = [faultyBody, correct].map((body) => outcomes[bodies.indexOf(body)]);
      expectClean(twin);
      expect(twin.findings.map((finding) => finding.id)).not.toContain(id);

      const relevant = faulty.findings.filter((finding) => finding.severity !== "info" || finding.id === id);
      const explanation = `status ${faulty.status}; ${relevant.map(explain).join(" ")}`;
      expect(relevant.map(label).sort(), explanation).toEqual([label({ id, location }), ...also].sort());
      if (listen) expect(faulty.messages.map((message) => message.id)).toContain(id);
    });
  }
}
