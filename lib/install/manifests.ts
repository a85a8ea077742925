/**
 * The manifests through which the loader finds our layers.
 *
 * They serve the Vulkan SC loader too. It looks in folders of its own, but reads the same format, and like the Vulkan
 * loader it skips a manifest whose `api_version` names an API variant.
 */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, relative } from "node:path";
import {
  CHILDREN_LAYER,
  CHILDREN_SWITCH,
  childrenManifestPath,
  type Layer,
  layerName,
  libraryPath,
  manifestPath,
  type Target,
} from "./paths.ts";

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

function manifest(name: string, description: string, details: Record<string, unknown>): Manifest {
  return {
    file_format_version: "1.2.0",
    layer: {
      name,
      type: "GLOBAL",
      library_path: "",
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
  const write = (path: string, layer: Layer, content: Manifest): void => {
    // The loader takes a path with none of its platform's own separators for a bare name.
    content.layer.library_path = relative(dirname(path), libraryPath(layer, target)).replace(
      /[\\/]/g,
      windows ? "\\" : "/",
    );
    const text = `${JSON.stringify(content, null, 2)}\n`;
    mkdirSync(dirname(path), { recursive: true });
    // A build may run while programs are starting, and a loader must not meet a half-written file.
    if (!existsSync(path) || readFileSync(path, "utf8") !== text) writeFileSync(path, text);
  };
  const checks = manifest(layerName("validation"), "vk-interlock: checks submission, semaphores and fences", {
    platforms: ["WINDOWS", "LINUX"],
    instance_extensions: instanceExtensions,
    features: { settings },
  });
  const emulation = manifest(
    layerName("emulation"),
    "vk-interlock: external semaphores and fences for drivers that lack them",
    {
      device_extensions: emulatedExtensions.filter(({ name }) => !(windows && name.endsWith("_fd"))),
    },
  );
  const children = manifest(CHILDREN_LAYER, "vk-interlock: checks the children of `vk-interlock run`", {
    functions: { vkNegotiateLoaderLayerInterfaceVersion: "vkNegotiateInterlockChildren" },
    enable_environment: { [CHILDREN_SWITCH]: "1" },
    disable_environment: { DISABLE_VK_INTERLOCK: "1" },
  });
  write(manifestPath("validation", target), "validation", checks);
  write(manifestPath("emulation", target), "emulation", emulation);
  write(childrenManifestPath(target), "validation", children);
}
