/** Installs packages on Debian and its relatives. */
import { spawnSync } from "node:child_process";
import { hasCommand } from "./machine.mjs";

/** @returns {boolean} */
export function hasApt() {
  return process.platform === "linux" && hasCommand("dpkg-query") && hasCommand("apt-get");
}

/** @returns {boolean} */
export function canInstall() {
  return hasApt() && (process.getuid?.() === 0 || hasCommand("sudo"));
}

/**
 * @param {string[]} packages
 * @returns {string[]} Those that are not installed.
 */
export function missingOf(packages) {
  // biome-ignore lint/suspicious/noTemplateCurlyInString: this is dpkg's own syntax
  const format = "${db:Status-Status} ${Package}\n";
  const { stdout } = spawnSync("dpkg-query", ["--show", "--showformat", format, ...packages], { encoding: "utf8" });
  const lines = new Set(stdout.split("\n"));
  return packages.filter((name) => !lines.has(`installed ${name}`));
}

/**
 * @param {string[]} args
 * @returns {boolean}
 */
function aptGet(...args) {
  const command = ["DEBIAN_FRONTEND=noninteractive", "apt-get", "-q", "-o", "DPkg::Lock::Timeout=120", ...args];
  /** @type {import("node:child_process").SpawnSyncOptions} */
  const options = { stdio: ["inherit", process.stderr, process.stderr] };
  const root = process.getuid?.() === 0;
  return spawnSync(root ? "env" : "sudo", root ? command : ["env", ...command], options).status === 0;
}

/** One unreachable source fails the update, and may have nothing to do with our packages. So its status is ignored. */
export function updateLists() {
  aptGet("update");
}

/**
 * Leaves out a name that is no package here. On Ubuntu `chromium` is such a name, and apt would install a snap for it.
 * @param {string[]} packages
 */
export function aptInstall(packages) {
  const byHand = `As root, run: apt-get update && apt-get install ${packages.join(" ")}`;
  if (!canInstall()) throw new Error(`System packages are missing, and there is no sudo. ${byHand}`);
  console.error(`Installing with ${process.getuid?.() === 0 ? "" : "sudo "}apt-get: ${packages.join(" ")}`);
  updateLists();
  const { stdout } = spawnSync("apt-cache", ["show", "--no-all-versions", ...packages], { encoding: "utf8" });
  const records = new Set(stdout.split("\n"));
  const offered = packages.filter((name) => records.has(`Package: ${name}`));
  if (records.size < 2 && packages.length > 1) throw new Error(`apt knows none of these packages. ${byHand}`);
  for (const name of packages) if (!offered.includes(name)) console.error(`This system has no package ${name}.`);
  if (offered.length > 0 && !aptGet("install", "--yes", "--no-install-recommends", ...offered))
    throw new Error(`apt-get failed. ${byHand}`);
}
