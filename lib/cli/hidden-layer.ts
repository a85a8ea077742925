/** Finds out why a loader that works does not load the layer. */
import { normalize } from "node:path";
import { checkedEnvironment } from "../install/environment.ts";
import { layerName, manifestPath } from "../install/paths.ts";
import { probe } from "./probe.ts";

const LAYER = layerName("validation");
/** The loader names the file in its log. */
const SETTINGS_FILE = /(?:[A-Z]:\\|\/).*vk_loader_settings\.json/;
/** The first loader that knows VK_ADD_LAYER_PATH. */
const ADD_PATH_VERSION = "1.3.207";

/** The cause and its remedy, unless a small program does get the layer under the variables that `run` adds to `base`. */
export function whyHidden(base: NodeJS.ProcessEnv): string | undefined {
  const gets = (env: NodeJS.ProcessEnv) => probe("list", checkedEnvironment({ children: true }, env));
  const { checked, loaderVersion = "", problem, stderr } = gets({ ...base, VK_LOADER_DEBUG: "all" });
  if (checked) return undefined;
  if (base.VK_LOADER_LAYERS_DISABLE && gets({ ...base, VK_LOADER_LAYERS_DISABLE: undefined }).checked) {
    return `VK_LOADER_LAYERS_DISABLE=${base.VK_LOADER_LAYERS_DISABLE} hides the layer. Unset it, or name only other layers in it.`;
  }
  const file = SETTINGS_FILE.exec(stderr)?.[0];
  if (file !== undefined) {
    return (
      `The loader's settings file ${normalize(file)} hides the layer. Vulkan Configurator writes that file: close it, or allow ` +
      `${LAYER} there (its manifest is ${manifestPath("validation")}).`
    );
  }
  if (problem !== undefined) return problem;
  return loaderVersion.localeCompare(ADD_PATH_VERSION, "en", { numeric: true }) < 0
    ? `The loader does not find the layer. Loaders before ${ADD_PATH_VERSION} need \`vk-interlock register\`.`
    : "The loader does not load the layer. VK_LOADER_DEBUG=error,warn,layer says why.";
}
