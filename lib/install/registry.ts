/** The places where a system's loaders look for layers. */
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import type { Manifest } from "./manifests.ts";

export interface Registry {
  /** Enters this package's layers, in place of any earlier ones. Returns a line for each thing that it wrote. */
  add(): string[];
  /** Likewise, for each thing that it removed. */
  remove(): string[];
  /** The manifest of the checking layer that a loader in this process would find. */
  find(): string | undefined;
}

export const apis = ["Vulkan", "VulkanSC"] as const;

/** Copies one of our manifests to `file`, from where it needs the whole path of its library. */
export function copyManifest(source: string, file: string, library: string): void {
  const manifest = JSON.parse(readFileSync(source, "utf8")) as Manifest;
  manifest.layer.library_path = library;
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, `${JSON.stringify(manifest, null, 2)}\n`);
}
