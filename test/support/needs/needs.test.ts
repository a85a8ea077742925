import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packageRoot } from "../../../lib/install/paths.ts";

function runSamples(env: NodeJS.ProcessEnv) {
  const vitest = join(packageRoot, "node_modules", "vitest", "vitest.mjs");
  const config = join(packageRoot, "test", "support", "needs", "samples", "vitest.config.ts");
  return spawnSync(process.execPath, [vitest, "run", "--config", config], {
    cwd: packageRoot,
    env: { PATH: process.env.PATH, NO_COLOR: "1", ...env },
    encoding: "utf8",
  });
}

test("what lacks a part is left out and listed, wherever it asks", () => {
  const { status, stdout, stderr } = runSamples({});
  expect(status, stderr).toBe(0);
  expect(stdout).toContain("1 passed | 3 skipped");
  expect(stdout).toMatch(
    /lacks a teapot:\n.*file\.sample\.ts: all of its tests\n.*tests\.sample\.ts: 2 of its tests\n/,
  );
  expect(stdout).toMatch(/lacks the program no-such-program:\n.*tests\.sample\.ts: 1 of its tests\n/);
});

test("with TEST_REQUIRE_ALL it fails", () => {
  const { status, stderr } = runSamples({ TEST_REQUIRE_ALL: "1" });
  expect(status).toBe(1);
  expect(stderr).toContain("This machine lacks the program no-such-program.");
  expect(stderr).toContain("Failed Suites 2");
});
