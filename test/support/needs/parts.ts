/** Finds the parts that are not simply programs on `PATH`. None of this asks a package manager. */
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { lavapipeManifest } from "../../../scripts/setup/machine.mjs";
import { findProgram, need } from "./need.ts";

const BROWSERS = ["chromium", "chromium-browser", "google-chrome", "chrome", "msedge"];
const LONGEST_SCRIPT = 65_536;

/** A snap cannot see our temporary files. On Ubuntu, `chromium-browser` is a script that starts one. */
function isSnap(path: string): boolean {
  const real = realpathSync(path);
  if (basename(real) === "snap") return true;
  return statSync(real).size < LONGEST_SCRIPT && readFileSync(real, "utf8").includes("/snap/bin/");
}

function findChromium(): string | undefined {
  return process.env.CHROMIUM || BROWSERS.map(findProgram).find((path) => path && !isSnap(path));
}

export function needChromium(): string {
  return need("Chromium (not a snap; CHROMIUM may name it)", findChromium());
}

/** A library that Chromium ships, beside its program or where Linux distributions move it to. */
export function findInChromium(name: string): string | undefined {
  const browser = findChromium();
  if (!browser || !existsSync(browser)) return undefined;
  const folders = [".", "../lib/chromium", "../lib/chromium-browser", "../lib64/chromium-browser"];
  return folders.map((folder) => join(dirname(realpathSync(browser)), folder, name)).find(existsSync);
}

/** The library that lavapipe's manifest names, if the loader would find that manifest. */
export function findLavapipe(): string | undefined {
  const manifest = lavapipeManifest();
  if (!manifest) return undefined;
  const library: string = JSON.parse(readFileSync(manifest, "utf8")).ICD.library_path;
  // A bare name is for the system's own search.
  return library.includes("/") ? resolve(dirname(manifest), library) : library;
}

/** The words to put before a command so that it runs as root. */
export function needRoot(): string[] {
  if (process.getuid?.() === 0) return [];
  need("root, or sudo without a password", spawnSync("sudo", ["-n", "true"]).status === 0);
  return ["sudo", "-n"];
}
