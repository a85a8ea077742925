/** What to create an instance and a device with. Several set-ups combine: `p.device(WIN32, FD, { queues })`. */
import { structs } from "../generated/layouts.ts";
import type { Fields } from "../script/encoder.ts";

export interface QueueGroup {
  family?: number;
  count?: number;
  protected?: boolean;
  /** Further VkDeviceQueueCreateFlags. */
  flags?: number;
}

export interface Setup {
  /** Vulkan 1.3 by default. */
  apiVersion?: number;
  instanceExtensions?: readonly string[];
  instanceNext?: Fields;
  layers?: readonly string[];
  /** The index of the physical device, or several indices for a device group. */
  physical?: readonly number[];
  extensions?: readonly string[];
  /** Beside `timelineSemaphore` and `synchronization2`. Where structs share a name, write `Struct.feature`. */
  features?: readonly string[];
  /** Features and extensions to leave out after all. */
  without?: readonly string[];
  /** One queue of family 0 by default. */
  queues?: readonly QueueGroup[];
  deviceNext?: Fields;
}

export const WIN32: Setup = { extensions: ["VK_KHR_external_semaphore_win32", "VK_KHR_external_fence_win32"] };

export const FD: Setup = { extensions: ["VK_KHR_external_semaphore_fd", "VK_KHR_external_fence_fd"] };

export const MEMORY_FD: Setup = { extensions: ["VK_KHR_external_memory_fd"] };

function sciSyncFeatures(struct: string, semaphore: string): string[] {
  return [semaphore, "sciSyncFence", "sciSyncImport", "sciSyncExport"].map((feature) => `${struct}.${feature}`);
}

export const SCI_SYNC: Setup = {
  extensions: ["VK_NV_external_sci_sync"],
  features: sciSyncFeatures("VkPhysicalDeviceExternalSciSyncFeaturesNV", "sciSyncSemaphore"),
};

export const SCI_SYNC2: Setup = {
  extensions: ["VK_NV_external_sci_sync2"],
  features: sciSyncFeatures("VkPhysicalDeviceExternalSciSync2FeaturesNV", "sciSyncSemaphore2"),
};

/** This one and those below need the test driver. */
export const SWAPCHAIN: Setup = {
  instanceExtensions: ["VK_KHR_surface", "VK_EXT_headless_surface"],
  extensions: ["VK_KHR_swapchain"],
};

export const PRESENT_FENCES: Setup = combine([
  SWAPCHAIN,
  { extensions: ["VK_KHR_swapchain_maintenance1"], features: ["swapchainMaintenance1"] },
]);

export const KEYED_MUTEX: Setup = { extensions: ["VK_KHR_external_memory_win32", "VK_KHR_win32_keyed_mutex"] };

export const TWO_QUEUES: Setup = { queues: [{ count: 2 }] };

/** A queue family that can neither draw nor bind sparse memory. */
export const TRANSFER_FAMILY = 2;

export const TRANSFER_QUEUE: Setup = { queues: [{ family: TRANSFER_FAMILY }] };

export const PROTECTED_QUEUE: Setup = { features: ["protectedMemory"], queues: [{ protected: true }] };

export const DEVICE_GROUP: Setup = { physical: [0, 1] };

/** A physical device whose UUIDs differ from the first one's. */
export const OTHER_UUID: Setup = { physical: [2] };

/** The first physical device under another driver: only its driverUUID differs. */
export const OTHER_DRIVER: Setup = { physical: [3] };

/** The test driver's maxTimelineSemaphoreValueDifference. */
export const MAX_DIFFERENCE = 2n ** 31n - 1n;

/** The lists of names add up. Of anything else, the last one counts. */
export function combine(setups: readonly Setup[]): Setup {
  const without = setups.flatMap((setup) => setup.without ?? []);
  const names = (key: "instanceExtensions" | "layers" | "extensions" | "features") =>
    [...new Set(setups.flatMap((setup) => setup[key] ?? []))].filter(
      (name) => !without.includes(name.slice(name.indexOf(".") + 1)),
    );
  return {
    ...Object.assign({}, ...setups),
    without,
    instanceExtensions: names("instanceExtensions"),
    layers: names("layers"),
    extensions: names("extensions"),
    features: names("features"),
  };
}

function structWith(feature: string): string {
  const found = Object.keys(structs).find(
    (name) =>
      /^VkPhysicalDevice(?!Vulkan).*Features/.test(name) &&
      structs[name]?.members.some((each) => each.name === feature),
  );
  if (!found) throw new Error(`no declared struct has the feature ${feature}`);
  return found;
}

/** The features by the struct that holds them. */
export function featureStructs(features: readonly string[]): Record<string, Fields> {
  const result: Record<string, Fields> = {};
  for (const feature of features) {
    const [name = "", struct = structWith(name)] = feature.split(".").reverse();
    result[struct] = { ...result[struct], [name]: true };
  }
  return result;
}
