import { expect, test } from "vitest";
import { toAnnotations } from "../../../lib/report/github.ts";
import { printable } from "../../../lib/report/printable.ts";
import { BACKWARD, finding, findingNamed, HOSTILE, report, site } from "./samples.ts";

/** Reads the lines as a runner does. */
function commands(input) {
  const lines = toAnnotations(input, "/home/game").split("\n");
  expect(lines.pop()).toBe("");
  return lines.map((line) => {
    expect(line).not.toMatch(/[\p{Cc}\p{Cs}]|##\[/u);
    const [, name, properties, message] = /^::(\w+) (.*?)::(.*)$/.exec(line);
    const pairs = properties.split(",").map((pair) => /(\w+)=(.*)/.exec(pair).slice(1).map(decodeURIComponent));
    return { name, ...Object.fromEntries(pairs), message: decodeURIComponent(message) };
  });
}

test("each finding is one command at its source line, the most severe first", () => {
  const outside = site("f", "/usr/include/x.h", 3);
  expect(commands(report([finding({ severity: "info", site: outside }), finding()]))).toEqual([
    {
      name: "error",
      file: "src/render.cpp",
      line: "42",
      title: BACKWARD,
      message: expect.stringMatching(/^vkQueueSubmit\(\).*\n.*already 4.*compositor\.cpp:7/s),
    },
    { name: "notice", title: BACKWARD, message: expect.stringContaining("x.h:3") },
  ]);
});

test("a clean run prints nothing, and an incomplete one says why", () => {
  expect(commands(report([]))).toEqual([]);
  expect(commands(report([], { complete: false, reasons: ["50% lost\n::x"] }))).toMatchObject([
    { name: "error", message: "50% lost\\n::x" },
  ]);
});

test("the application's text adds no command and no property", () => {
  const [only, ...others] = commands(report([findingNamed(HOSTILE)]));
  expect(others).toEqual([]);
  expect(only.message).toContain(printable(HOSTILE));
  const file = "a,line=9::b%0A.cpp";
  expect(commands(report([finding({ site: site("f", file, 1) })]))).toMatchObject([{ file, line: "1" }]);
});
