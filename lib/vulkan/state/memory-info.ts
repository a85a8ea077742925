/** Reads what a VkMemoryAllocateInfo's chain asks for, and sorts the handle types of memory. */
import { findChained } from "../../capture/chain.ts";
import * as Vk from "../../generated/enums.ts";
import type { ChainEntry, Pointee, U64, VkMemoryAllocateInfo } from "../../generated/types.ts";

export const OPAQUE_FD = Vk.VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT;
export const DMA_BUF = Vk.VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT;
export const OPAQUE_WIN32 = Vk.VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_BIT;
export const OPAQUE_KMT = Vk.VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT;
export const D3D11_TEXTURE = Vk.VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D11_TEXTURE_BIT;
export const D3D11_KMT = Vk.VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D11_TEXTURE_KMT_BIT;
export const D3D12_HEAP = Vk.VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D12_HEAP_BIT;
export const D3D12_RESOURCE = Vk.VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D12_RESOURCE_BIT;
export const HOST_ALLOCATION = Vk.VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT;
export const HOST_FOREIGN = Vk.VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_MAPPED_FOREIGN_MEMORY_BIT_EXT;
export const SCI_BUF = Vk.VK_EXTERNAL_MEMORY_HANDLE_TYPE_SCI_BUF_BIT_NV;

export const NT_TYPES: readonly number[] = [OPAQUE_WIN32, D3D11_TEXTURE, D3D12_HEAP, D3D12_RESOURCE];
export const GLOBAL_TYPES: readonly number[] = [OPAQUE_KMT, D3D11_KMT];
export const OPAQUE_TYPES: readonly number[] = [OPAQUE_FD, OPAQUE_WIN32, OPAQUE_KMT];

/** The handle types that each way of importing or exporting is for. */
export const TYPES_OF = {
  descriptor: [OPAQUE_FD, DMA_BUF],
  win32: [...NT_TYPES, ...GLOBAL_TYPES],
  host: [HOST_ALLOCATION, HOST_FOREIGN],
  sciBuf: [SCI_BUF],
} as const satisfies Record<string, readonly number[]>;

export type MemoryTransport = keyof typeof TYPES_OF;

/** A handle, descriptor, pointer or name that is said to lead to memory. */
export interface MemoryHandle {
  readonly transport: MemoryTransport;
  readonly handleType: number;
  readonly handle: U64;
  readonly name: Pointee<string>;
}

export interface ImportRequest extends MemoryHandle {
  /** The chained struct that asks for it. */
  readonly struct: string;
}

/** Undefined for any other struct, and for a handle type of 0, which asks for nothing. */
export function requestIn(entry: ChainEntry): ImportRequest | undefined {
  if (!("handleType" in entry) || entry.handleType === 0) return undefined;
  const common = { struct: entry.name, handleType: entry.handleType, name: null };
  switch (entry.name) {
    case "VkImportMemoryFdInfoKHR":
      return { ...common, transport: "descriptor", handle: entry.fd };
    case "VkImportMemoryWin32HandleInfoKHR":
      return { ...common, transport: "win32", handle: entry.handle, name: entry.objectName };
    case "VkImportMemoryHostPointerInfoEXT":
      return { ...common, transport: "host", handle: entry.pHostPointer };
    case "VkImportMemorySciBufInfoNV":
      return { ...common, transport: "sciBuf", handle: entry.handle };
    default:
      return undefined;
  }
}

export function importOf({ pNext }: VkMemoryAllocateInfo): ImportRequest | undefined {
  for (const entry of pNext) {
    const request = requestIn(entry);
    if (request !== undefined) return request;
  }
  return undefined;
}

export function exportTypesOf(info: VkMemoryAllocateInfo): number {
  return findChained(info, "VkExportMemoryAllocateInfo")?.handleTypes ?? 0;
}

export interface Dedication {
  readonly struct: "VkMemoryDedicatedAllocateInfo" | "VkDedicatedAllocationMemoryAllocateInfoNV";
  readonly member: "image" | "buffer";
  readonly handle: U64;
}

export function dedicationOf({ pNext }: VkMemoryAllocateInfo): Dedication | undefined {
  for (const entry of pNext) {
    if (entry.name !== "VkMemoryDedicatedAllocateInfo" && entry.name !== "VkDedicatedAllocationMemoryAllocateInfoNV")
      continue;
    const member = entry.image === 0 ? "buffer" : "image";
    if (entry[member] !== 0) return { struct: entry.name, member, handle: entry[member] };
  }
  return undefined;
}
