/** Gives the tests a Windows of their own: a display, a new Wine prefix with our loader in it, and node.exe. */
import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { windowsBuildFolder } from "../../scripts/build/native.ts";
import { startDisplay } from "../support/run/display.ts";
import { NODE_EXE, NODE_FOLDER, NODE_PACKAGE } from "./wine.ts";

/** It cannot be a dependency, as npm installs it on Windows alone unless it is forced to. */
function fetchNode(): void {
  if (existsSync(NODE_EXE)) return;
  const flags = ["--force", "--ignore-scripts", "--no-save", "--no-audit", "--no-fund", "--prefer-offline"];
  execFileSync("npm", ["install", "--prefix", NODE_FOLDER, ...flags, NODE_PACKAGE], { stdio: "pipe" });
}

export default async function setUp(): Promise<() => void> {
  fetchNode();
  // Wine's Vulkan needs a display even to list its devices.
  const display = await startDisplay();
  const root = mkdtempSync(join(tmpdir(), "vk-interlock-wine-"));
  const prefix = join(root, "prefix");
  Object.assign(process.env, {
    DISPLAY: display.name,
    // Wine reads the names of files in the locale's encoding.
    LC_ALL: "C.UTF-8",
    WINEPREFIX: prefix,
    WINEDEBUG: "-all",
    WINEDLLOVERRIDES: "mscoree,mshtml=;winemenubuilder.exe=d",
  });
  const quietly = (command: string, ...args: string[]) => execFileSync(command, args, { stdio: "ignore" });
  const tearDown = (): void => {
    try {
      quietly("wineserver", "-k");
      quietly("wineserver", "-w");
    } finally {
      display.stop();
      rmSync(root, { recursive: true, force: true });
    }
  };
  try {
    mkdirSync(prefix);
    // Wine takes seconds to start, so it stays for a while after its last program.
    quietly("wineserver", "-p120");
    // Node.js refuses the version of Windows that Wine 8 claims by default.
    quietly("winecfg", "-v", "win10");
    // A program that crashes then ends at once with the exception's code, as on Windows, and opens no debugger.
    const debuggerKey = "HKLM\\Software\\Microsoft\\Windows NT\\CurrentVersion\\AeDebug";
    quietly("wine", "reg", "add", debuggerKey, "/v", "Debugger", "/d", "none", "/f");
    const system = join(prefix, "drive_c", "windows", "system32");
    copyFileSync(join(windowsBuildFolder, "loader", "vulkan-1.dll"), join(system, "vulkan-1.dll"));
    process.env.WINEDLLOVERRIDES += ";vulkan-1=n";
  } catch (error) {
    tearDown();
    throw error;
  }
  return tearDown;
}
