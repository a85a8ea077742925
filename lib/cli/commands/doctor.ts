/** Walks from Node.js to a caught fault, and stops at the first step that the rest depends on. */
import { existsSync } from "node:fs";
import { run } from "../../api/run.ts";
import { requireBinaries } from "../../install/binaries.ts";
import { checkedEnvironment, layerVariables } from "../../install/environment.ts";
import { binaryFolder, layerName, libraryPath, packageVersion, probePath } from "../../install/paths.ts";
import { registeredLibrary } from "../../install/registration.ts";
import { printable } from "../../report/printable.ts";
import { EXIT_UNCHECKED } from "../../session/exit-status.ts";
import { writeLine } from "../../session/log.ts";
import { asUsageError } from "../../session/options.ts";
import { elevationProblem } from "../elevation.ts";
import { type Device, probe } from "../probe.ts";

const KNOWN_FAULT = "VUID-vkQueueSubmit-fence-00063";

const EXTENSIONS = [
  "VK_KHR_timeline_semaphore",
  "VK_KHR_external_semaphore_fd",
  "VK_KHR_external_semaphore_win32",
  "VK_KHR_external_fence_fd",
  "VK_KHR_external_fence_win32",
  "VK_KHR_win32_keyed_mutex",
  "VK_NV_external_sci_sync",
  "VK_NV_external_sci_sync2",
];

function print(mark: "ok" | "note" | "FAIL" | "", text: string): void {
  writeLine(1, `${mark.padEnd(5)} ${printable(text)}`);
}

function must(problem: string | undefined): void {
  if (problem !== undefined) throw new Error(problem);
}

/** The user's own settings could mute the known fault, or have their reports replaced by ours. */
function plainEnvironment(): NodeJS.ProcessEnv {
  const settings = /^VK_(INTERLOCK_(?!NODE$)|LAYER_(?!PATH$)|INSTANCE_LAYERS$)/i;
  const kept = Object.entries(process.env).filter(([name]) => !settings.test(name));
  return { ...Object.fromEntries(kept), VK_INTERLOCK_LOG_FILENAME: "stderr" };
}

function describeDevice({ name, version, extensions }: Device, emulated: Device | undefined): void {
  print("ok", `Device ${name}, Vulkan ${version}`);
  for (const extension of EXTENSIONS) {
    const fallback = emulated?.extensions.includes(extension) ? "with --emulate" : "no";
    print("", `  ${extension.padEnd(33)} ${extensions.includes(extension) ? "yes" : fallback}`);
  }
}

function findVulkan(env: NodeJS.ProcessEnv): void {
  const plain = probe("list", env);
  if (plain.loaderVersion !== undefined) print("ok", `Vulkan loader ${plain.loaderVersion}`);
  must(plain.problem);
  const variables = layerVariables({ emulate: true }, env);
  const layered = probe("list", { ...env, ...variables, VK_INSTANCE_LAYERS: layerName("emulation") });
  for (const [index, device] of plain.devices.entries()) describeDevice(device, layered.devices[index]);
  must(elevationProblem());
  if (!layered.layers.includes(layerName("validation"))) {
    must("The loader does not find the layer. Loaders before 1.3.207 need `vk-interlock register`.");
  }
  print("ok", `The loader finds ${layerName("validation")}`);
}

function whyMissed(env: NodeJS.ProcessEnv, stderr: string): string {
  if (env.VK_LOADER_LAYERS_DISABLE) return "VK_LOADER_LAYERS_DISABLE is set. Unset it.";
  return stderr.trim() || "Check that no vk_layer_settings.txt mutes it. VK_LOADER_DEBUG=layer shows what is loaded.";
}

async function catchUnderRun(env: NodeJS.ProcessEnv): Promise<void> {
  const { findings, stderr, signal } = await run(probePath(), ["fault"], { env });
  if (signal !== null) must(`${signal} ended a small program under the layer. Try another driver, or report it.`);
  if (!findings.some(({ id }) => id === KNOWN_FAULT)) {
    must(`\`run\` missed a known fault (${KNOWN_FAULT}). ${whyMissed(env, stderr)}`);
  }
  print("ok", `\`run\` catches a known fault (${KNOWN_FAULT})`);
}

function catchAlone(how: string, env: NodeJS.ProcessEnv): void {
  const { findings, problem, stderr } = probe("fault", env);
  if (!findings.includes(KNOWN_FAULT)) must(`The layer missed the fault ${how}. ${problem ?? whyMissed(env, stderr)}`);
  print("ok", `The layer starts its own checker, and catches it ${how}`);
}

function checkRegistration(env: NodeJS.ProcessEnv): void {
  const library = registeredLibrary();
  const remedy = "`vk-interlock register` registers this copy.";
  if (library === undefined) {
    print("note", `The layer is not registered, which only VK_INSTANCE_LAYERS alone needs. ${remedy}`);
  } else if (!existsSync(library)) {
    must(`The registered layer has gone: ${library}. ${remedy}`);
  } else if (library !== libraryPath("validation")) {
    print("note", `Another copy is registered: ${library}. ${remedy}`);
  } else if (env.VK_LAYER_PATH !== undefined) {
    print("note", "VK_LAYER_PATH is set, which hides registered layers. Unset it, or use `run` or `env`.");
  } else {
    catchAlone("through VK_INSTANCE_LAYERS alone", { ...env, VK_INSTANCE_LAYERS: layerName("validation") });
  }
}

export async function doctor(): Promise<number> {
  const env = plainEnvironment();
  try {
    print("ok", `Node.js ${process.version}, ${process.execPath}`);
    requireBinaries();
    print("ok", `vk-interlock ${packageVersion()}, ${binaryFolder()}`);
    findVulkan(env);
    await catchUnderRun(env);
    catchAlone("with the variables of `env`", checkedEnvironment({}, env));
    checkRegistration(env);
    return 0;
  } catch (error) {
    print("FAIL", asUsageError(error).message);
    return EXIT_UNCHECKED;
  }
}
