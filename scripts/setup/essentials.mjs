/** What a job cannot do without. However it was installed, it counts. */
import { aptInstall, canInstall } from "./apt.mjs";
import { driverManifests, findCompiler, hasCommand, hasLoader, hasStaticRuntime, isDriverChosen } from "./machine.mjs";

/** @typedef {{ what: string, isThere(): boolean, debian: string, fedora: string, arch: string, windows?: string }} Essential */

/** @type {Essential[]} */
export const toolchain = [
  { what: "a C++ compiler", isThere: () => Boolean(findCompiler()), debian: "g++", fedora: "gcc-c++", arch: "gcc" },
  {
    what: "CMake",
    isThere: () => hasCommand("cmake"),
    debian: "cmake",
    fedora: "cmake",
    arch: "cmake",
    windows: "Install it, and Visual Studio's C++ build tools.",
  },
  {
    what: "Ninja or Make",
    isThere: () => ["ninja", "make"].some(hasCommand),
    debian: "ninja-build",
    fedora: "ninja-build",
    arch: "ninja",
  },
];

/** @type {Essential[]} */
export const vulkan = [
  {
    what: "a Vulkan loader",
    isThere: hasLoader,
    debian: "libvulkan1",
    fedora: "vulkan-loader",
    arch: "vulkan-icd-loader",
  },
  {
    what: "a Vulkan driver",
    isThere: () => isDriverChosen() || driverManifests().length > 0,
    debian: "mesa-vulkan-drivers",
    fedora: "mesa-vulkan-drivers",
    arch: "vulkan-swrast",
  },
];

/** @type {Essential} */
export const staticRuntime = {
  what: "the static C++ library, which binaries that ship are linked with",
  isThere: hasStaticRuntime,
  debian: "g++",
  fedora: "libstdc++-static",
  arch: "gcc",
};

/**
 * Installs what is missing where apt can. Elsewhere it says what to install.
 * @param {Essential[]} essentials
 */
export function provide(essentials) {
  const onWindows = process.platform === "win32";
  // On Windows, CMake finds the compiler, and the graphics driver brings the loader.
  const lacking = () => [...new Set(essentials)].filter((each) => (!onWindows || each.windows) && !each.isThere());
  let missing = lacking();
  if (missing.length > 0 && canInstall()) {
    aptInstall([...new Set(missing.map(({ debian }) => debian))]);
    missing = lacking();
  }
  if (missing.length === 0) return;

  /** @type {(system: "debian" | "fedora" | "arch") => string} */
  const names = (system) => [...new Set(missing.map((each) => each[system]))].join(" ");
  const advice = onWindows
    ? missing.map(({ windows }) => windows).join(" ")
    : `As root, run one of these:
  Debian, Ubuntu  apt-get install ${names("debian")}
  Fedora          dnf install ${names("fedora")}
  Arch            pacman -S ${names("arch")}`;
  throw new Error(`This machine lacks ${missing.map(({ what }) => what).join("; ")}. ${advice}`);
}
