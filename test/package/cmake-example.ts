/** examples/cmake-project, as its user would build and test it. */
import { cpSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { packageRoot } from "../../lib/install/paths.ts";
import { BACKWARD } from "../features/cli/programs.ts";
import { launch } from "../support/index.ts";

/** Copies it to `folder`, builds it with these `definitions`, and holds ctest to the example's README. */
export async function expectExampleToWork(
  folder: string,
  definitions: string[],
  env: NodeJS.ProcessEnv,
): Promise<void> {
  cpSync(join(packageRoot, "examples", "cmake-project"), folder, { recursive: true });
  const exec = (...command: [string, ...string[]]) => launch({ command, env }, folder).exit;
  for (const args of [
    ["-B", "build", "-G", "Ninja", "-DCMAKE_BUILD_TYPE=Debug", ...definitions],
    ["--build", "build"],
  ]) {
    const { status, stdout, stderr } = await exec("cmake", ...args);
    expect(status, stdout + stderr).toBe(0);
  }
  const { status, stdout } = await exec("ctest", "--test-dir", "build", "--output-on-failure");
  const line = readFileSync(join(folder, "frames.cpp"), "utf8").split("VK(vkSignalSemaphore)")[0].split("\n").length;
  expect(stdout).toMatch(/correct \.+ +Passed/);
  expect(stdout).toMatch(/faulty \.+\*+Failed/);
  expect(stdout).toContain(`Validation Error: [ ${BACKWARD} ]`);
  expect(stdout).toContain(`frames.cpp:${line}`);
  expect(existsSync(join(folder, "build", "faulty.html"))).toBe(true);
  expect(status).not.toBe(0);
}
