import { expect, test } from "vitest";
import { defineRule } from "../../../lib/judge/rule.ts";
import { checkCalls } from "../../../lib/user-rules/check-calls.ts";

test("an error is not folded into a flood of warnings of its rule", () => {
  const rule = defineRule({
    id: "TEAM-reset",
    summary: "No fence is reset.",
    fix: "Use a timeline.",
    on: {
      vkResetFences: ({ fenceCount }, { report }) =>
        report("", "A reset.", { severity: fenceCount === 1 ? "warning" : "error" }),
    },
  });
  const reset = (fenceCount: number) => ({ function: "vkResetFences", arguments: { fenceCount } }) as const;
  const findings = checkCalls([...Array.from({ length: 150 }, () => reset(1)), reset(2), reset(2)], [rule]);
  expect(findings).toHaveLength(101);
  expect(findings.slice(-2)).toMatchObject([
    { severity: "warning", count: 51 },
    { severity: "error", count: 2 },
  ]);
});
