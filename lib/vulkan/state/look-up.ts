import type { Call } from "../../core/call.ts";
import type { ApiObject } from "../../core/objects.ts";
import type { U64 } from "../../generated/types.ts";
import type { Device } from "./device.ts";

/** The object of `device` that a handle stands for. Undefined also for a type that the model does not keep. */
export function objectOf(
  type: string,
  handle: U64,
  { process }: Call,
  device: Device | undefined,
): ApiObject | undefined {
  switch (type) {
    case "VkInstance":
      return process.instances.get(handle);
    case "VkDevice":
      return process.devices.get(handle);
    case "VkQueue":
      return process.queues.get(handle);
    case "VkSemaphore":
      return device?.semaphores.get(handle);
    case "VkFence":
      return device?.fences.get(handle);
    case "VkCommandBuffer": {
      const buffer = process.commandBuffers.get(handle);
      return buffer?.device === device ? buffer : undefined;
    }
    case "VkCommandPool":
      return device?.commandPools.get(handle);
    case "VkSwapchainKHR":
      return device?.swapchains.get(handle);
    case "VkDeviceMemory":
      return device?.memories.get(handle);
    case "VkBuffer":
      return device?.buffers.get(handle);
    case "VkImage":
      return device?.images.get(handle);
    case "VkSemaphoreSciSyncPoolNV":
      return device?.sciSyncPools.get(handle);
    default:
      return undefined;
  }
}
