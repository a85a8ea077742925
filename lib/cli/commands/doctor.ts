/** Walks from Node.js to a caught fault, and stops at the first step that the rest depends on. */
import { existsSync } from "node:fs";
import { run } from "../../api/run.ts";
import { requireBinaries } from "../../install/binaries.ts";
import { checkedEnvironment, layerVariables } from "../../install/environment.ts";
import { binaryFolder, layerName, packageVersion, probePath } from "../../install/paths.ts";
import { isThisCopy, registeredLibrary } from "../../install/registration.ts";
import { printable } from "../../report/printable.ts";
import { EXIT_UNCHECKED } from "../../session/exit-status.ts";
import { writeLine } from "../../session/log.ts";
import { asUsageError } from "../../session/options.ts";
import { elevationProblem } from "../elevation.ts";
import { handleTypeTable } from "../handle-types.ts";
import { whyHidden } from "../hidden-layer.ts";
import { type Device, plainEnvironment, probe } from "../probe.ts";

const KNOWN_FAULT = "VUID-vkQueueSubmit-fence-00063";

/** Those that the table of handle types does not cover. */
const EXTENSIONS = [
  "VK_KHR_timeline_semaphore",
  "VK_KHR_external_memory_fd",
  "VK_KHR_external_memory_win32",
  "VK_KHR_win32_keyed_mutex",
  "VK_NV_external_memory_sci_buf",
  "VK_NV_external_sci_sync2",
];

function print(mark: "ok" | "note" | "FAIL" | "", text: string): void {
  writeLine(1, `${mark.padEnd(5)} ${printable(text)}`);
}

function must(problem: string | undefined): void {
  if (problem !== undefined) throw new Error(problem);
}

function describeDevice(device: Device, emulated: Device | undefined): void {
  const { name, version, extensions } = device;
  print("ok", `Device ${name}, Vulkan ${version}`);
  for (const extension of EXTENSIONS) {
    const fallback = emulated?.extensions.includes(extension) ? "with --emulate" : "no";
    print("", `  ${extension.padEnd(33)} ${extensions.includes(extension) ? "yes" : fallback}`);
  }
  for (const line of handleTypeTable(device, emulated)) print("", `  ${line}`);
}

function findVulkan(env: NodeJS.ProcessEnv): void {
  const plain = probe("list", env);
  if (plain.loaderVersion !== undefined) print("ok", `Vulkan loader ${plain.loaderVersion}`);
  must(plain.problem);
  const variables = layerVariables({ emulate: true }, env);
  const layered = probe("list", { ...env, ...variables, VK_INSTANCE_LAYERS: layerName("emulation") });
  for (const [index, device] of plain.devices.entries()) describeDevice(device, layered.devices[index]);
  must(elevationProblem());
  must(whyHidden(env));
  print("ok", `The loader finds ${layerName("validation")}`);
}

function whyMissed(stderr: string): string {
  return stderr.trim() || "Check that no vk_layer_settings.txt mutes it. VK_LOADER_DEBUG=layer shows what is loaded.";
}

async function catchUnderRun(env: NodeJS.ProcessEnv): Promise<void> {
  const { findings, stderr, signal, crash } = await run(probePath(), ["fault"], { env });
  const fatal = signal ?? crash;
  if (fatal) must(`A small program crashed under the layer, with ${fatal}. Try another driver, or report it.`);
  if (!findings.some(({ id }) => id === KNOWN_FAULT)) {
    must(`\`run\` missed a known fault (${KNOWN_FAULT}). ${whyMissed(stderr)}`);
  }
  print("ok", `\`run\` catches a known fault (${KNOWN_FAULT})`);
}

function catchAlone(how: string, env: NodeJS.ProcessEnv): void {
  const { findings, problem, stderr } = probe("fault", env);
  if (!findings.includes(KNOWN_FAULT)) must(`The layer missed the fault ${how}. ${problem ?? whyMissed(stderr)}`);
  print("ok", `The layer starts its own checker, and catches it ${how}`);
}

function checkRegistration(env: NodeJS.ProcessEnv): void {
  const library = registeredLibrary();
  const remedy = "`vk-interlock register` registers this copy.";
  if (library === undefined) {
    print("note", `The layer is not registered, which only VK_INSTANCE_LAYERS alone needs. ${remedy}`);
  } else if (!existsSync(library)) {
    must(`The registered layer has gone: ${library}. ${remedy}`);
  } else if (!isThisCopy(library)) {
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
