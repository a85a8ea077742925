/** Runs tables of programs that must be clean. */
import { beforeAll, test } from "vitest";
import { type Body, type Outcome, type RunOptions, runAll } from "../../support/index.ts";
import { expectClean } from "../rules/harness.ts";

export function testClean(programs: Readonly<Record<string, Body>>, options: RunOptions): void {
  let outcomes: Outcome[] = [];
  beforeAll(async () => {
    outcomes = await runAll(Object.values(programs), { emulate: true, ...options });
  });
  for (const [i, name] of Object.keys(programs).entries()) test(name, () => expectClean(outcomes[i]));
}
