/**
 * `node scripts/setup.mjs [GROUP…]` installs whatever is missing of the npm packages, and of the system packages in the
 * named groups. It runs before anything is installed, so it is plain JavaScript and imports only Node.js itself.
 */
import { installNpmPackages } from "./setup/npm.mjs";
import { installSystemPackages } from "./setup/system.mjs";

try {
  if (Number.parseInt(process.versions.node, 10) < 20) {
    throw new Error(`Node.js 20 or later is needed, and this is ${process.version}. Get it from https://nodejs.org.`);
  }
  if (process.platform !== "linux" && process.platform !== "win32") {
    const system = process.platform === "darwin" ? "macOS" : process.platform;
    throw new Error(
      `vk-interlock runs on Linux and Windows, not on ${system}. Use a Linux container or virtual machine.`,
    );
  }
  installSystemPackages(process.argv.slice(2));
  installNpmPackages();
} catch (error) {
  console.error(`Set-up failed. ${error instanceof Error ? error.message : error}`);
  process.exit(1);
}
