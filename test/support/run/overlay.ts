/** The manifest of ../apps/overlay.cpp. */
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

export const OVERLAY = "VK_LAYER_TEST_overlay";

/** Writes it where a Linux loader finds it through `XDG_DATA_HOME=root`, and returns its path. */
export function installOverlay(root: string, library: string): string {
  const folder = join(root, "vulkan", "implicit_layer.d");
  const layer = {
    name: OVERLAY,
    type: "GLOBAL",
    library_path: library,
    api_version: "1.4.0",
    implementation_version: "1",
    description: "An overlay",
    functions: { vkNegotiateLoaderLayerInterfaceVersion: "OverlayNegotiate" },
    disable_environment: { DISABLE_OVERLAY: "1" },
  };
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "overlay.json"), JSON.stringify({ file_format_version: "1.2.0", layer }, null, 2));
  return join(folder, "overlay.json");
}
