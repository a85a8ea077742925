/** CUDA's headers and runtime library, against which a test compiles examples/cuda-interop. */
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const prefix = fileURLToPath(new URL("../../build-tools/cuda", import.meta.url));

/** @returns {string | undefined} The folder that holds `include`, and `lib` or `lib64`. */
export function findCuda() {
  const fetched = join(prefix, "targets", process.arch === "arm64" ? "sbsa-linux" : "x86_64-linux");
  return [process.env.CUDA_PATH, "/usr/local/cuda", "/usr", fetched].find(
    (folder) => folder && existsSync(join(folder, "include", "cuda_runtime_api.h")),
  );
}

export function fetchCuda() {
  if (process.platform !== "linux" || findCuda() !== undefined) return;
  if (spawnSync("micromamba", ["--version"]).error) {
    console.error("There is no micromamba to install CUDA's headers with. CUDA_PATH may name a toolkit.");
    return;
  }
  console.error("Installing CUDA's headers and runtime library from conda-forge into build-tools.");
  const place = ["--prefix", prefix, "--override-channels", "--channel", "conda-forge"];
  const crt = `cuda-crt-dev_linux-${process.arch === "arm64" ? "aarch64" : "64"}`;
  execFileSync("micromamba", ["create", "--yes", "--quiet", ...place, "cuda-version=13", "cuda-cudart-dev", crt], {
    stdio: ["ignore", process.stderr, process.stderr],
  });
}
