/** The effects of creating, naming and destroying a device's objects. */

import { findChained } from "../../capture/chain.ts";
import type { Call } from "../../core/call.ts";
import type { HandleMap } from "../../core/handle-map.ts";
import { ApiObject } from "../../core/objects.ts";
import { Payload } from "../../core/payload.ts";
import { Binary, Counting } from "../../core/payload-state.ts";
import { share } from "../../core/progress.ts";
import { settledSignal } from "../../core/work.ts";
import * as Vk from "../../generated/enums.ts";
import type { Pointee, U64, VkFenceCreateInfo, VkSemaphoreCreateInfo } from "../../generated/types.ts";
import { type Device, Queue } from "../state/device.ts";
import { CommandBuffer, CommandPool, Fence, Semaphore, type SyncObject } from "../state/resources.ts";
import { type Effects, NONE, type World } from "./effect.ts";

const MAX_LABELS = 256;

function created(call: Call): U64 {
  return call.output?.[0] ?? 0;
}

/**
 * Removes an object when its call returns. By then another thread may have been given the same handle for a new object,
 * so what to remove is settled now.
 */
export function destroy<Target extends ApiObject>(
  objects: HandleMap<Target>,
  handle: U64,
  call: Call,
  then?: (object: Target) => void,
): void {
  const object = objects.get(handle);
  if (object === undefined) return;
  object.destroyer = call;
  call.settle = (succeeded) => {
    if (!succeeded) return;
    if (objects.get(handle) === object) objects.delete(handle);
    call.device?.destroyed.set(handle, { object, call });
    then?.(object);
  };
}

function retire(object: SyncObject): void {
  object.retire();
}

function getQueue(call: Call, device: Device, family: number, flags: number): void {
  const handle = created(call);
  if (handle === 0 || call.process.queues.get(handle)?.device === device) return;
  const queue = new Queue(handle, call, device, family, (flags & Vk.VK_DEVICE_QUEUE_CREATE_PROTECTED_BIT) !== 0);
  queue.locksItself = (flags & Vk.VK_DEVICE_QUEUE_CREATE_INTERNALLY_SYNCHRONIZED_BIT_KHR) !== 0;
  device.queues.push(queue);
  call.process.queues.set(handle, queue);
}

function createSemaphore(
  info: VkSemaphoreCreateInfo,
  hasAllocator: boolean,
  call: Call,
  device: Device,
  world: World,
): void {
  const type = findChained(info, "VkSemaphoreTypeCreateInfo");
  const timeline = type?.semaphoreType === Vk.VK_SEMAPHORE_TYPE_TIMELINE;
  const pooled = findChained(info, "VkSemaphoreSciSyncCreateInfoNV") !== undefined;
  const traits = {
    flags: info.flags,
    exportTypes: findChained(info, "VkExportSemaphoreCreateInfo")?.handleTypes ?? 0,
    hasAllocator,
    sciSyncExportable: findChained(info, "VkExportSemaphoreSciSyncInfoNV") !== undefined,
  };
  const payload = new Payload(call, timeline ? new Counting(call, pooled ? 0 : type.initialValue) : new Binary());
  const semaphore = new Semaphore("VkSemaphore", created(call), call, device, traits, payload);
  semaphore.type = timeline ? "timeline" : "binary";
  semaphore.pooled = pooled;
  device.semaphores.set(semaphore.handle, semaphore);

  const isMetal =
    findChained(info, "VkImportMetalSharedEventInfoEXT") ?? findChained(info, "VkExportMetalObjectCreateInfoEXT");
  if (pooled || isMetal)
    share(payload, call.that(`tied ${semaphore} to ${pooled ? "a SciSync object" : "Metal"}`), true);
  if (pooled) call.process.census.imported(call, semaphore, payload, false);
  const name = findChained(info, "VkExportSemaphoreWin32HandleInfoKHR")?.objectName;
  if (name) world.exports.addNamed(semaphore, name);
}

