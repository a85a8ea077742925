import { symlinkSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import Ajv from "ajv-draft-04";
import addFormats from "ajv-formats";
import { expect, test } from "vitest";
import { toSarif } from "../../../lib/report/sarif.ts";
import { ACTIVE, BACKWARD, finding, findingNamed, HOSTILE, report, site } from "./samples.ts";
import { scratch } from "./scratch.ts";

const schema = createRequire(import.meta.url)("@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json");
// One of the schema's patterns is not valid under the `u` flag.
const validate = addFormats(new Ajv({ strict: false, unicodeRegExp: false })).compile(schema);

function runOf(input, options = {}) {
  const text = toSarif(input, { version: "1.2.3", root: "/home/game", ...options });
  expect(text).not.toMatch(ACTIVE);
  const log = JSON.parse(text);
  validate(log);
  expect(validate.errors).toBeNull();
  return log.runs[0];
}

const placeOf = (change, options) => runOf(report([finding(change)]), options).results[0].locations[0].physicalLocation;

test("the schema refuses a log that is wrong", () => {
  const log = JSON.parse(toSarif(report([finding()]), { version: "1", root: "/" }));
  log.runs[0].results[0].level = "info";
  expect(validate(log)).toBe(false);
});

test("a result has its rule, its source line and its related calls", () => {
  const findings = [finding({ count: 3 }), finding({ id: "INTERLOCK-prefer-timeline", severity: "info", url: "" })];
  const { results, tool } = runOf(report(findings), { rules: [{ id: BACKWARD, summary: "Values rise." }] });
  expect(results.map(({ level, ruleIndex }) => [level, tool.driver.rules[ruleIndex].id])).toEqual([
    ["error", BACKWARD],
    ["note", "INTERLOCK-prefer-timeline"],
  ]);
  expect(tool.driver.rules[results[0].ruleIndex]).toMatchObject({
    shortDescription: { text: "Values rise." },
    help: { text: "Signal a higher value each time." },
    helpUri: findings[0].url,
  });
  expect(results[0]).toMatchObject({
    occurrenceCount: 3,
    message: {
      text: `vkQueueSubmit(): pSubmits[1].pSignalSemaphores[0]: ${findings[0].message}\n[vkSignalSemaphore() in process 200 signalled it with 4](1)`,
    },
    locations: [
      {
        physicalLocation: {
          artifactLocation: { uri: "src/render.cpp", uriBaseId: "SRCROOT" },
          region: { startLine: 42 },
        },
      },
    ],
    relatedLocations: [
      { id: 1, physicalLocation: { artifactLocation: { uri: "src/compositor.cpp" }, region: { startLine: 7 } } },
    ],
  });
});

test.each([
  ["/home/game", "/home/game/build/../src/a b#é.cpp", "src/a%20b%23%C3%A9.cpp"],
  ["/home/game", "./src/a.cpp", "src/a.cpp"],
  ["/home/game", "/home/game/..a.cpp", "..a.cpp"],
  ["/home/game", "/home/game2/a.cpp", "file:///home/game2/a.cpp"],
  ["/home/game", "C:\\game\\a.cpp", "file:///C:/game/a.cpp"],
  ["C:\\Game", "c:\\game\\src\\a.cpp", "src/a.cpp"],
  ["C:\\Game", "D:/game/a.cpp", "file:///D:/game/a.cpp"],
  ["C:\\Game", "\\\\server\\share\\a.cpp", "file://server/share/a.cpp"],
])("under %s, %s has the URI %s", (root, file, uri) => {
  expect(placeOf({ site: site("f", file, 1) }, { root }).artifactLocation).toEqual(
    uri.startsWith("file:") ? { uri } : { uri, uriBaseId: "SRCROOT" },
  );
});

test("a root that is reached through a link still holds its sources", () => {
  const real = scratch();
  const root = join(scratch(), "link");
  symlinkSync(real, root, "junction");
  expect(placeOf({ site: site("f", join(real, "a.cpp"), 1) }, { root }).artifactLocation.uri).toBe("a.cpp");
});

test("the location is the innermost frame in the repository, or else the binary", () => {
  const stack = [site("vk::Queue::submit", "/usr/include/vulkan.hpp", 9), site("draw", "/home/game/draw.cpp", 5)];
  expect(placeOf({ site: stack[0], stack })).toMatchObject({ artifactLocation: { uri: "draw.cpp" } });
  expect(placeOf({ site: { module: "/home/game/libx.so", offset: "0x1" } }).artifactLocation.uri).toBe("libx.so");
  expect(placeOf({ site: undefined }).artifactLocation.uri).toBe("bin/game");
});

test("fingerprints survive another run and moved lines, and differ between findings", () => {
  const at = (name, line, change = {}) => finding({ site: site(name, "/home/game/a.cpp", line), ...change });
  const prints = (findings) => runOf(report(findings)).results.map((result) => result.partialFingerprints);
  const before = prints([at("f", 1), at("f", 9), at("g", 20)]);
  expect(new Set(before.map((print) => JSON.stringify(print))).size).toBe(3);
  const other = { pid: 7, call: 99, message: "other values" };
  expect(prints([at("g", 50, other), at("f", 39, other), at("f", 31, other)])).toEqual(before.toReversed());
});

test("an incomplete check is an execution that failed, and a clean one has no results", () => {
  expect(runOf(report([]))).toMatchObject({ results: [], invocations: [{ executionSuccessful: true }] });
  expect(runOf(report([], { complete: false, reasons: ["A rule threw."] })).invocations).toMatchObject([
    { executionSuccessful: false, toolExecutionNotifications: [{ message: { text: "A rule threw." } }] },
  ]);
});

test.each([HOSTILE, "\\[a\\](1) \\", "x](2) [y"])("the application's text makes no link or placeholder: %j", (name) => {
  const [result] = runOf(report([findingNamed(name)])).results;
  const markup = (text) => text.replace(/\\[[\]\\]|\{\{|\}\}/g, "").match(/\]\(.*?\)|[{}]/g);
  expect(markup(result.message.text)).toEqual(["](1)"]);
  expect(markup(result.relatedLocations[0].message.text)).toBeNull();
  expect(result.properties.objects[0].name).toBe(name);
});
