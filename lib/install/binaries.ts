/** Whether the package holds binaries for this machine, and building them where it does not. */
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import {
  addonPath,
  binaryFolder,
  childrenManifestPath,
  host,
  layers,
  libraryPath,
  manifestPath,
  packageRoot,
  probePath,
} from "./paths.ts";

const TOOLS = "CMake 3.20 or later and a C++17 compiler (on Debian: apt-get install cmake make g++)";

export const BUILD_REMEDY = `Build from source with \`npx vk-interlock build\`, which needs ${TOOLS}.`;

function requirePlatform(): void {
  if (host.platform !== "linux" && host.platform !== "win32") {
    throw new Error(`The layer runs on Linux and Windows, and this is ${host.platform}. Use one of those.`);
  }
}

/** Throws, with the remedy, unless every file that a live check needs is there. */
export function requireBinaries(): void {
  requirePlatform();
  const libraries = layers.flatMap((name) => [libraryPath(name), manifestPath(name)]);
  const missing = [...libraries, childrenManifestPath(), addonPath(), probePath()].find((path) => !existsSync(path));
  if (missing === undefined) return;
  throw new Error(`The package is not built for ${host.platform}-${host.arch}: ${missing} is missing. ${BUILD_REMEDY}`);
}

function cmake(...args: string[]): void {
  const { status, error } = spawnSync("cmake", args, { stdio: ["ignore", 2, 2] });
  if (error) throw new Error(`CMake is not on PATH. The build needs ${TOOLS}.`);
  if (status !== 0) throw new Error(`The build failed, for the reason above. It needs ${TOOLS}.`);
}

/** The addon's target takes the variables that cmake-js sets. These stand in for it, in a build in `folder`. */
export function addonDefinitions(folder: string, platform: NodeJS.Platform): string[] {
  const require = createRequire(import.meta.url);
  const headers = require("node-api-headers") as { include_dir: string; def_paths: { node_api_def: string } };
  const nodeLibrary = join(folder, "node.lib");
  const variables = {
    CMAKE_JS_INC: `${headers.include_dir};${join(require.resolve("node-addon-api"), "..")}`,
    ...(platform === "win32" && {
      CMAKE_JS_LIB: nodeLibrary,
      CMAKE_JS_NODELIB_TARGET: nodeLibrary,
      CMAKE_JS_NODELIB_DEF: headers.def_paths.node_api_def,
    }),
  };
  return Object.entries(variables).map(([name, value]) => `-D${name}=${value}`);
}

/** Builds the layers, the addon and the probe into the package. */
export function buildFromSource(): void {
  requirePlatform();
  const folder = mkdtempSync(join(tmpdir(), "vk-interlock-build-"));
  const product = ["-DINTERLOCK_TESTS=OFF", `-DINTERLOCK_OUTPUT=${binaryFolder()}`];
  try {
    cmake("-S", packageRoot, "-B", folder, ...product, ...addonDefinitions(folder, host.platform));
    cmake("--build", folder, "--config", "Release", "--target", "product", "--parallel", `${availableParallelism()}`);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
