/** Every table is run by a test that demands each case's id, so a rule with a case is a rule that the suite triggers. */
import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { scope } from "../../../lib/generated/scope.ts";
import { commandPath } from "../../support/index.ts";
import * as d3d12 from "../../windows/d3d12/table.ts";
import { hangCases } from "../hangs/cases.ts";
import { leakCases } from "../hangs/leak-cases.ts";
import { refusedCase } from "../memory/handle-cases.ts";
import { raceCases } from "../races/cases.ts";
import * as tables from "./cases/index.ts";

const listed: { id: string; status: string; reason?: string }[] = JSON.parse(
  execFileSync(process.execPath, [commandPath(), "rules", "--json"], { encoding: "utf8" }),
);
const checked = listed.filter(({ status }) => status === "checked").map(({ id }) => id);
const triggered = new Set(
  [...Object.values(tables), hangCases, leakCases, raceCases, [refusedCase]].flatMap((cases) =>
    cases.map(({ id }) => id),
  ),
);
// Only Windows has NT handles. test/windows leaks them, and test/features/traces finds that in a trace from there.
triggered.add("LEAK-nt-handle");
// These need a test that acts on the running program, or an option of their own: see hangs/long-waits.test.ts.
triggered.add("HANG-arguments-changed").add("HANG-too-long");
// And only Windows has Direct3D 12.
for (const id of [...d3d12.faults.map((fault) => fault.id), d3d12.NO_DEVICE]) triggered.add(id);

test("the list accounts for each of the 645 rules once", () => {
  const vuids = listed.map(({ id }) => id).filter((id) => id.startsWith("VUID-"));
  expect(vuids.sort()).toEqual(scope.map(({ id }) => id).sort());
  expect(vuids).toHaveLength(490 + 155);
});

test.each([
  [210, "submission, semaphores and fences", ["core", "sync"]],
  [85, "shared memory", ["memory", "bind", "ownership", "scibuf"]],
])("at least %d explicit rules on %s are checked", (least, _subject, groups) => {
  const explicit = scope.filter(({ kind, group }) => kind === "explicit" && groups.includes(group));
  expect(explicit.filter(({ id }) => checked.includes(id)).length).toBeGreaterThanOrEqual(least);
});

test("a rule that is not checked is unobservable, and says why", () => {
  const others = listed.filter(({ status }) => status !== "checked");
  expect(others.filter(({ status, reason }) => status !== "unobservable" || !reason)).toEqual([]);
});

test("the suite triggers every checked rule", () => {
  expect(checked.filter((id) => !triggered.has(id))).toEqual([]);
});

test("every rule that the suite triggers is listed as checked", () => {
  expect([...triggered].filter((id) => !checked.includes(id))).toEqual([]);
});