function createFence(info: Pointee<VkFenceCreateInfo>, hasAllocator: boolean, call: Call, device: Device): Fence {
  const traits = {
    flags: info?.flags ?? 0,
    exportTypes: (info && findChained(info, "VkExportFenceCreateInfo")?.handleTypes) ?? 0,
    hasAllocator,
    sciSyncExportable: Boolean(info && findChained(info, "VkExportFenceSciSyncInfoNV")),
  };
  const payload = new Payload(call, new Binary());
  const fence = new Fence("VkFence", created(call), call, device, traits, payload);
  if (traits.flags & Vk.VK_FENCE_CREATE_SIGNALED_BIT) payload.state.signal = settledSignal(call, fence, payload);
  device.fences.set(fence.handle, fence);
  return fence;
}

function createEventFence({ pAllocator }: { pAllocator: unknown }, call: Call, device: Device): void {
  const fence = createFence(null, pAllocator !== null, call, device);
  share(fence.payload, call.that(`tied ${fence} to an event of the display`), true);
}

function free(buffer: CommandBuffer | undefined, call: Call): void {
  if (buffer === undefined) return;
  const { commandBuffers } = call.process;
  buffer.pool.buffers.delete(buffer);
  if (commandBuffers.get(buffer.handle) === buffer) commandBuffers.delete(buffer.handle);
  buffer.device.destroyed.set(buffer.handle, { object: buffer, call });
}

export function freeCommandBuffers(pool: CommandPool, call: Call): void {
  for (const buffer of pool.buffers) free(buffer, call);
}

function objectsOfType(type: number, call: Call, device: Device): HandleMap<ApiObject> | undefined {
  const { process } = call;
  const tables: Record<number, HandleMap<ApiObject>> = {
    [Vk.VK_OBJECT_TYPE_INSTANCE]: process.instances,
    [Vk.VK_OBJECT_TYPE_DEVICE]: process.devices,
    [Vk.VK_OBJECT_TYPE_QUEUE]: process.queues,
    [Vk.VK_OBJECT_TYPE_COMMAND_BUFFER]: process.commandBuffers,
    [Vk.VK_OBJECT_TYPE_SEMAPHORE]: device.semaphores,
    [Vk.VK_OBJECT_TYPE_FENCE]: device.fences,
    [Vk.VK_OBJECT_TYPE_DEVICE_MEMORY]: device.memories,
    [Vk.VK_OBJECT_TYPE_BUFFER]: device.buffers,
    [Vk.VK_OBJECT_TYPE_IMAGE]: device.images,
    [Vk.VK_OBJECT_TYPE_COMMAND_POOL]: device.commandPools,
    [Vk.VK_OBJECT_TYPE_SWAPCHAIN_KHR]: device.swapchains,
    [Vk.VK_OBJECT_TYPE_SEMAPHORE_SCI_SYNC_POOL_NV]: device.sciSyncPools,
  };
  return tables[type];
}

