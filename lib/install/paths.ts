/** Where the package keeps its binaries, manifests and scripts. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** The sources and their compiled copies both lie two folders below the root. */
export const packageRoot: string = join(fileURLToPath(import.meta.url), "..", "..", "..");

/** A platform that binaries are built for. */
export interface Target {
  platform: NodeJS.Platform;
  arch: string;
}

export const host: Target = { platform: process.platform, arch: process.arch };

/** From the top of the chain down. */
export const layers = ["validation", "emulation"] as const;

export type Layer = (typeof layers)[number];

export function layerName(layer: Layer): string {
  return `VK_LAYER_INTERLOCK_${layer}`;
}

export function binaryFolder(target: Target = host): string {
  return join(packageRoot, "prebuilds", `${target.platform}-${target.arch}`);
}

export function libraryPath(layer: Layer, target: Target = host): string {
  const file = target.platform === "win32" ? `VkLayer_interlock_${layer}.dll` : `libVkLayer_interlock_${layer}.so`;
  return join(binaryFolder(target), file);
}

/** Each manifest has a folder to itself, because older loaders order layers by the folders that they find them in. */
export function manifestFolder(layer: Layer, target: Target = host): string {
  return join(binaryFolder(target), layer);
}

export function manifestPath(layer: Layer, target: Target = host): string {
  return join(manifestFolder(layer, target), `VkLayer_interlock_${layer}.json`);
}

/** The implicit layer that brings the checks into a child with layer variables of its own. It shares their library. */
export const CHILDREN_LAYER = "VK_LAYER_INTERLOCK_children";
/** The variable that switches it on, when it is 1. */
export const CHILDREN_SWITCH = "ENABLE_VK_INTERLOCK";

/** Laid out as a folder of XDG_DATA_DIRS, where every Linux loader looks for implicit layers. */
export function implicitRoot(target: Target = host): string {
  return join(binaryFolder(target), "implicit");
}

export function childrenManifestPath(target: Target = host): string {
  return join(implicitRoot(target), "vulkan", "implicit_layer.d", "VkLayer_interlock_children.json");
}

export function addonPath(target: Target = host): string {
  return join(binaryFolder(target), "vk-interlock.node");
}

/** The small Vulkan program that `doctor` runs. */
export function probePath(target: Target = host): string {
  return join(binaryFolder(target), target.platform === "win32" ? "vk-interlock-probe.exe" : "vk-interlock-probe");
}

/** Holds the path of the Node.js that the layer starts its checker with. */
export const nodePathFile: string = join(binaryFolder(), "node-path.txt");

export function packageVersion(): string {
  const { version } = JSON.parse(readFileSync(join(packageRoot, "package.json"), "utf8")) as { version: string };
  return version;
}
