/** `npm run demo`: builds the product and examples/demo, and checks each program there, faulty and mended. */
import { spawnSync } from "node:child_process";
import { join, relative } from "node:path";
import { packageRoot } from "../lib/install/paths.ts";
import { buildJavaScript } from "./build/javascript.ts";
import { buildManifests } from "./build/manifests.ts";
import { buildNative, nativeBuildFolder } from "./build/native.ts";
import { isDriverChosen, lavapipeManifest } from "./setup/machine.mjs";

const programs = ["frames-demo", "interop-demo"];

buildNative(["product", ...programs]);
buildManifests();
buildJavaScript();

// The faulty program is safest on a software driver. Without one, it runs on whatever the loader finds.
const manifest = process.platform === "linux" && !isDriverChosen() ? lavapipeManifest() : undefined;
// Mesa's device-selection layer has nothing to choose from here, and complains when there is no desktop.
const lavapipe = { VK_DRIVER_FILES: manifest, VK_ICD_FILENAMES: manifest, NODEVICE_SELECT: "1" };
const env = { ...process.env, ...(manifest && lavapipe) };
const runs = programs.flatMap((name) => {
  const program = relative(packageRoot, join(nativeBuildFolder, "bin", name));
  return [
    { program, variant: "faulty", expected: 1 },
    { program, variant: "mended", expected: 0 },
  ];
});

for (const { program, variant, expected } of runs) {
  const args = ["run", "--emulate", "--", program, variant];
  console.log(`\n$ vk-interlock ${args.join(" ")}`);
  const { status } = spawnSync(process.execPath, ["dist/cli/main.js", ...args], {
    cwd: packageRoot,
    env,
    stdio: "inherit",
  });
  if (status !== expected) {
    console.error(`That ended with status ${status}, not ${expected}. Run \`npx vk-interlock doctor\` to learn why.`);
    process.exit(1);
  }
}
console.log("\nThe mistakes are marked in examples/demo/frames.cpp and interop.cpp. Check your own program with:");
console.log("  npx vk-interlock run -- ./your-program");
