import type { Operand, Variable } from "../script/assembler.ts";
import type { Fields } from "../script/encoder.ts";
import { VK } from "./constants.ts";
import type { Device } from "./device.ts";

/** The handle types of memory. */
export const MEMORY = {
  FD: VK.EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT,
  DMA_BUF: VK.EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT,
  WIN32: VK.EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_BIT,
  KMT: VK.EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT,
  D3D11: VK.EXTERNAL_MEMORY_HANDLE_TYPE_D3D11_TEXTURE_BIT,
  D3D11_KMT: VK.EXTERNAL_MEMORY_HANDLE_TYPE_D3D11_TEXTURE_KMT_BIT,
  D3D12_HEAP: VK.EXTERNAL_MEMORY_HANDLE_TYPE_D3D12_HEAP_BIT,
  D3D12_RESOURCE: VK.EXTERNAL_MEMORY_HANDLE_TYPE_D3D12_RESOURCE_BIT,
  HOST: VK.EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT,
  HOST_FOREIGN: VK.EXTERNAL_MEMORY_HANDLE_TYPE_HOST_MAPPED_FOREIGN_MEMORY_BIT_EXT,
  SCI_BUF: VK.EXTERNAL_MEMORY_HANDLE_TYPE_SCI_BUF_BIT_NV,
} as const;

/** Holds the default buffer or the default image, on any of our drivers. */
export const MEMORY_SIZE = 65536;
export const BUFFER_SIZE = 4096;
export const IMAGE_SIDE = 64;

const GENERIC_ALL = 0x1000_0000;

export interface ResourceOptions {
  /** `MEMORY.FD` by default. With 0 the resource is private. */
  handleTypes?: number;
  name?: string;
  /** In place of the default members of the create info. */
  info?: Fields;
  pNext?: Fields;
}

export interface MemoryOptions {
  size?: Operand;
  typeIndex?: number;
  /** The handle types that it can be exported as. */
  exportable?: number;
  /** The name of its NT handle. */
  win32Name?: string;
  /** A buffer or image of this device. */
  dedicated?: Variable;
  name?: string;
  pNext?: Fields;
}

export interface BoundOptions extends ResourceOptions {
  offset?: Operand;
  memory?: MemoryOptions;
}

export interface Bound {
  resource: Variable;
  memory: Variable;
}

/** A device's buffers, images and memory. All are destroyed with it. Nothing closes a handle for the program. */
export class DeviceMemory {
  private readonly device: Device;
  private readonly images = new Set<Operand>();

  constructor(device: Device) {
    this.device = device;
  }

  buffer({ handleTypes = MEMORY.FD, name, info, pNext }: ResourceOptions = {}): Variable {
    const buffer = this.device.create("Buffer", "buffer", {
      pNext: { VkExternalMemoryBufferCreateInfo: handleTypes ? { handleTypes } : undefined, ...pNext },
      size: BUFFER_SIZE,
      usage: VK.BUFFER_USAGE_TRANSFER_SRC_BIT | VK.BUFFER_USAGE_TRANSFER_DST_BIT,
      ...info,
    });
    return this.named(VK.OBJECT_TYPE_BUFFER, buffer, name);
  }

  /** A square of RGBA8, with optimal tiling. */
  image({ handleTypes = MEMORY.FD, name, info, pNext }: ResourceOptions = {}): Variable {
    const image = this.device.create("Image", "image", {
      pNext: { VkExternalMemoryImageCreateInfo: handleTypes ? { handleTypes } : undefined, ...pNext },
      imageType: VK.IMAGE_TYPE_2D,
      format: VK.FORMAT_R8G8B8A8_UNORM,
      extent: { width: IMAGE_SIDE, height: IMAGE_SIDE, depth: 1 },
      mipLevels: 1,
      arrayLayers: 1,
      samples: VK.SAMPLE_COUNT_1_BIT,
      usage: VK.IMAGE_USAGE_TRANSFER_SRC_BIT | VK.IMAGE_USAGE_TRANSFER_DST_BIT,
      ...info,
    });
    this.images.add(image);
    return this.named(VK.OBJECT_TYPE_IMAGE, image, name);
  }

