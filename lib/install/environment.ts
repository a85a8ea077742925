/** The variables that make the loader put our layers into a program. */
import { delimiter } from "node:path";
import {
  CHILDREN_SWITCH,
  childrenManifestPath,
  implicitRoot,
  type Layer,
  layerName,
  libraryPath,
  manifestFolder,
  manifestPath,
} from "./paths.ts";

export type Environment = Readonly<Record<string, string | undefined>>;

export interface LayerOptions {
  /** Adds the emulation, which takes its place directly beneath the checks. */
  emulate?: boolean;
  /** The address of a running checker. Without one, the layer starts its own. */
  channel?: string;
  /** Also checks a child that replaces the layer variables. `base` then has to be the program's real environment. */
  children?: boolean;
}

const windows = process.platform === "win32";

/** What an unset or empty XDG_DATA_DIRS stands for. */
const DEFAULT_DATA_FOLDERS = "/usr/local/share:/usr/share";

/** The Windows loader cannot list a folder whose path has a letter beyond ASCII, but it can open a file there. */
function searchEntry(layer: Layer): string {
  return windows ? manifestPath(layer) : manifestFolder(layer);
}

/** The key under which `environment` holds a variable. Windows ignores the case of names. */
export function keyOf(environment: Environment, name: string): string {
  if (!windows) return name;
  return Object.keys(environment).find((key) => key.toUpperCase() === name) ?? name;
}

/** Only the variables to set. The user's own layers and layer folders in `base` stay in force. */
export function layerVariables(options: LayerOptions = {}, base: Environment = process.env): Record<string, string> {
  const variables: Record<string, string> = {};
  const surround = (name: string, first: string[], last: string[], fallback = ""): void => {
    const key = keyOf(base, name);
    const theirs = (base[key] || fallback).split(delimiter).filter((entry) => !["", ...first, ...last].includes(entry));
    variables[key] = [...first, ...theirs, ...last].join(delimiter);
  };
  // The loader ignores VK_ADD_LAYER_PATH while VK_LAYER_PATH is set, even to nothing.
  const folders = base[keyOf(base, "VK_LAYER_PATH")] === undefined ? "VK_ADD_LAYER_PATH" : "VK_LAYER_PATH";
  surround(folders, [searchEntry("validation")], [searchEntry("emulation")]);
  surround("VK_INSTANCE_LAYERS", [layerName("validation")], options.emulate ? [layerName("emulation")] : []);
  // vk_interlock.h loads it in a process that has no instance.
  variables.VK_INTERLOCK_LIBRARY = libraryPath("validation");
  if (options.children) {
    variables[CHILDREN_SWITCH] = "1";
    // It comes last, so that the checks stay beneath overlays and other implicit layers, as they are without it.
    if (!windows) surround("XDG_DATA_DIRS", [], [implicitRoot()], DEFAULT_DATA_FOLDERS);
    // Loaders know these two from 1.3.296 on. The first hides every other place.
    if (base[keyOf(base, "VK_IMPLICIT_LAYER_PATH")] !== undefined)
      surround("VK_IMPLICIT_LAYER_PATH", [], [childrenManifestPath()]);
    else if (windows) surround("VK_ADD_IMPLICIT_LAYER_PATH", [], [childrenManifestPath()]);
  }
  if (options.channel !== undefined) variables.VK_INTERLOCK_CHANNEL = options.channel;
  else variables.VK_INTERLOCK_NODE = base.VK_INTERLOCK_NODE || process.execPath;
  return variables;
}

/** The whole environment for a program that is to be checked. */
export function checkedEnvironment(options: LayerOptions = {}, base: Environment = process.env): NodeJS.ProcessEnv {
  return { ...base, ...layerVariables(options, base) };
}
