/**
 * The manifests through which the loader finds our layers.
 *
 * They serve the Vulkan SC loader too. It looks in folders of its own, but reads the same format, and like the Vulkan
 * loader it skips a manifest whose `api_version` names an API variant.
 */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { type Layer, layerName, libraryPath, manifestFolder, manifestPath, type Target } from "./paths.ts";

export interface Manifest {
  file_format_version: string;
  layer: { name: string; library_path: string; [key: string]: unknown };
}

const instanceExtensions = [
  { name: "VK_EXT_debug_report", spec_version: "10" },
  { name: "VK_EXT_debug_utils", spec_version: "2" },
  { name: "VK_EXT_layer_settings", spec_version: "2" },
];

const emulatedExtensions = [
  { name: "VK_KHR_external_semaphore_win32", spec_version: "1" },
  { name: "VK_KHR_external_semaphore_fd", spec_version: "1" },
  { name: "VK_KHR_external_fence_win32", spec_version: "1" },
  { name: "VK_KHR_external_fence_fd", spec_version: "1" },
  { name: "VK_NV_external_sci_sync", spec_version: "2" },
  { name: "VK_NV_external_sci_sync2", spec_version: "1" },
  { name: "VK_KHR_external_memory_win32", spec_version: "1" },
  { name: "VK_KHR_win32_keyed_mutex", spec_version: "1" },
  { name: "VK_NV_external_memory_sci_buf", spec_version: "2" },
];

function manifest(
  layer: Layer,
  description: string,
  details: { library_path: string; [key: string]: unknown },
): Manifest {
  return {
    file_format_version: "1.2.0",
    layer: {
      name: layerName(layer),
      type: "GLOBAL",
      api_version: "1.4.360",
      implementation_version: "1",
      description,
      ...details,
    },
  };
}

/** Writes the manifests beside the binaries of `target`. `settings` describes the layer's settings to vkconfig. */
export function writeManifests(target: Target, settings: unknown): void {
  const windows = target.platform === "win32";
  // The loader takes a path with none of its platform's own separators for a bare name.
  const library = (layer: Layer): string => `..${windows ? "\\" : "/"}${basename(libraryPath(layer, target))}`;
  const manifests: Record<Layer, Manifest> = {
    validation: manifest("validation", "vk-interlock: checks submission, semaphores and fences", {
      library_path: library("validation"),
      platforms: ["WINDOWS", "LINUX"],
      instance_extensions: instanceExtensions,
      features: { settings },
    }),
    emulation: manifest("emulation", "vk-interlock: external semaphores and fences for drivers that lack them", {
      library_path: library("emulation"),
      device_extensions: emulatedExtensions.filter(({ name }) => !(windows && name.endsWith("_fd"))),
    }),
  };
  for (const [layer, content] of Object.entries(manifests) as [Layer, Manifest][]) {
    mkdirSync(manifestFolder(layer, target), { recursive: true });
    const [path, text] = [manifestPath(layer, target), `${JSON.stringify(content, null, 2)}\n`];
    // A build may run while programs are starting, and a loader must not meet a half-written file.
    if (!existsSync(path) || readFileSync(path, "utf8") !== text) writeFileSync(path, text);
  }
}
