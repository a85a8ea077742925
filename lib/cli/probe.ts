/** Runs native/probe, and reads what it prints. */
import { spawnSync } from "node:child_process";
import { crashOf, startFailureOf } from "../common/crash.ts";
import { BUILD_REMEDY } from "../install/binaries.ts";
import { probePath } from "../install/paths.ts";

export type Kind = "binary" | "timeline" | "fence";

export interface Device {
  name: string;
  version: string;
  extensions: string[];
  /** What the driver answers for each kind of object and each bit of its enum of handle types. */
  handleTypes: { kind: Kind; bit: number; features: number }[];
}

export interface Probe {
  /** Why Vulkan cannot be used, with the remedy. */
  problem?: string;
  loaderVersion?: string;
  /** Whether the layer was loaded. */
  checked: boolean;
  devices: Device[];
  /** The ids that the probe's debug callback got. */
  findings: string[];
  stderr: string;
}

const windows = process.platform === "win32";
const TIMEOUT_MILLISECONDS = 60_000;
/** The loader's whole log can be long. */
const MAX_OUTPUT_BYTES = 2 ** 26;
const VK_ERROR_LAYER_NOT_PRESENT = "-6";

const NO_LOADER = windows
  ? "There is no Vulkan loader (vulkan-1.dll). Install your GPU's driver, which brings one."
  : "There is no Vulkan loader (libvulkan.so.1). Install it; on Debian: apt-get install libvulkan1";

function noDriver(env: NodeJS.ProcessEnv): string {
  const variable = ["VK_DRIVER_FILES", "VK_ICD_FILENAMES", "VK_LOADER_DRIVERS_SELECT"].find((name) => env[name]);
  if (variable) return `The loader finds no working driver where ${variable} points. Correct it, or unset it.`;
  const software = windows ? "" : ", or a software one; on Debian: apt-get install mesa-vulkan-drivers";
  return `The loader finds no working driver. Install your GPU's${software}`;
}

function versionText(packed: string | undefined): string {
  const version = Number(packed);
  return `${(version >>> 22) & 0x7f}.${(version >>> 12) & 0x3ff}.${version & 0xfff}`;
}

/** The user's own settings could mute the known fault, or have their reports replaced by ours. */
export function plainEnvironment(): NodeJS.ProcessEnv {
  const settings = /^VK_(INTERLOCK_(?!NODE$)|LAYER_(?!PATH$)|INSTANCE_LAYERS$)/i;
  const kept = Object.entries(process.env).filter(([name]) => !settings.test(name));
  return { ...Object.fromEntries(kept), VK_INTERLOCK_LOG_FILENAME: "stderr" };
}

export function probe(job: "list" | "fault", env: NodeJS.ProcessEnv = process.env): Probe {
  const ended = spawnSync(probePath(), [job], {
    env,
    encoding: "utf8",
    timeout: TIMEOUT_MILLISECONDS,
    maxBuffer: MAX_OUTPUT_BYTES,
    windowsHide: true,
  });
  const rows = (ended.stdout ?? "").split(/\r?\n/).map((line) => line.split("\t"));
  const all = (keyword: string): string[][] => rows.filter(([first]) => first === keyword).map((row) => row.slice(1));
  const [loader] = all("loader");
  const devices: Device[] = [];
  for (const [keyword, first = "", second, ...rest] of rows) {
    if (keyword === "device")
      devices.push({ name: first, version: versionText(second), extensions: rest, handleTypes: [] });
    if (keyword === "handle")
      devices.at(-1)?.handleTypes.push({ kind: first as Kind, bit: Number(second), features: Number(rest[0]) });
  }

  function problem(): string | undefined {
    const fatal = ended.signal ?? crashOf(ended.status);
    if (fatal) {
      return `A minimal Vulkan program hung or crashed, with ${fatal}. VK_LOADER_DEBUG=all shows in which driver or layer.`;
    }
    if (ended.status !== 0) {
      const cause = ended.error?.message ?? startFailureOf(ended.status) ?? ended.stderr.trim();
      return `The prebuilt binaries do not run here (${cause}). ${BUILD_REMEDY}`;
    }
    if (all("no-loader").length > 0) return NO_LOADER;
    const [command, result] = all("failed")[0] ?? [];
    if (result === VK_ERROR_LAYER_NOT_PRESENT) return "The loader cannot load a layer. VK_LOADER_DEBUG=error says why.";
    if (command === "vkCreateInstance" || (job === "list" && devices.length === 0)) return noDriver(env);
    return command && `${command} failed with VkResult ${result}. Try another driver, through VK_DRIVER_FILES.`;
  }

  return {
    problem: problem(),
    loaderVersion: loader && versionText(loader[0]),
    checked: all("checked").length > 0,
    devices,
    findings: all("finding").flat(),
    stderr: ended.stderr ?? "",
  };
}
