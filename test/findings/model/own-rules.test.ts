/** What users' rules are given, and those that their types would not allow. */
import { expect, test } from "vitest";
import { checkCalls } from "../../../lib/user-rules/check-calls.ts";

const plain = {
  id: "TEAM-idle",
  summary: "Nothing waits for a queue to be idle.",
  fix: "Wait for a fence.",
  on: { vkQueueWaitIdle: (_args, { report }) => report("queue", "It waits.") },
};
const check = (changes) => checkCalls([{ function: "vkQueueWaitIdle", arguments: {} }], [{ ...plain, ...changes }]);

test("a plain object with no severity gives errors", () => {
  expect(check({})).toMatchObject([{ id: "TEAM-idle", severity: "error" }]);
});

test.each([
  [{ on: { vkQueueWaitIdel() {} } }, /TEAM-idle handles vkQueueWaitIdel.*Did you mean vkQueueWaitIdle\?/],
  [{ during: ["vkQueueSubmit2KHR"] }, /limited to vkQueueSubmit2KHR.*Did you mean vkQueueSubmit2\?/],
  [{ during: "vkQueueWaitIdle" }, /needs an array/],
  [{ severity: "warn" }, /severity "warn"\. Use one of error, warning, info/],
])("a rule that could never report is refused: %j", (changes, message) => {
  expect(() => check(changes)).toThrow(message);
});

test("base is the struct that a chained one extends, and is missing elsewhere", () => {
  const seen = [];
  const note = (subject) => (_value, context) => seen.push([subject, context.base?.flags]);
  const subjects = ["VkExportFenceCreateInfo", "VkFenceCreateInfo", "vkCreateFence"];
  const pCreateInfo = { flags: 1, pNext: [{ name: "VkExportFenceCreateInfo" }] };
  const on = Object.fromEntries(subjects.map((subject) => [subject, note(subject)]));
  checkCalls([{ function: "vkCreateFence", arguments: { pCreateInfo }, output: [10] }], [{ ...plain, on }]);
  expect(Object.fromEntries(seen)).toStrictEqual({
    VkExportFenceCreateInfo: 1,
    VkFenceCreateInfo: undefined,
    vkCreateFence: undefined,
  });
});
