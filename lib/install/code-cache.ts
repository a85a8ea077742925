import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { packageRoot } from "./paths.ts";

/** Compiles the layer's own checker ahead of time for this Node.js. False if it could not, as in a read-only package. */
export function writeCodeCache(): boolean {
  const script = join(packageRoot, "dist", "hosting", "own-checker.cjs");
  // A cache is tied to V8's flags, and the layer starts its checker with none.
  const env = { ...process.env, NODE_OPTIONS: undefined };
  return (
    spawnSync(process.execPath, [script, "--write-cache"], { env, stdio: "ignore", windowsHide: true }).status === 0
  );
}
