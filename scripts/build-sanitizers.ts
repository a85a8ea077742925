/**
 * Builds what `npm run test:sanitizers` runs: the channel and the layer under ThreadSanitizer, and a copy of the package
 * whose layers and addon are built with AddressSanitizer and UBSan. The ordinary build must be there, and is left as it is.
 */
import { cpSync, mkdirSync, rmSync, symlinkSync } from "node:fs";
import { join, relative } from "node:path";
import { binaryFolder, packageRoot } from "../lib/install/paths.ts";
import { buildWithSanitizers, nativeBuildFolder } from "./build/native.ts";

const folder = join(packageRoot, "build-sanitizers");
const [address, copy, logs] = [join(folder, "address"), join(folder, "package"), join(folder, "logs")];

const product = ["VkLayer_interlock_validation", "VkLayer_interlock_emulation", "addon"];
buildWithSanitizers(address, "address,undefined", [...product, "canary"]);
buildWithSanitizers(join(folder, "thread"), "thread", [
  "channel-stress",
  "canary",
  "vk-recording-stress",
  "VkLayer_interlock_validation",
]);

for (const stale of [copy, logs]) rmSync(stale, { recursive: true, force: true });
mkdirSync(logs);
const binaries = relative(packageRoot, binaryFolder());
for (const name of ["package.json", "dist", "lib", "scripts", "test", binaries]) {
  cpSync(join(packageRoot, name), join(copy, name), { recursive: true });
}
cpSync(join(address, "prebuilds"), join(copy, binaries), { recursive: true });
symlinkSync(nativeBuildFolder, join(copy, "build"));
