import { aptInstall, hasApt, missingOf } from "./apt.mjs";
import { fetchCuda } from "./cuda.mjs";
import { provide, staticRuntime, toolchain, vulkan } from "./essentials.mjs";
import { fetchNewestNode, fetchPiglit } from "./tools.mjs";

const build = ["g++", "cmake", "ninja-build"];
const lavapipe = ["libvulkan1", "mesa-vulkan-drivers"];
const display = ["xvfb", "xauth"];
const mingw = [...build, "g++-mingw-w64-x86-64-posix"];

/**
 * What each job cannot do without, on any system.
 * @type {Record<string, import("./essentials.mjs").Essential[]>}
 */
const essentials = {
  build: toolchain,
  vulkan: [...toolchain, ...vulkan],
  test: [...toolchain, ...vulkan],
  prebuild: [staticRuntime],
  archive: [...toolchain, staticRuntime],
};

/**
 * The Debian packages that let a job do all that it can.
 * @type {Record<string, string[]>}
 */
const groups = {
  build: [],
  vulkan: [],
  archive: [],
  // Chromium brings SwiftShader, the mock driver, a current loader and the current Khronos layer.
  test: [
    ...build,
    ...lavapipe,
    ...display,
    "libvulkan-dev",
    "chromium",
    // For llvm-symbolizer, one of the two that findings get their source lines from.
    "llvm",
    "vulkan-tools",
    "ffmpeg",
    "mesa-utils",
    "libgl1-mesa-dri",
    "vkd3d-demos",
    // vk_interlock.h is compiled with these too.
    "clang",
    "g++-mingw-w64-x86-64-posix",
    // For piglit.
    "libwaffle-1-0",
    "libegl1",
    "libxkbcommon0",
  ],
  mingw,
  wine: [...mingw, ...lavapipe, ...display, "libvulkan-dev", "chromium", "wine", "wine64", "directx-headers-dev"],
  prebuild: ["g++", "make", "python3"],
  lint: ["clang-format", "clang-tidy"],
};

/**
 * Provides what the groups need. Only on Debian and its relatives can it install system packages.
 * @param {string[]} names
 */
export function installSystemPackages(names) {
  const packages = new Set(
    names.flatMap((name) => {
      const group = groups[name];
      if (!group) throw new Error(`There is no group "${name}". The groups are ${Object.keys(groups).join(", ")}.`);
      return group;
    }),
  );
  if (packages.size > 0 && hasApt()) {
    const missing = missingOf([...packages]);
    if (missing.length > 0) aptInstall(missing);
  } else if (packages.size > 0 && process.platform === "linux") {
    console.error(`There is no apt here. The job uses the like of these Debian packages: ${[...packages].join(" ")}`);
  }
  provide(names.flatMap((name) => essentials[name] ?? []));
  if (names.includes("test")) {
    fetchPiglit();
    fetchNewestNode();
    fetchCuda();
  }
}
