/** Runs programs over the emulation alone. Each states, call by call, what it expects. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import {
  type Body,
  type Device,
  type Operand,
  type Outcome,
  type Program,
  type RunOptions,
  runAll,
  VK,
} from "../../support/index.ts";
import { type Address, Variable } from "../../support/script/assembler.ts";
import { layoutOf } from "../../support/script/encoder.ts";

export const EMULATED = { checker: "none", emulate: true } as const;

/** Long enough for a wait that was wrongly let through to show, as a rule. No test depends on it to pass. */
const PAUSE_NANOSECONDS = 10_000_000;

/** Fails the test unless the program's `actual` is `expected`. */
export function check(p: Program, what: string, actual: Operand, expected: number | bigint): void {
  p.require(p.add(actual, -BigInt(expected)), `${what}, less ${expected},`);
}

export function succeeds(p: Program, what: string, result: Operand): void {
  check(p, what, result, VK.SUCCESS);
}

export function isPending(d: Device, fence: Operand): void {
  check(d.program, "waiting too early", d.waitForFences([fence], { timeout: PAUSE_NANOSECONDS }), VK.TIMEOUT);
}

/** Checks that `fence` is signalled by `release`, and not before. */
export function releases(d: Device, fence: Operand, release: () => unknown): void {
  isPending(d, fence);
  release();
  succeeds(d.program, "waiting for the release", d.waitForFences([fence]));
}

/** Submits a wait, and checks that it is `release` that ends it. */
export function blocksUntil(d: Device, wait: Operand | readonly [Operand, Operand], release: () => unknown): void {
  const fence = d.fence();
  d.queue.submit({ wait: [wait], fence });
  releases(d, fence, release);
}

/** One test for each program, which has to reach its end. With `faulty`, its calls may fail. */
export function testPrograms(programs: Record<string, Body>, options: RunOptions, { faulty = false } = {}): void {
  let outcomes: Outcome[] = [];
  beforeAll(async () => {
    outcomes = await runAll(Object.values(programs), { ...EMULATED, ...options });
  });
  for (const [index, name] of Object.keys(programs).entries()) {
    test(name, () => {
      const { status, stderr, results } = outcomes[index];
      expect(status, stderr).toBe(0);
      if (!faulty) expect(results.filter(({ result }) => result < 0)).toEqual([]);
    });
  }
}

/** Shows each 32-bit member of a struct that a query has filled in, as `label.member`. Read them with `wordsOf`. */
export function showMembers(p: Program, label: string, type: string, struct: Address): void {
  for (const { name, offset } of layoutOf(type).members.slice(2)) {
    // A Variable is a whole, aligned word.
    const word = new Variable(struct.offset + offset - (offset % 8));
    p.show(`${label}.${name}.${offset % 8}`, word);
  }
}

export function wordsOf({ shown }: Outcome, label: string): number[] {
  const members = shown.filter(({ name }) => name.startsWith(`${label}.`));
  return members.map(({ name, value }) => Number(BigInt.asUintN(32, name.endsWith(".4") ? value >> 32n : value)));
}

export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "emulation-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
