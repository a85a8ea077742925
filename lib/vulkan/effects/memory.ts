/** The effects of allocating, exporting, importing and binding memory, and the lives of shareable buffers and images. */
import { findChained } from "../../capture/chain.ts";
import type { Call } from "../../core/call.ts";
import { Allocation, MemoryExport } from "../../core/memory.ts";
import { VK_IMAGE_CREATE_DISJOINT_BIT } from "../../generated/enums.ts";
import type { Pointee, U64, VkMemoryAllocateInfo } from "../../generated/types.ts";
import type { Device } from "../state/device.ts";
import { Buffer, Image, Memory, type SharedResource } from "../state/memory.ts";
import { DMA_BUF, type ImportRequest, importOf, type MemoryTransport } from "../state/memory-info.ts";
import {
  DeviceMemoryExport,
  type MemoryRegistry,
  memoryTypeNames,
  RefusedDescriptor,
} from "../state/memory-registry.ts";
import { destroy } from "./device-objects.ts";
import { type Effects, NONE } from "./effect.ts";

function importInto(memory: Memory, request: ImportRequest, call: Call, registry: MemoryRegistry): void {
  const found = registry.originOf(request, call);
  const origin = found instanceof MemoryExport ? found : undefined;
  const evidence = {
    call,
    // The memory has no debug name yet.
    get message() {
      return `imported ${memoryTypeNames(request.handleType)} as ${memory}`;
    },
  };
  memory.allocation = origin?.allocation ?? new Allocation();
  memory.allocation.addImport({ object: memory, evidence, origin });
  // The kernel can order the work on a dma-buf by itself.
  if (request.handleType === DMA_BUF) memory.allocation.outsider ??= evidence;
  memory.mutex = registry.keyedMutexOf(request, origin);
}

function allocate(info: VkMemoryAllocateInfo, call: Call, device: Device, registry: MemoryRegistry): void {
  const memory = new Memory(call, device, info);
  device.memories.set(memory.handle, memory);
  const request = importOf(info);
  if (request !== undefined) importInto(memory, request, call, registry);
  if (memory.exportTypes !== 0 || findChained(info, "VkExportMemorySciBufInfoNV")) {
    memory.allocation ??= new Allocation();
    const name = findChained(info, "VkExportMemoryWin32HandleInfoKHR")?.objectName;
    if (name) registry.addNamed(memory, memory.allocation, name);
  }
}

function exportMemory(
  transport: MemoryTransport,
  info: Pointee<{ memory: U64; handleType: number }>,
  call: Call,
  registry: MemoryRegistry,
): void {
  const memory = info && call.device?.memories.get(info.memory);
  if (!memory) return;
  const { handleType } = info;
  memory.allocation ??= new Allocation();
  const exported = new DeviceMemoryExport(memory, memory.allocation, call, handleType);
  registry.add(exported, { transport, handleType, handle: call.output?.[0] ?? 0, name: null });
  memory.exports ??= new Map();
  if (!exported.repeated) memory.exports.set(handleType, call);
  if (handleType === DMA_BUF) memory.allocation.outsider ??= exported.evidence;
}

function bind(resource: SharedResource | undefined, args: { memory: U64; memoryOffset: U64 }): void {
  const memory = resource?.device.memories.get(args.memory);
  if (resource === undefined || memory === undefined) return;
  if (resource instanceof Image && resource.info.flags & VK_IMAGE_CREATE_DISJOINT_BIT) return;
  resource.binding = { memory, offset: Number(args.memoryOffset) };
}

export function retireMemory(memory: Memory): void {
  memory.destroyed = true;
}

export const memoryEffects: Effects = {
  vkAllocateMemory: {
    begin({ pAllocateInfo }, call, device) {
      const request = pAllocateInfo && importOf(pAllocateInfo);
      if (request?.transport !== "descriptor" || call.notes === undefined) return;
      call.notes.imported = call.notes.handle;
      call.settle = (succeeded) => {
        if (!succeeded) call.process.memoryRegistry.addRefused(new RefusedDescriptor(call, device, request.handle));
      };
    },
    end({ pAllocateInfo }, call, device, world) {
      if (pAllocateInfo) allocate(pAllocateInfo, call, device, world.memory);
    },
  },
  vkFreeMemory: { begin: (args, call, device) => destroy(device.memories, args.memory, call, retireMemory) },
  vkGetMemoryFdKHR: {
    end: (args, call, _device, world) => exportMemory("descriptor", args.pGetFdInfo, call, world.memory),
  },
  vkGetMemoryWin32HandleKHR: {
    end: (args, call, _device, world) => exportMemory("win32", args.pGetWin32HandleInfo, call, world.memory),
  },
  vkGetMemorySciBufNV: {
    end: (args, call, _device, world) => exportMemory("sciBuf", args.pGetSciBufInfo, call, world.memory),
  },
  vkCreateBuffer: {
    end({ pCreateInfo }, call, device) {
      const buffer = pCreateInfo && new Buffer(call, device, pCreateInfo);
      if (buffer) device.buffers.set(buffer.handle, buffer);
    },
  },
  vkCreateImage: {
    end({ pCreateInfo }, call, device) {
      const image = pCreateInfo && new Image(call, device, pCreateInfo);
      if (image) device.images.set(image.handle, image);
    },
  },
  vkDestroyBuffer: { begin: (args, call, device) => destroy(device.buffers, args.buffer, call) },
  vkDestroyImage: { begin: (args, call, device) => destroy(device.images, args.image, call) },
  vkBindBufferMemory: { end: (args, _call, device) => bind(device.buffers.get(args.buffer), args) },
  vkBindImageMemory: { end: (args, _call, device) => bind(device.images.get(args.image), args) },
  vkBindBufferMemory2: {
    end({ pBindInfos }, _call, device) {
      for (const info of pBindInfos ?? NONE) bind(device.buffers.get(info.buffer), info);
    },
  },
  vkBindImageMemory2: {
    end({ pBindInfos }, _call, device) {
      for (const info of pBindInfos ?? NONE) bind(device.images.get(info.image), info);
    },
  },
};