  /** If it fails, the handle is null and `outcome.results` has the result. */
  allocate(options: MemoryOptions = {}): Variable {
    const { size = MEMORY_SIZE, typeIndex, exportable, win32Name, dedicated } = options;
    const pNext = {
      VkExportMemoryAllocateInfo: exportable ? { handleTypes: exportable } : undefined,
      VkExportMemoryWin32HandleInfoKHR: win32Name ? { dwAccess: GENERIC_ALL, name: win32Name } : undefined,
      VkMemoryDedicatedAllocateInfo: dedicated && { [this.memberFor(dedicated)]: dedicated },
      ...options.pNext,
    };
    const pAllocateInfo = { pNext, allocationSize: size, memoryTypeIndex: typeIndex };
    const memory = this.device.call("vkAllocateMemory", { pAllocateInfo }).output;
    this.device.own(memory, () => this.device.call("vkFreeMemory", { memory }));
    return this.named(VK.OBJECT_TYPE_DEVICE_MEMORY, memory, options.name);
  }

  bind(resource: Variable, memory: Operand, memoryOffset: Operand = 0): Variable {
    const command = this.images.has(resource) ? "vkBindImageMemory" : "vkBindBufferMemory";
    return this.device.call(command, { [this.memberFor(resource)]: resource, memory, memoryOffset }).result;
  }

  bind2(resource: Variable, memory: Operand, memoryOffset: Operand = 0): Variable {
    const command = this.images.has(resource) ? "vkBindImageMemory2" : "vkBindBufferMemory2";
    return this.device.call(command, { pBindInfos: [{ [this.memberFor(resource)]: resource, memory, memoryOffset }] })
      .result;
  }

  exportFd(memory: Operand, handleType: number = MEMORY.FD): Variable {
    return this.device.call("vkGetMemoryFdKHR", { pGetFdInfo: { memory, handleType } }).output;
  }

  exportWin32(memory: Operand, handleType: number = MEMORY.WIN32): Variable {
    return this.device.call("vkGetMemoryWin32HandleKHR", { pGetWin32HandleInfo: { memory, handleType } }).output;
  }

  exportSciBuf(memory: Operand, handleType: number = MEMORY.SCI_BUF): Variable {
    return this.device.call("vkGetMemorySciBufNV", { pGetSciBufInfo: { memory, handleType } }).output;
  }

  importFd(fd: Operand, options: MemoryOptions = {}, handleType: number = MEMORY.FD): Variable {
    return this.import({ VkImportMemoryFdInfoKHR: { handleType, fd } }, options);
  }

  /** `source` is a handle or a name. */
  importWin32(source: Operand | string, options: MemoryOptions = {}, handleType: number = MEMORY.WIN32): Variable {
    const from = typeof source === "string" ? { name: source } : { handle: source };
    return this.import({ VkImportMemoryWin32HandleInfoKHR: { handleType, ...from } }, options);
  }

  importHost(pHostPointer: Operand, options: MemoryOptions = {}, handleType: number = MEMORY.HOST): Variable {
    return this.import({ VkImportMemoryHostPointerInfoEXT: { handleType, pHostPointer } }, options);
  }

  importSciBuf(handle: Operand, options: MemoryOptions = {}, handleType: number = MEMORY.SCI_BUF): Variable {
    return this.import({ VkImportMemorySciBufInfoNV: { handleType, handle } }, options);
  }

  /** A buffer on memory of its own, which can be exported as the buffer's handle types. */
  sharedBuffer(options: BoundOptions = {}): Bound {
    return this.onExportable(this.buffer(options), options);
  }

  sharedImage(options: BoundOptions = {}): Bound {
    return this.onExportable(this.image(options), options);
  }

  /** A buffer on the memory of an opaque descriptor. */
  importBuffer(fd: Operand, options: BoundOptions = {}): Bound {
    return this.bound(this.buffer(options), this.importFd(fd, options.memory), options);
  }

  importImage(fd: Operand, options: BoundOptions = {}): Bound {
    return this.bound(this.image(options), this.importFd(fd, options.memory), options);
  }

  private import(request: Fields, options: MemoryOptions): Variable {
    return this.allocate({ ...options, pNext: { ...request, ...options.pNext } });
  }

  private onExportable(resource: Variable, options: BoundOptions): Bound {
    const memory = this.allocate({ exportable: options.handleTypes ?? MEMORY.FD, ...options.memory });
    return this.bound(resource, memory, options);
  }

  private bound(resource: Variable, memory: Variable, { offset }: BoundOptions): Bound {
    this.device.program.require(this.bind(resource, memory, offset), "binding memory");
    return { resource, memory };
  }

  private memberFor(resource: Variable): "image" | "buffer" {
    return this.images.has(resource) ? "image" : "buffer";
  }

  private named(objectType: number, object: Variable, name: string | undefined): Variable {
    if (name !== undefined) this.device.setName(objectType, object, name);
    return object;
  }
}
