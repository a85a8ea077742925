import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BaselineError, readBaseline, toBaseline } from "../../../lib/report/baseline.ts";
import { BACKWARD, finding, findingNamed, HOSTILE, site } from "./samples.ts";
import { scratch, WINDOWS_SAVES } from "./scratch.ts";

function read(content) {
  const path = join(scratch(), "baseline.json");
  writeFileSync(path, content);
  return readBaseline(path);
}

const from = (name, line = 42, file = "/home/game/src/render.cpp") => ({ site: site(name, file, line) });
const named = (name) => ({ objects: [{ type: "VkSemaphore", handle: "0x99", name }] });
const stripped = (module, offset) => ({ site: { module, offset } });
const accepts = (accepted, later) => read(toBaseline([finding(accepted)])).accepts(finding(later));

test.each([
  ["another run", {}, { pid: 5, thread: 6, call: 7, count: 8, message: "9", related: [], ...named("frame") }],
  ["a moved line", from("f", 1), from("f", 90)],
  ["another checkout", from("f"), from("f", 42, "C:\\ci\\src\\Render.cpp")],
  ["another index", { location: "pSubmits[0].p[1]" }, { location: "pSubmits[12].p[0]" }],
  ["numbered names", named("image 0 at 0x7ffe"), named("image 12 at 0x55ab")],
  ["a new parameter", from("R::f(int)"), from("R::f(std::vector<int, A<int> > const&, void (*)(int)) const")],
  ["an optimizer's clone", from("f"), from("f.constprop.0.isra.0")],
  ["a demangled clone", from("f()"), from("f() [clone .cold]")],
  ["a template", from("f"), from("void f<std::pair<int, int> >(int)")],
  ["another compiler", from("(anonymous namespace)::f()"), from("`anonymous namespace'::f")],
  ["another lambda", from("f()::{lambda()#1}::operator()() const"), from("f()::$_3::operator()() const")],
  ["a rebuild without symbols", stripped("/a/libgame.so.1", "0x10"), stripped("C:\\b\\game.dll", "0x99")],
])("an accepted finding is known again after %s", (_, accepted, later) => {
  expect(accepts(accepted, later)).toBe(true);
});

test.each([
  ["rule", {}, { id: "VUID-other" }],
  ["command", {}, { function: "vkQueueSubmit2" }],
  ["field", {}, { location: "pSubmits[1].pWaitSemaphores[0]" }],
  ["function", from("A::f(int)"), from("B::f(int)")],
  ["file", from("f"), from("f", 42, "/home/game/src/other.cpp")],
  ["object", named("frame"), named("upload")],
  ["module", stripped("/a/game", "0x10"), stripped("/a/libengine.so", "0x10")],
])("a finding with another %s is new", (_, accepted, later) => {
  expect(accepts(accepted, later)).toBe(false);
});

test("one more faulty line in an accepted function is new", () => {
  const baseline = read(toBaseline([finding(from("f", 1)), finding(from("f", 2))]));
  const verdicts = [11, 12, 13, 11, 13].map((line) => baseline.accepts(finding(from("f", line))));
  expect(verdicts).toEqual([true, true, false, true, false]);
  expect(baseline.accepts(finding({ ...from("f", 13), pid: 9 }))).toBe(true);
});

test("the same faults give the same file", () => {
  const first = toBaseline([finding(from("f", 1)), finding(from("g", 2))]);
  expect(toBaseline([finding({ ...from("g", 5), pid: 1 }), finding(from("f", 9)), finding(from("f", 9))])).toBe(first);
  expect(JSON.parse(first)).toMatchObject({ version: 1, findings: [{ id: BACKWARD, caller: "f" }, { caller: "g" }] });
});

test.each([HOSTILE, "lost \ufffd byte", "\ufeffmark"])("any name survives the file: %j", (name) => {
  expect(read(toBaseline([findingNamed(`a${name}`)])).accepts(findingNamed(`a${name}`))).toBe(true);
});

test("a key that is left out matches anything, and comments and a last comma are allowed", () => {
  const baseline = read(`{ "version": 1, "findings": [ // The vendor's code.\n { "id": "${BACKWARD}" }, ] }`);
  expect([finding(), finding(from("g", 3)), finding({ id: "X" })].map(baseline.accepts)).toEqual([true, true, false]);
});

test.each([
  ...WINDOWS_SAVES,
  ["capitals", (text) => text.toUpperCase()],
  ["full-width letters", (text) => text.replace("vkQueue", "ｖｋＱｕｅｕｅ")],
  ["spaces inside the quotes", (text) => text.replace(/"([^"]*)"/g, '" $1 "')],
])("a file saved with %s reads the same", (_, save) => {
  const baseline = read(save(toBaseline([finding(named("café"))])));
  expect([finding(named("café")), finding(named("tea"))].map(baseline.accepts)).toEqual([true, false]);
});

const withEntry = (entry) => `{"version": 1, "findings": [\n${entry}]}`;

test.each([
  [withEntry('{"id": "X", "caler": "f"}'), ':2: unknown key "caler". Did you mean caller?'],
  ['{"version": 1, "finding": []}', ':1: unknown key "finding". Did you mean findings?'],
  ['{"version": 2, "novel": []}', "has version 2, and this release reads version 1. Update vk-interlock."],
  ['{"findings": []}', '"version" is missing'],
  ['{"version": 1}', '"findings" must be a list'],
  ['{"version": 1, "complete": true, "findings": []}', "this is a report, not a baseline"],
  [withEntry('{"caller": "f"}'), ':2: this finding has no "id"'],
  [withEntry('{"id": "X", "ID": "Y"}'), '"id" is given twice'],
  [withEntry('{"id": "X", "file": null}'), '"file" must be text'],
  [withEntry('{"id": "X", "sites": 0}'), '"sites" must be a whole number'],
  [withEntry('{"id": "X", "function": "vkQueueSubmit()"}'), '"vkQueueSubmit()" is no command'],
  [withEntry('"X"'), "a finding must be an object"],
  [withEntry('{"id": "X"}\n{"id": "Y"}'), ":3: this is not valid JSON (comma expected)"],
  [Buffer.from(withEntry('{"id": "é"}'), "latin1"), ":2: this is neither UTF-8 nor UTF-16"],
  ["\n", "the file is empty"],
])("%s is refused", (content, message) => {
  expect(() => read(content)).toThrow(BaselineError);
  expect(() => read(content)).toThrow(message);
});

test("a missing file names the way to make one", () => {
  expect(() => readBaseline(join(scratch(), "none"))).toThrow(/does not exist.*--update-baseline/);
});
