import { expect, test } from "vitest";
import "../../../lib/vitest.ts";
import { BACKWARD, finding } from "../report/samples.ts";

const complete = { complete: true, reasons: [] };
const incomplete = { complete: false, reasons: ["No process loaded the layer."], findings: [] };

test("toBeVulkanClean allows advice, and on request warnings", () => {
  expect({ ...complete, findings: [finding({ severity: "info" })] }).toBeVulkanClean();
  expect([finding({ severity: "warning" })]).toBeVulkanClean({ failOn: "error" });
  expect([finding({ severity: "warning" })]).not.toBeVulkanClean();
});

test("toViolate compares the id and the fields that it is given", () => {
  expect([finding()]).toViolate(BACKWARD, { count: 1, message: expect.stringContaining("frame") });
  expect([finding()]).not.toViolate(BACKWARD, { count: 2 });
  expect([finding()]).not.toViolate("VUID-other");
});

test("failures print the findings", () => {
  const printed = /Validation Error: \[ \S+03242 \].*already 4/s;
  expect(() => expect([finding()]).toBeVulkanClean()).toThrow(printed);
  expect(() => expect([finding()]).toViolate("VUID-other")).toThrow(printed);
  expect(() => expect([finding()]).not.toViolate(BACKWARD)).toThrow(printed);
});

test("an incomplete check proves nothing", () => {
  expect(() => expect(incomplete).toBeVulkanClean()).toThrow("No process loaded the layer");
  expect(() => expect(incomplete).not.toViolate(BACKWARD)).toThrow("No process loaded the layer");
  expect(() => expect(incomplete).toViolate(BACKWARD)).toThrow("There are no findings");
});

test("a forgotten await is named", () => {
  expect(() => expect(Promise.resolve([])).not.toViolate(BACKWARD)).toThrow("await it");
});
