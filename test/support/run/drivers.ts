/** The drivers, loaders and the Khronos layer that tests run on. To ask for one is to need it: ../needs/need.ts. */
import { existsSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { packageRoot } from "../../../lib/install/paths.ts";
import { need, needLinux } from "../needs/need.ts";
import { findInChromium, findLavapipe } from "../needs/parts.ts";

export type Driver = "lavapipe" | "swiftshader" | "mock" | "test";

export interface Stack {
  /** By default lavapipe, or `test` where that is missing. `mock` does nothing at all; `test` is test/support/driver. */
  driver?: Driver;
  /** Loaded beside the first. The loader decides the order of their physical devices. */
  secondDriver?: Driver;
  /** `current` is Chromium's. */
  loader?: "system" | "current";
  /** Adds the current Khronos validation layer, beneath ours. */
  khronos?: boolean;
}

const KHRONOS_LAYER = "VK_LAYER_KHRONOS_validation";

const libraries = {
  lavapipe: ["lavapipe", "TEST_LAVAPIPE", findLavapipe],
  swiftshader: ["Chromium's SwiftShader", "TEST_SWIFTSHADER", () => findInChromium("libvk_swiftshader.so")],
  mock: ["Chromium's mock driver", "TEST_MOCK_DRIVER", () => findInChromium("libVkICD_mock_icd.so")],
  test: ["the test driver", "TEST_DRIVER_LIBRARY", () => built("libvk_test_driver.so")],
  loader: ["Chromium's Vulkan loader", "TEST_CURRENT_LOADER", () => findInChromium("libvulkan.so.1")],
  khronos: ["Chromium's Khronos layer", "TEST_KHRONOS_LAYER", () => findInChromium("libVkLayer_khronos_validation.so")],
} as const;

function findLibrary(name: keyof typeof libraries): string | undefined {
  const [, setting, find] = libraries[name];
  return process.env[setting] || find();
}

function needLibrary(name: keyof typeof libraries): string {
  const [part, setting] = libraries[name];
  return need(`${part} (${setting} may name its library)`, findLibrary(name));
}

/** For a test that suits `driver` best, but also passes on the test driver. */
export function preferably(driver: Driver): Driver {
  return findLibrary(driver) ? driver : "test";
}

/** A file in build/bin. */
export function built(name: string): string {
  const onWindows = name.endsWith(".so") ? name.replace(/^lib(.*)\.so$/, "$1.dll") : `${name}.exe`;
  const path = join(packageRoot, "build", "bin", process.platform === "win32" ? onWindows : name);
  // Windows builds only some of them.
  if (!existsSync(path)) needLinux();
  if (!existsSync(path)) throw new Error(`${path} is missing. Run \`npm run build\`.`);
  return path;
}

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
      library_path: needLibrary("khronos"),
      api_version: "1.4.0",
      implementation_version: "1",
      description: "The Khronos validation layer",
      instance_extensions: [{ name: "VK_EXT_debug_utils", spec_version: "2" }],
    },
  });
  // Unlike VK_ADD_LAYER_PATH, this hides an older copy that the system may have.
  return { VK_LAYER_PATH: layers, VK_INSTANCE_LAYERS: KHRONOS_LAYER };
}

/** The link lets programs other than vk-script find it, without the rest of Chromium's libraries. */
function currentLoaderVariables(folder: string): Record<string, string> {
  const link = join(folder, "loader", "libvulkan.so.1");
  mkdirSync(dirname(link), { recursive: true });
  if (!existsSync(link)) symlinkSync(needLibrary("loader"), link);
  return { VK_SCRIPT_LOADER: needLibrary("loader"), LD_LIBRARY_PATH: dirname(link) };
}

/** An environment for any Vulkan program, with `stack` and none of the user's own. Manifests go into `folder`. */
export function stackEnvironment(folder: string, stack: Stack = {}): NodeJS.ProcessEnv {
  const manifests = [stack.driver ?? preferably("lavapipe"), stack.secondDriver ?? []].flat().map((driver) =>
    writeManifest(folder, `${driver}.json`, {
      ICD: { library_path: needLibrary(driver), api_version: "1.3.0" },
    }),
  );
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(VK_|GITHUB_ACTIONS$)/.test(name))),
    VK_DRIVER_FILES: manifests.join(delimiter),
    VK_ICD_FILENAMES: manifests.join(delimiter),
    // Turns off Mesa's implicit device-selection layer.
    NODEVICE_SELECT: "1",
    MESA_SHADER_CACHE_DISABLE: "true",
    ...(stack.loader === "current" && currentLoaderVariables(folder)),
    ...(stack.khronos && khronosVariables(folder)),
  };
}
