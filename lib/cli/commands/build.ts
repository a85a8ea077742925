import { buildFromSource } from "../../install/binaries.ts";
import { writeManifests } from "../../install/manifests.ts";
import { binaryFolder, host } from "../../install/paths.ts";
import { say } from "../../session/log.ts";
import { layerSettingsManifest } from "../../settings/index.ts";

export function build(): void {
  buildFromSource();
  writeManifests(host, layerSettingsManifest);
  say(`Built ${binaryFolder()}. \`vk-interlock doctor\` tries it out.`);
}
