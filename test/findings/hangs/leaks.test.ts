import { beforeAll, describe, expect, test } from "vitest";
import { built, nativeLauncher, type Outcome, type Program, type RunOptions, runAll } from "../../support/index.ts";
import { expectClean } from "../rules/harness.ts";
import { leakCases } from "./leak-cases.ts";

const withoutKcmp: RunOptions["launcher"] = (folder, options) => {
  const { command, env } = nativeLauncher(folder, options);
  return { command: [built("without-kcmp"), ...command], env };
};

const stacks: Record<string, RunOptions> = {
  "the emulation": { driver: "test", emulate: true },
  "SwiftShader's own descriptors": { driver: "swiftshader" },
  "SwiftShader where kcmp is forbidden": { driver: "swiftshader", launcher: withoutKcmp },
};

describe.for(Object.keys(stacks))("on %s", (name) => {
  const options = stacks[name];
  const cases = leakCases.filter(({ native }) => native || options.emulate);
  let outcomes: Outcome[];
  beforeAll(async () => {
    const bodies = cases.flatMap(({ body }) => [true, false].map((faulty) => (p: Program) => body(p, faulty)));
    outcomes = await runAll(bodies, { ...options, lifetime: 120 });
  });

  cases.forEach(({ id, title, message }, i) => {
    test(`${id}: ${title}`, () => {
      const [faulty, twin] = outcomes.slice(2 * i);
      expect(faulty.status, faulty.stderr).toBe(0);
      expect(faulty.findings).toMatchObject([
        { id, severity: "warning", count: 1, message: expect.stringMatching(message) },
      ]);
      expectClean(twin);
    });
  });
});