export const deviceObjectEffects: Effects = {
  vkGetDeviceQueue: { end: (args, call, device) => getQueue(call, device, args.queueFamilyIndex, 0) },
  vkGetDeviceQueue2: {
    end: ({ pQueueInfo }, call, device) =>
      getQueue(call, device, pQueueInfo?.queueFamilyIndex ?? 0, pQueueInfo?.flags ?? 0),
  },
  vkCreateSemaphore: {
    end({ pCreateInfo, pAllocator }, call, device, world) {
      if (pCreateInfo) createSemaphore(pCreateInfo, pAllocator !== null, call, device, world);
    },
  },
  vkDestroySemaphore: { begin: (args, call, device) => destroy(device.semaphores, args.semaphore, call, retire) },
  vkCreateFence: {
    end({ pCreateInfo, pAllocator }, call, device, world) {
      const fence = createFence(pCreateInfo, pAllocator !== null, call, device);
      const name = pCreateInfo && findChained(pCreateInfo, "VkExportFenceWin32HandleInfoKHR")?.objectName;
      if (name) world.exports.addNamed(fence, name);
    },
  },
  vkRegisterDeviceEventEXT: { end: createEventFence },
  vkRegisterDisplayEventEXT: { end: createEventFence },
  vkDestroyFence: { begin: (args, call, device) => destroy(device.fences, args.fence, call, retire) },
  vkCreateSemaphoreSciSyncPoolNV: {
    end(_args, call, device) {
      device.sciSyncPools.set(created(call), new ApiObject("VkSemaphoreSciSyncPoolNV", created(call), call));
    },
  },
  vkDestroySemaphoreSciSyncPoolNV: {
    begin: (args, call, device) => destroy(device.sciSyncPools, args.semaphorePool, call),
  },
  vkCreateCommandPool: {
    end({ pCreateInfo }, call, device) {
      const pool = new CommandPool("VkCommandPool", created(call), call);
      pool.family = pCreateInfo?.queueFamilyIndex ?? 0;
      pool.isProtected = ((pCreateInfo?.flags ?? 0) & Vk.VK_COMMAND_POOL_CREATE_PROTECTED_BIT) !== 0;
      device.commandPools.set(pool.handle, pool);
    },
  },
  vkDestroyCommandPool: {
    begin: (args, call, device) =>
      destroy(device.commandPools, args.commandPool, call, (pool) => freeCommandBuffers(pool, call)),
  },
  vkAllocateCommandBuffers: {
    end({ pAllocateInfo }, call, device) {
      const pool = device.commandPools.get(pAllocateInfo?.commandPool ?? 0);
      if (pool === undefined) return;
      for (const handle of call.output ?? NONE) {
        const secondary = pAllocateInfo?.level === Vk.VK_COMMAND_BUFFER_LEVEL_SECONDARY;
        const buffer = new CommandBuffer(handle, call, device, pool, secondary);
        pool.buffers.add(buffer);
        call.process.commandBuffers.set(handle, buffer);
      }
    },
  },
  vkFreeCommandBuffers: {
    begin({ pCommandBuffers }, call) {
      const buffers = (pCommandBuffers ?? NONE).map((handle) => call.process.commandBuffers.get(handle));
      for (const buffer of buffers) if (buffer) buffer.destroyer = call;
      call.settle = (succeeded) => {
        if (succeeded) for (const buffer of buffers) free(buffer, call);
      };
    },
  },
  vkBeginCommandBuffer: {
    end({ commandBuffer, pBeginInfo }, call) {
      const buffer = call.process.commandBuffers.get(commandBuffer);
      if (buffer === undefined) return;
      buffer.accesses = undefined;
      buffer.simultaneous = ((pBeginInfo?.flags ?? 0) & Vk.VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT) !== 0;
    },
  },
  vkSetDebugUtilsObjectNameEXT: {
    end({ pNameInfo }, call, device) {
      const object = pNameInfo && objectsOfType(pNameInfo.objectType, call, device)?.get(pNameInfo.objectHandle);
      if (object) object.name = pNameInfo.pObjectName || undefined;
    },
  },
  vkQueueBeginDebugUtilsLabelEXT: {
    end({ pLabelInfo }, { queue }) {
      if (queue === undefined) return;
      queue.insertedLabel = undefined;
      if (queue.labels.push(pLabelInfo?.pLabelName ?? "") > MAX_LABELS) queue.labels.shift();
    },
  },
  vkQueueEndDebugUtilsLabelEXT: {
    end(_args, { queue }) {
      if (queue === undefined) return;
      queue.insertedLabel = undefined;
      queue.labels.pop();
    },
  },
  vkQueueInsertDebugUtilsLabelEXT: {
    end({ pLabelInfo }, { queue }) {
      if (queue !== undefined) queue.insertedLabel = pLabelInfo?.pLabelName ?? undefined;
    },
  },
};
