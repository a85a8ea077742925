/** Starts a command with the observer of Direct3D 12 in it. */
import { join } from "node:path";
import { UsageError } from "../common/usage-error.ts";
import { binaryFolder } from "../install/paths.ts";

/** The launcher, which takes a program and its arguments, and ends as that does. */
export function d3d12Launcher(): string {
  if (process.platform === "win32") return join(binaryFolder(), "vk-interlock-d3d12.exe");
  throw new UsageError("Direct3D 12 can be observed only on Windows. Under Wine, run this with Node.js for Windows.");
}
