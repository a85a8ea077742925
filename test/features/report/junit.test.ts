import { DOMParser, onWarningStopParsing } from "@xmldom/xmldom";
import fc from "fast-check";
import { parse } from "junit2json";
import { expect, test } from "vitest";
import { toJUnit } from "../../../lib/report/junit.ts";
import { printable } from "../../../lib/report/printable.ts";
import { ACTIVE, BACKWARD, finding, findingNamed, HOSTILE, report } from "./samples.ts";

const mixed = report([
  finding(),
  finding({ id: "LEAK-fd", severity: "warning" }),
  finding({ id: "X", severity: "info" }),
]);

test.each([
  ["error", [BACKWARD]],
  ["warning", ["LEAK-fd", BACKWARD]],
  ["never", []],
])("with fail-on %s, the failures are %j", async (failOn, ids) => {
  const parsed = await parse(toJUnit(mixed, failOn));
  const [suite] = parsed.testsuite;
  for (const totals of [parsed, suite]) expect(totals).toMatchObject({ tests: 4, failures: ids.length, errors: 0 });
  expect(suite.testcase).toHaveLength(4);
  expect(suite.testcase.flatMap(({ failure = [] }) => failure.map(({ type }) => type))).toEqual(ids);
});

test("a failure holds the whole finding, under a name that is unique and holds no line or pid", async () => {
  const { testsuite } = await parse(toJUnit(report([finding(), finding({ pid: 200 })]), "error"));
  const [, first, second] = testsuite[0].testcase;
  const name = `${BACKWARD} in vkQueueSubmit() from Renderer::Submit`;
  expect([first.name, second.name]).toEqual([name, `${name} (2)`]);
  expect(first.failure[0].message).toContain("its value is already 4");
  expect(first.failure[0].inner).toMatch(/render\.cpp:42.*vkSignalSemaphore\(\) in process 200/s);
});

test("a clean run has one passing case, which is an error when the check is incomplete", async () => {
  expect(await parse(toJUnit(report([]), "error"))).toMatchObject({ tests: 1, failures: 0, errors: 0 });
  const parsed = await parse(toJUnit(report([], { complete: false, reasons: ["A rule threw."] }), "never"));
  expect(parsed).toMatchObject({ errors: 1, testsuite: [{ testcase: [{ error: [{ message: "A rule threw." }] }] }] });
});

test("the application's text stays text", () => {
  const holds = (name) => {
    const xml = toJUnit(report([findingNamed(name)], { complete: false, reasons: [name] }), "error");
    expect(xml).not.toMatch(ACTIVE);
    expect(xml).not.toMatch(/[\ufffe\uffff]/);
    const document = new DOMParser({ onError: onWarningStopParsing }).parseFromString(xml, "text/xml");
    expect(document.getElementsByTagName("*")).toHaveLength(7);
    expect(document.getElementsByTagName("error")[0].getAttribute("message")).toBe(printable(name));
    expect(document.getElementsByTagName("failure")[0].textContent).toContain(printable(`"${name}"`));
  };
  holds(HOSTILE);
  const text = fc.string({ unit: fc.constantFrom(...HOSTILE, "&lt;", "&#1;", '"'), minLength: 1 });
  fc.assert(fc.property(text, holds), { seed: 1, numRuns: 50 });
});

test("a name cannot attach a file", () => {
  const named = report([{ ...findingNamed("[[ATTACHMENT|secret]]"), site: undefined }]);
  expect(toJUnit(named, "never")).not.toContain("[[ATTACHMENT");
});
