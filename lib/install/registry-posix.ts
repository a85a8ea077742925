import { existsSync, rmSync } from "node:fs";
import { homedir } from "node:os";
import { basename, join } from "node:path";
import { type Layer, layers, libraryPath, manifestPath } from "./paths.ts";
import { apis, copyManifest, type Registry } from "./registry.ts";

function entries(): { layer: Layer; file: string }[] {
  const folders: Record<Layer, string> = {
    validation: process.env.XDG_CONFIG_HOME || join(homedir(), ".config"),
    emulation: process.env.XDG_DATA_HOME || join(homedir(), ".local", "share"),
  };
  return apis.flatMap((api) =>
    layers.map((layer) => ({
      layer,
      file: join(folders[layer], api.toLowerCase(), "explicit_layer.d", basename(manifestPath(layer))),
    })),
  );
}

export const linuxRegistry: Registry = {
  add: () =>
    entries().map(({ layer, file }) => {
      copyManifest(manifestPath(layer), file, libraryPath(layer));
      return file;
    }),

  remove() {
    const files = entries()
      .map(({ file }) => file)
      .filter(existsSync);
    for (const file of files) rmSync(file);
    return files;
  },

  find: () => entries().find(({ layer, file }) => layer === "validation" && existsSync(file))?.file,
};
