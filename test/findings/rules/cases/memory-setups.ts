/** What the cases on shared memory start from. They run on the test driver: see test/support/driver/external_memory.h. */
import {
  type Device,
  type Fields,
  MEMORY,
  type Operand,
  type Program,
  type Setup,
  type Variable,
  VK,
} from "../../../support/index.ts";
import type { MemoryOptions } from "../../../support/vulkan/memory.ts";

export const ALL_MEMORY: Setup = {
  instanceExtensions: ["VK_NV_external_memory_capabilities"],
  extensions: [
    "VK_KHR_external_memory_fd",
    "VK_KHR_external_memory_win32",
    "VK_EXT_external_memory_dma_buf",
    "VK_EXT_external_memory_host",
    "VK_NV_external_memory",
    "VK_NV_external_memory_win32",
    "VK_NV_external_memory_sci_buf",
    "VK_NV_dedicated_allocation",
  ],
  features: ["sciBufImport", "sciBufExport"],
};

export const PAGE = 4096;
/** Stands for a handle of Direct3D, an NvSciBufObj or an attribute list. */
export const FOREIGN = 0x4000_0044;

export const STORAGE_BUFFER: Fields = { usage: VK.BUFFER_USAGE_STORAGE_BUFFER_BIT };
export const STORAGE_IMAGE: Fields = { usage: VK.IMAGE_USAGE_STORAGE_BIT };
export const INDIRECT_BUFFER: Fields = { usage: VK.BUFFER_USAGE_INDIRECT_BUFFER_BIT };

export function hostPage(p: Program): Variable {
  return p.beforeGuardPage(new Uint8Array(PAGE));
}

export function sciBufExportable(d: Device, pAttributes: Operand = FOREIGN): Variable {
  return d.memory.allocate({ exportable: MEMORY.SCI_BUF, pNext: { VkExportMemorySciBufInfoNV: { pAttributes } } });
}

/** One of the two ways in which memory travels from device to device. */
export interface Way {
  type: number;
  struct: string;
  member: string;
  /** Allocates memory, and gives its handle. */
  send(d: Device, options?: MemoryOptions, type?: number): Variable;
  receive(d: Device, handle: Operand, options?: MemoryOptions, type?: number): Variable;
}

export const BY_FD: Way = {
  type: MEMORY.FD,
  struct: "VkImportMemoryFdInfoKHR",
  member: "fd",
  send: ({ memory }, options, type = MEMORY.FD) =>
    memory.exportFd(memory.allocate({ exportable: type, ...options }), type),
  receive: ({ memory }, fd, options, type) => memory.importFd(fd, options, type),
};

export const BY_HANDLE: Way = {
  type: MEMORY.WIN32,
  struct: "VkImportMemoryWin32HandleInfoKHR",
  member: "handle",
  send: ({ memory }, options, type = MEMORY.WIN32) =>
    memory.exportWin32(memory.allocate({ exportable: type, ...options }), type),
  receive: ({ memory }, handle, options, type) => memory.importWin32(handle, options, type),
};
