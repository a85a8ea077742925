/** Compiles programs that include vk_interlock.h, and runs them under the checker. */
import { execFile } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll } from "vitest";
import { packageRoot } from "../../../lib/install/paths.ts";
import type { Report } from "../../../lib/report/finding.ts";
import { launch, needProgram, REPORT, type RunOptions, runArguments, stackEnvironment } from "../../support/index.ts";
import { commandPath } from "../../support/run/launch.ts";

export const include = join(packageRoot, "include");
export const apps = join(packageRoot, "test", "features", "header", "apps");

/** A folder that lasts as long as the test file. */
export function scratch(): string {
  const folder = mkdtempSync(join(tmpdir(), "vk-header-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Gives all that it has printed, and throws if it fails. */
export async function execute(program: string, args: readonly string[], cwd?: string): Promise<string> {
  const { stdout, stderr } = await promisify(execFile)(needProgram(program), args, { cwd });
  return stdout + stderr;
}

export async function check(parent: string, program: readonly string[], options: RunOptions = {}) {
  const folder = mkdtempSync(join(parent, "run-"));
  const command = [process.execPath, commandPath(), ...runArguments(options), "--", ...program] as const;
  const exit = await launch({ command, env: stackEnvironment(folder, options) }, folder).exit;
  const report: Report = JSON.parse(readFileSync(join(folder, REPORT), "utf8"));
  return { ...exit, report, folder };
}

/** The number of the first line of a file that holds `text`. */
export function lineOf(path: string, text: string): number {
  return (
    readFileSync(path, "utf8")
      .split("\n")
      .findIndex((line) => line.includes(text)) + 1
  );
}
