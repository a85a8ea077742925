/** Runs the layer with no loader, through apps/bare_chain.cpp. */
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { libraryPath, packageRoot } from "../../../lib/install/paths.ts";
import { built } from "../../support/index.ts";

/** Copies the program and the layer into `folder`, where any user can read them, beside a checker that is empty. */
export function copyBareChain(folder: string): [program: string, layer: string] {
  const program = join(folder, "vk-bare-chain");
  const layer = join(folder, relative(packageRoot, libraryPath("validation")));
  cpSync(built("vk-bare-chain"), program);
  cpSync(libraryPath("validation"), layer);
  mkdirSync(join(folder, "dist", "hosting"), { recursive: true });
  writeFileSync(join(folder, "dist", "hosting", "own-checker.cjs"), "\n");
  spawnSync("chmod", ["-R", "a+rX", folder]);
  return [program, layer];
}

/** Runs a command with no variables but `env`. */
export function runBare([command, ...args]: readonly string[], env: NodeJS.ProcessEnv = {}) {
  const { status, stdout, stderr, error } = spawnSync(command, args, { env, encoding: "utf8", timeout: 60_000 });
  if (status !== 0) throw new Error(`${command} ended with ${status}. ${error ?? stderr}`);
  return { stdout, stderr };
}
