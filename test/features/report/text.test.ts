import { stripVTControlCharacters } from "node:util";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { toJson } from "../../../lib/report/json.ts";
import { messageIdNumber } from "../../../lib/report/message-id.ts";
import { printable } from "../../../lib/report/printable.ts";
import { formatFinding, formatMessage, formatSummary } from "../../../lib/report/text.ts";
import { ACTIVE, BACKWARD, finding, findingNamed, HOSTILE, report, site } from "./samples.ts";

const plain = { color: false };

test("a message id is the Khronos layer's number, unsigned", () => {
  expect(messageIdNumber("VUID-VkRenderPassCreateInfo-pNext-01963")).toBe(0xa19880e3);
});

describe("a finding", () => {
  test("gives the call, values, site, objects, labels, related calls, fix and link", () => {
    expect(formatFinding(finding({ labels: ["shadows", "frame 3"], count: 2 }), plain).split("\n")).toEqual([
      `Validation Error: [ ${BACKWARD} ] | MessageID = 0x${messageIdNumber(BACKWARD).toString(16)}`,
      "vkQueueSubmit(): pSubmits[1].pSignalSemaphores[0]",
      '  VkSemaphore 0x2a "frame" is signalled with 3, but its value is already 4.',
      "  Call:    #17 in process 100, thread 101; seen 2 times",
      "           at Renderer::Submit (/home/game/src/render.cpp:42)",
      '  Objects: VkSemaphore 0x2a "frame"',
      '  Labels:  "shadows"',
      '           "frame 3"',
      "  Related: vkSignalSemaphore() in process 200 signalled it with 4",
      "             at Present (/home/game/src/compositor.cpp:7)",
      "  Fix:     Signal a higher value each time.",
      `  Rule:    ${finding().url}`,
    ]);
  });

  test.each([
    ["warning", "Validation Warning: [ "],
    ["info", "Validation Information: [ "],
  ] as const)("of severity %s starts with %j", (severity, start) => {
    expect(formatMessage(finding({ severity })).startsWith(start)).toBe(true);
  });

  test("leaves out what is unknown", () => {
    const bare = finding({ location: "", site: undefined, objects: [], related: [], fix: "", url: undefined });
    expect(formatMessage(bare).split("\n").slice(1)).toEqual([
      "vkQueueSubmit()",
      `  ${bare.message}`,
      "  Call:    #17 in process 100, thread 101",
    ]);
  });

  test("shows stacks, with module and offset where there is no debug information", () => {
    const stack = [site("Draw", "a.cpp", 1), { module: "C:\\game\\game.exe", offset: "0x1a2b" }];
    const related = [{ function: "vkResetFences", message: "reset it", pid: 100, thread: 101, call: 3, stack }];
    const text = formatMessage(finding({ stack, related }));
    expect(text.match(/at Draw \(a\.cpp:1\)\n +from game\.exe\+0x1a2b\n/g)).toHaveLength(2);
    expect(text).toContain("vkResetFences() reset it");
  });

  test("in colour differs by the colours alone", () => {
    const coloured = formatFinding(finding(), { color: true });
    expect(coloured).toContain("\u001b[31mValidation Error");
    expect(stripVTControlCharacters(coloured)).toBe(formatMessage(finding()));
  });
});

describe("the summary", () => {
  test("of a clean run says how much was checked", () => {
    expect(formatSummary(report([]), plain)).toBe("vk-interlock: no findings in 40 calls of 2 processes.");
  });

  test("lists errors first, with their counts", () => {
    const leak = finding({ id: "LEAK-fd", severity: "warning", count: 120, site: undefined });
    expect(formatSummary(report([leak, finding()]), plain).split("\n")).toEqual([
      "vk-interlock: 1 error, 1 warning in 40 calls of 2 processes.",
      `  error     1x ${BACKWARD} in vkQueueSubmit() at Renderer::Submit (/home/game/src/render.cpp:42)`,
      "  warning 120x LEAK-fd in vkQueueSubmit()",
    ]);
  });

  test("of an incomplete run says so, and why", () => {
    const text = formatSummary(report([], { complete: false, reasons: ["No process loaded the layer."] }), plain);
    expect(text).toContain("but the check is incomplete.\n  incomplete: No process loaded the layer.");
  });
});

describe("the application's text", () => {
  test.each([
    ["\u001b[2J", "\\u001b[2J"],
    ["a\r\nb", "a\\r\\nb"],
    ["\u202egnp", "\\u202egnp"],
    [" ::error::x", " \\u003a:error::x"],
    ["a ##[error]x ##vso[y]", "a \\u0023#[error]x \\u0023#vso[y]"],
    ["ns::Draw C:\\src é 😀 影", "ns::Draw C:\\src é 😀 影"],
  ])("%j is printed as %j", (text, shown) => {
    expect(printable(text)).toBe(shown);
  });

  test("adds no line and no command to the log, and survives JSON unchanged", () => {
    const pieces = fc.constantFrom(...HOSTILE, "::", "##[", "\\", '"');
    const lineCount = formatMessage(findingNamed("x")).split("\n").length;
    fc.assert(
      fc.property(fc.string({ unit: pieces, minLength: 1 }), (text) => {
        const hostile = report([findingNamed(text)], { complete: false, reasons: [text] });
        expect(formatMessage(findingNamed(text)).split("\n")).toHaveLength(lineCount);
        for (const output of [formatMessage(findingNamed(text)), formatSummary(hostile, plain), toJson(hostile)]) {
          expect(output).not.toMatch(ACTIVE);
        }
        expect(JSON.parse(toJson(hostile))).toEqual(hostile);
      }),
      { seed: 1, numRuns: 200, examples: [[HOSTILE], ["::error::x"]] },
    );
  });
});
