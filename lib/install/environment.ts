/** The variables that make the loader put our layers into a program. */
import { delimiter } from "node:path";
import { layerName, libraryPath, manifestFolder } from "./paths.ts";

export type Environment = Readonly<Record<string, string | undefined>>;

export interface LayerOptions {
  /** Puts the emulation beneath every other layer. */
  emulate?: boolean;
  /** The address of a running checker. Without one, the layer starts its own. */
  channel?: string;
}

/** The key under which `environment` holds a variable. Windows ignores the case of names. */
function keyOf(environment: Environment, name: string): string {
  if (process.platform !== "win32") return name;
  return Object.keys(environment).find((key) => key.toUpperCase() === name) ?? name;
}

/** Only the variables to set. The user's own layers and layer folders in `base` stay, between our two. */
export function layerVariables(options: LayerOptions = {}, base: Environment = process.env): Record<string, string> {
  const variables: Record<string, string> = {};
  const surround = (name: string, first: string[], last: string[]): void => {
    const key = keyOf(base, name);
    const theirs = (base[key] ?? "").split(delimiter).filter((entry) => !["", ...first, ...last].includes(entry));
    variables[key] = [...first, ...theirs, ...last].join(delimiter);
  };
  // The loader ignores VK_ADD_LAYER_PATH while VK_LAYER_PATH is set, even to nothing.
  const folders = base[keyOf(base, "VK_LAYER_PATH")] === undefined ? "VK_ADD_LAYER_PATH" : "VK_LAYER_PATH";
  surround(folders, [manifestFolder("validation")], [manifestFolder("emulation")]);
  surround("VK_INSTANCE_LAYERS", [layerName("validation")], options.emulate ? [layerName("emulation")] : []);
  // vk_interlock.h loads it in a process that has no instance.
  variables.VK_INTERLOCK_LIBRARY = libraryPath("validation");
  if (options.channel !== undefined) variables.VK_INTERLOCK_CHANNEL = options.channel;
  else variables.VK_INTERLOCK_NODE = base.VK_INTERLOCK_NODE || process.execPath;
  return variables;
}

/** The whole environment for a program that is to be checked. */
export function checkedEnvironment(options: LayerOptions = {}, base: Environment = process.env): NodeJS.ProcessEnv {
  return { ...base, ...layerVariables(options, base) };
}
