/** Finds the drivers, loaders and the Khronos layer that tests run on. Whatever is missing fails the test. */
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { packageRoot } from "../../../lib/install/paths.ts";

export type Driver = "lavapipe" | "swiftshader" | "mock" | "test";

export interface Stack {
  /** lavapipe by default. `mock` does nothing at all; `test` is test/support/driver. */
  driver?: Driver;
  /** Loaded beside the first. The loader decides the order of their physical devices. */
  secondDriver?: Driver;
  /** `current` is Chromium's. */
  loader?: "system" | "current";
  /** Adds the current Khronos validation layer, beneath ours. */
  khronos?: boolean;
}

const KHRONOS_LAYER = "VK_LAYER_KHRONOS_validation";
const listings = new Map<string, string[]>();

function filesOf(debianPackage: string): string[] {
  const files =
    listings.get(debianPackage) ?? execFileSync("dpkg", ["-L", debianPackage], { encoding: "utf8" }).split("\n");
  listings.set(debianPackage, files);
  return files;
}

/** The file that the variable `setting` names, or else the one called `name` in the first package that has it. */
function installed(setting: string, name: string, ...debianPackages: string[]): string {
  const chosen = process.env[setting];
  if (chosen) return chosen;
  for (const debianPackage of debianPackages) {
    const found = filesOf(debianPackage).find((path) => path.endsWith(`/${name}`));
    if (found) return found;
  }
  throw new Error(`${name} is not in the package ${debianPackages[0]}. Set ${setting} to its path.`);
}

function fromChromium(setting: string, name: string): string {
  return installed(setting, name, "chromium", "chromium-common");
}

/** A file in build/bin. */
export function built(name: string): string {
  const path = join(packageRoot, "build", "bin", name);
  if (!existsSync(path)) throw new Error(`${path} is missing. Run \`npm run build\`.`);
  return path;
}

const driverLibraries: Record<Driver, () => string> = {
  lavapipe: () => installed("TEST_LAVAPIPE", "libvulkan_lvp.so", "mesa-vulkan-drivers"),
  swiftshader: () => fromChromium("TEST_SWIFTSHADER", "libvk_swiftshader.so"),
  mock: () => fromChromium("TEST_MOCK_DRIVER", "libVkICD_mock_icd.so"),
  test: () => built("libvk_test_driver.so"),
};

function writeManifest(folder: string, name: string, content: object): string {
  mkdirSync(folder, { recursive: true });
  const path = join(folder, name);
  writeFileSync(path, JSON.stringify({ file_format_version: "1.0.1", ...content }));
  return path;
}

function khronosVariables(folder: string): Record<string, string> {
  const layers = join(folder, "khronos");
  writeManifest(layers, "khronos.json", {
    file_format_version: "1.2.0",
    layer: {
      name: KHRONOS_LAYER,
      type: "GLOBAL",
      library_path: fromChromium("TEST_KHRONOS_LAYER", "libVkLayer_khronos_validation.so"),
      api_version: "1.4.0",
      implementation_version: "1",
      description: "The Khronos validation layer",
      instance_extensions: [{ name: "VK_EXT_debug_utils", spec_version: "2" }],
    },
  });
  // Unlike VK_ADD_LAYER_PATH, this hides an older copy that the system may have.
  return { VK_LAYER_PATH: layers, VK_INSTANCE_LAYERS: KHRONOS_LAYER };
}

/** An environment for any Vulkan program, with `stack` and none of the user's own. Manifests go into `folder`. */
export function stackEnvironment(folder: string, stack: Stack = {}): NodeJS.ProcessEnv {
  const manifests = [stack.driver ?? "lavapipe", stack.secondDriver ?? []].flat().map((driver) =>
    writeManifest(folder, `${driver}.json`, {
      ICD: { library_path: driverLibraries[driver](), api_version: "1.3.0" },
    }),
  );
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(VK_|GITHUB_ACTIONS$)/.test(name))),
    VK_DRIVER_FILES: manifests.join(delimiter),
    VK_ICD_FILENAMES: manifests.join(delimiter),
    // Turns off Mesa's implicit device-selection layer.
    NODEVICE_SELECT: "1",
    MESA_SHADER_CACHE_DISABLE: "true",
    ...(stack.loader === "current" && { VK_SCRIPT_LOADER: fromChromium("TEST_CURRENT_LOADER", "libvulkan.so.1") }),
    ...(stack.khronos && khronosVariables(folder)),
  };
}
