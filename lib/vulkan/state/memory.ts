/** Device memory, and the buffers and images that can be shared. The layer keeps all others to itself. */
import { findChained } from "../../capture/chain.ts";
import type { Call } from "../../core/call.ts";
import { ApiObject, MemoryHolder } from "../../core/objects.ts";
import * as Vk from "../../generated/enums.ts";
import type {
  HandleTypeSupport,
  U64,
  VkBufferCreateInfo,
  VkImageCreateInfo,
  VkMemoryAllocateInfo,
} from "../../generated/types.ts";
import type { Device } from "./device.ts";
import { dedicationOf, exportTypesOf, importOf } from "./memory-info.ts";

export interface Binding {
  readonly memory: Memory;
  readonly offset: number;
}

/** What two resources must have in common to be identical: the members of the create info, by name. */
export type Parameters = Readonly<Record<string, U64 | string>>;

export class SharedResource extends ApiObject {
  readonly device: Device;
  /** 0 for an image that uses VK_NV_external_memory, whose handle types have other numbers. */
  readonly handleTypes: number;
  readonly parameters: Parameters;
  /** What the driver says of each of its handle types, as far as it could be asked. */
  readonly support: readonly HandleTypeSupport[];
  /** The size in its memory requirements. 0 if that is unknown. */
  readonly footprint: number;
  /** Undefined until it is bound, and for good if it is sparse or disjoint. */
  binding: Binding | undefined = undefined;

  constructor(type: string, creation: Call, device: Device, handleTypes: number, parameters: Parameters) {
    super(type, creation.output?.[0] ?? 0, creation);
    this.device = device;
    this.handleTypes = handleTypes;
    this.parameters = parameters;
    this.support = creation.notes?.support ?? [];
    this.footprint = Number(creation.notes?.footprint ?? 0);
  }

  /** Equal for resources that are identical. */
  get shape(): string {
    return `${this.handleType} ${Object.values(this.parameters).join(" ")}`;
  }
}

export class Buffer extends SharedResource {
  readonly size: number;

  constructor(creation: Call, device: Device, info: VkBufferCreateInfo) {
    const { flags, size, usage } = info;
    const handleTypes = findChained(info, "VkExternalMemoryBufferCreateInfo")?.handleTypes ?? 0;
    super("VkBuffer", creation, device, handleTypes, { flags, size, usage });
    this.size = Number(size);
  }
}

export class Image extends SharedResource {
  readonly info: VkImageCreateInfo;

  constructor(creation: Call, device: Device, info: VkImageCreateInfo) {
    const { flags, imageType, format, mipLevels, arrayLayers, samples, tiling, usage } = info;
    const extent = `${info.extent.width}x${info.extent.height}x${info.extent.depth}`;
    const parameters = { flags, imageType, format, extent, mipLevels, arrayLayers, samples, tiling, usage };
    const handleTypes = findChained(info, "VkExternalMemoryImageCreateInfo")?.handleTypes ?? 0;
    super("VkImage", creation, device, handleTypes, parameters);
    this.info = info;
  }
}

/** Its `mutex` is set if it was imported from a Direct3D 11 texture. */
export class Memory extends MemoryHolder {
  override readonly device: Device;
  readonly size: U64;
  readonly typeIndex: number;
  /** The devices of the group that have an instance of it. Undefined means all. */
  readonly deviceMask: number | undefined;
  /** The handle types that it can be exported as. */
  readonly exportTypes: number;
  /** The handle type that it was imported from, or 0. */
  readonly importType: number;
  /** The resource that it is dedicated to. `private` is one that cannot be shared. */
  readonly dedicated: SharedResource | "private" | undefined;
  /** The first export of each handle type. */
  exports: Map<number, Call> | undefined = undefined;
  destroyed = false;

  constructor(creation: Call, device: Device, info: VkMemoryAllocateInfo) {
    super("VkDeviceMemory", creation.output?.[0] ?? 0, creation);
    this.device = device;
    this.size = info.allocationSize;
    this.typeIndex = info.memoryTypeIndex;
    const flags = findChained(info, "VkMemoryAllocateFlagsInfo");
    this.deviceMask = flags && flags.flags & Vk.VK_MEMORY_ALLOCATE_DEVICE_MASK_BIT ? flags.deviceMask : undefined;
    this.exportTypes = exportTypesOf(info);
    this.importType = importOf(info)?.handleType ?? 0;
    const dedication = dedicationOf(info);
    const resources = dedication?.member === "image" ? device.images : device.buffers;
    this.dedicated = dedication && (resources.get(dedication.handle) ?? "private");
  }

  override get recordsOwnership(): boolean {
    return true;
  }
}
