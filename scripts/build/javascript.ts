import { chmodSync, cpSync, existsSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packageRoot } from "../../lib/install/paths.ts";
import { runPackage } from "./run.ts";

const lib = join(packageRoot, "lib");
const dist = join(packageRoot, "dist");
const stamp = join(dist, ".built");

function filesIn(folder: string): string[] {
  if (!existsSync(folder)) return [];
  return readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) =>
    statSync(join(folder, name)).isFile(),
  );
}

function isCurrent(): boolean {
  const built = statSync(stamp, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  // A folder's time changes when a file in it is removed.
  const inputs = [".", "../tsconfig.json", "../tsconfig.build.json", "../scripts/build/bundle.ts"];
  inputs.push(...readdirSync(lib, { recursive: true, encoding: "utf8" }));
  return inputs.every((name) => statSync(join(lib, name)).mtimeMs < built);
}

/** Compiles lib/ to dist/. Types are left to `npm run typecheck`, so that a type error does not stop a test run. */
export function buildJavaScript(): void {
  if (isCurrent()) return;
  runPackage("typescript/bin/tsc", ["--project", "tsconfig.build.json", "--noCheck"]);
  const sources = new Set(filesIn(lib));
  for (const name of filesIn(dist)) {
    if (!sources.has(name) && !sources.has(name.replace(/\.(js|d\.ts)$/, ".ts"))) rmSync(join(dist, name));
  }
  for (const name of sources) {
    if (!/\.[jt]s$/.test(name)) cpSync(join(lib, name), join(dist, name));
  }
  runPackage("jiti/lib/jiti-cli.mjs", [join(packageRoot, "scripts", "build", "bundle.ts")]);
  // npm sets this when it installs the package, but not for `npx vk-interlock` in the checkout.
  chmodSync(join(dist, "cli", "main.js"), 0o755);
  writeFileSync(stamp, "");
}
