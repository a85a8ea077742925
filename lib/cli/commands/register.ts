import { UsageError } from "../../common/usage-error.ts";
import { requireBinaries } from "../../install/binaries.ts";
import { writeCodeCache } from "../../install/code-cache.ts";
import { layerName } from "../../install/paths.ts";
import { register, unregister } from "../../install/registration.ts";
import { say } from "../../session/log.ts";
import { asUsageError } from "../../session/options.ts";

function change(verb: string, action: () => string[]): string {
  try {
    return action()
      .map((place) => `\n  ${place}`)
      .join("");
  } catch (error) {
    const remedy = "Check that you may write there. `vk-interlock run` and `vk-interlock env` need no registration.";
    throw new UsageError(`Cannot ${verb} the layers: ${asUsageError(error).message}\n${remedy}`);
  }
}

export function registerLayers(): void {
  requireBinaries();
  writeCodeCache();
  const places = change("register", register);
  say(`Registered:${places}\nTo check a program, start it with VK_INSTANCE_LAYERS=${layerName("validation")}`);
}

export function unregisterLayers(): void {
  const places = change("unregister", unregister);
  say(places === "" ? "Nothing was registered." : `Removed:${places}`);
}
