/** A few hundred random programs under both layers. `npm run test:differential` runs 10,000. */
import { beforeAll, expect, test } from "vitest";
import { faults } from "../../support/reference/steps.ts";
import { type Comparison, compare, RIGHT } from "./compare.ts";
import { UNEXPLAINED } from "./kinds.ts";

const PROGRAMS = 300;

let comparison: Comparison;

beforeAll(async () => {
  comparison = await compare(0, PROGRAMS);
});

test("our layer raises no false alarm, and misses only what it is known to", () => {
  const unexplained = comparison.results.filter(({ ours }) => ours.kind === UNEXPLAINED);
  expect(unexplained.map(({ ours }) => ours.account).join("\n\n")).toBe("");
});

test("our layer finds every kind of fault", () => {
  const found = comparison.results.filter(({ ours }) => ours.kind === RIGHT).map(({ program }) => program.fault?.kind);
  expect(faults.filter((fault) => !found.includes(fault))).toEqual([]);
});

test("all three ways of waiting give the same findings", () => {
  expect(comparison.block.length).toBeGreaterThan(PROGRAMS / 4);
  expect(comparison.stream).toEqual(comparison.block);
  expect(comparison.deferred).toEqual(comparison.block);
});

test("a callback hears in deferred mode all that it hears in block mode", () => {
  expect(comparison.heard.block.length).toBeGreaterThan(PROGRAMS / 4);
  expect(comparison.heard.deferred).toEqual(comparison.heard.block);
});

// Its version is the system's, and a new one may go wrong in new ways. Many differences would speak against the reference.
test("the Khronos layer bears the reference out", () => {
  const verdicts = comparison.results.map(({ khronos }) => khronos);
  const unexplained = verdicts.filter(({ kind }) => kind === UNEXPLAINED).map(({ account }) => account);
  expect(unexplained.length, unexplained.join("\n\n")).toBeLessThan(PROGRAMS / 20);
  expect(verdicts.filter(({ kind }) => kind === RIGHT).length).toBeGreaterThan(PROGRAMS * 0.7);
});
