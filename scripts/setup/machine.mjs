/** What this machine has, asked of the machine itself and not of a package manager. */
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, isAbsolute, join } from "node:path";

/**
 * @param {string} command
 * @returns {boolean}
 */
export function hasCommand(command) {
  return spawnSync(command, ["--version"], { stdio: "ignore" }).error === undefined;
}

/** @returns {string | undefined} */
export function findCompiler() {
  return process.env.CXX || ["c++", "g++", "clang++"].find(hasCommand);
}

/** @returns {boolean} */
export function hasStaticRuntime() {
  const { stdout } = spawnSync(findCompiler() ?? "c++", ["-print-file-name=libstdc++.a"], { encoding: "utf8" });
  return isAbsolute(stdout ?? "");
}

/** @returns {boolean} */
export function hasLoader() {
  try {
    process.dlopen({ exports: {} }, "libvulkan.so.1");
  } catch (error) {
    // It is no addon, so this is how Node.js says that the system has found and loaded it.
    return String(error).includes("did not self-register");
  }
  return true;
}

/** @returns {string[]} The manifests in the folders where the Linux loader looks for drivers. */
export function driverManifests() {
  const { XDG_CONFIG_HOME, XDG_CONFIG_DIRS, XDG_DATA_HOME, XDG_DATA_DIRS } = process.env;
  return [
    XDG_CONFIG_HOME || join(homedir(), ".config"),
    XDG_CONFIG_DIRS || "/etc/xdg",
    "/etc",
    XDG_DATA_HOME || join(homedir(), ".local", "share"),
    XDG_DATA_DIRS || "/usr/local/share:/usr/share",
  ]
    .flatMap((list) => list.split(delimiter))
    .map((folder) => join(folder, "vulkan", "icd.d"))
    .filter(existsSync)
    .flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)))
    .filter((path) => path.endsWith(".json"));
}

/** @returns {boolean} */
export function isDriverChosen() {
  return Boolean(process.env.VK_DRIVER_FILES || process.env.VK_ICD_FILENAMES);
}

/** @returns {string | undefined} */
export function lavapipeManifest() {
  const machine = process.arch === "arm64" ? "aarch64" : "x86_64";
  return driverManifests().find((path) => path.endsWith("/lvp_icd.json") || path.endsWith(`/lvp_icd.${machine}.json`));
}
