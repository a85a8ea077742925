import { isElevated } from "../install/elevation.ts";
import { isThisCopy, registeredLibrary } from "../install/registration.ts";

/** Why the variables alone will not load this copy of the layer, if that is so. */
export function elevationProblem(): string | undefined {
  if (!isElevated() || isThisCopy(registeredLibrary())) return undefined;
  return (
    "This process is elevated, so the Vulkan loader ignores VK_LAYER_PATH and VK_ADD_LAYER_PATH. " +
    "Run `vk-interlock register` here once, or use a terminal that is not elevated."
  );
}
