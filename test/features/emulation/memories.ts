/** Buffers and images in the emulation's memory, for programs that pass real bytes. */
import { type Device, type Fields, KEYED_MUTEX, type Operand, type Setup, VK } from "../../support/index.ts";
import type { Variable } from "../../support/script/assembler.ts";

export const OPAQUE = VK.EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_BIT;
export const OPAQUE_KMT = VK.EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT;
export const TEXTURE = VK.EXTERNAL_MEMORY_HANDLE_TYPE_D3D11_TEXTURE_BIT;
export const TEXTURE_KMT = VK.EXTERNAL_MEMORY_HANDLE_TYPE_D3D11_TEXTURE_KMT_BIT;
export const HEAP = VK.EXTERNAL_MEMORY_HANDLE_TYPE_D3D12_HEAP_BIT;
export const RESOURCE = VK.EXTERNAL_MEMORY_HANDLE_TYPE_D3D12_RESOURCE_BIT;
export const SCI_BUF = VK.EXTERNAL_MEMORY_HANDLE_TYPE_SCI_BUF_BIT_NV;

export const MEMORY_TYPES = { OPAQUE, OPAQUE_KMT, TEXTURE, TEXTURE_KMT, HEAP, RESOURCE, SCI_BUF };
export const NT_TYPES = OPAQUE | TEXTURE | HEAP | RESOURCE;
export const DEDICATED_TYPES = TEXTURE | TEXTURE_KMT | RESOURCE;

export const MEMORY: Setup = {
  extensions: [...(KEYED_MUTEX.extensions ?? []), "VK_NV_external_memory_sci_buf"],
  features: ["sciBufImport", "sciBufExport"],
};

/** Enough for any resource here, on any driver. */
export const SIZE = 65_536;
const BYTES = 4096;
const INFINITE = 0xffff_ffff;

export interface Sharing {
  type: number;
  /** A handle or a name to import. Without one, the memory can be exported. */
  from?: Operand | string;
  win32Name?: string;
  /** An image of this width, in place of a buffer. */
  width?: number;
  dedicated?: boolean;
  allocationSize?: number;
}

function importOf(type: number, from: Operand | string): Fields {
  if (type === SCI_BUF) return { VkImportMemorySciBufInfoNV: { handleType: type, handle: from } };
  return {
    VkImportMemoryWin32HandleInfoKHR: { handleType: type, [typeof from === "string" ? "name" : "handle"]: from },
  };
}

function createBuffer(d: Device, handleTypes = 0): Variable {
  return d.create("Buffer", "buffer", {
    pNext: { VkExternalMemoryBufferCreateInfo: handleTypes ? { handleTypes } : undefined },
    size: BYTES,
    usage: VK.BUFFER_USAGE_TRANSFER_SRC_BIT | VK.BUFFER_USAGE_TRANSFER_DST_BIT,
  });
}

function createImage(d: Device, handleTypes: number, width: number): Variable {
  return d.create("Image", "image", {
    pNext: { VkExternalMemoryImageCreateInfo: { handleTypes } },
    imageType: VK.IMAGE_TYPE_2D,
    format: VK.FORMAT_R32_UINT,
    extent: { width, height: 1, depth: 1 },
    mipLevels: 1,
    arrayLayers: 1,
    samples: VK.SAMPLE_COUNT_1_BIT,
    usage: VK.IMAGE_USAGE_TRANSFER_SRC_BIT | VK.IMAGE_USAGE_TRANSFER_DST_BIT,
  });
}

/** A resource with memory of its own. Software drivers have one memory type, which the host can see. */
export class Shared {
  readonly d: Device;
  readonly resource: Variable;
  readonly memory: Variable;
  /** Of vkAllocateMemory. */
  readonly result: Variable;
  private readonly sharing: Sharing;

  constructor(d: Device, sharing: Sharing) {
    const { type, from, win32Name, width, dedicated = (type & DEDICATED_TYPES) !== 0, allocationSize = SIZE } = sharing;
    const kind = width ? "image" : "buffer";
    this.d = d;
    this.sharing = sharing;
    this.resource = width ? createImage(d, type, width) : createBuffer(d, type);
    const pNext = {
      ...(from === undefined ? { VkExportMemoryAllocateInfo: { handleTypes: type } } : importOf(type, from)),
      VkExportMemoryWin32HandleInfoKHR: win32Name ? { dwAccess: 0x1000_0000, name: win32Name } : undefined,
      VkMemoryDedicatedAllocateInfo: dedicated ? { [kind]: this.resource } : undefined,
    };
    const { result, output: memory } = d.call("vkAllocateMemory", { pAllocateInfo: { pNext, allocationSize } });
    this.result = result;
    this.memory = d.own(memory, () => d.call("vkFreeMemory", { memory }));
    const bind = () => d.call(width ? "vkBindImageMemory" : "vkBindBufferMemory", { [kind]: this.resource, memory });
    d.program.whenEqual(result, VK.SUCCESS, bind);
  }

  export(handleType = this.sharing.type) {
    const info = { memory: this.memory, handleType };
    return handleType === SCI_BUF
      ? this.d.call("vkGetMemorySciBufNV", { pGetSciBufInfo: info })
      : this.d.call("vkGetMemoryWin32HandleKHR", { pGetWin32HandleInfo: info });
  }

  /** A command buffer that fills the resource with `word`, and releases it. */
  writing(word: number): Variable {
    const { d, resource } = this;
    return this.record((commandBuffer) => {
      if (!this.sharing.width) {
        d.call("vkCmdFillBuffer", { commandBuffer, dstBuffer: resource, size: BYTES, data: word });
      } else {
        const staging = this.hostBuffer();
        d.program.assembler.emit("store", [staging.pointer, word, 4]);
        this.barrier(commandBuffer, 0, 0, VK.IMAGE_LAYOUT_UNDEFINED);
        const target = { dstImage: resource, dstImageLayout: VK.IMAGE_LAYOUT_GENERAL, pRegions: [FIRST_TEXEL] };
        d.call("vkCmdCopyBufferToImage", { commandBuffer, srcBuffer: staging.buffer, ...target });
      }
      this.barrier(commandBuffer, 0, VK.QUEUE_FAMILY_EXTERNAL);
    });
  }

  /** A command buffer that acquires the resource and copies its first word, which `word()` gives once that has run. */
  reading(): { commands: Variable; word(): Variable } {
    const { d, resource } = this;
    const { buffer: dstBuffer, pointer } = this.hostBuffer();
    const commands = this.record((commandBuffer) => {
      this.barrier(commandBuffer, VK.QUEUE_FAMILY_EXTERNAL, 0);
      if (this.sharing.width) {
        const source = { srcImage: resource, srcImageLayout: VK.IMAGE_LAYOUT_GENERAL, pRegions: [FIRST_TEXEL] };
        d.call("vkCmdCopyImageToBuffer", { commandBuffer, dstBuffer, ...source });
      } else d.call("vkCmdCopyBuffer", { commandBuffer, srcBuffer: resource, dstBuffer, pRegions: [{ size: 4 }] });
    });
    return { commands, word: () => d.program.load(pointer, 4) };
  }

  write(word: number): void {
    this.d.queue.submit({ commands: [this.writing(word)] });
    this.d.queue.waitIdle();
  }

  read(): Variable {
    const { commands, word } = this.reading();
    this.d.queue.submit({ commands: [commands] });
    this.d.queue.waitIdle();
    return word();
  }

  /** The pNext of a batch that acquires the keyed mutex, releases it, or both. */
  turn({ acquire, release, timeout = INFINITE }: { acquire?: Operand; release?: Operand; timeout?: number }): Fields {
    const syncs = [this.memory];
    return {
      VkWin32KeyedMutexAcquireReleaseInfoKHR: {
        ...(acquire !== undefined && { pAcquireSyncs: syncs, pAcquireKeys: [acquire], pAcquireTimeouts: [timeout] }),
        ...(release !== undefined && { pReleaseSyncs: syncs, pReleaseKeys: [release] }),
      },
    };
  }

  private hostBuffer(): { buffer: Variable; pointer: Variable } {
    const { d } = this;
    const [memory, buffer] = [d.allocateMemory(), createBuffer(d)];
    d.call("vkBindBufferMemory", { buffer, memory });
    return { buffer, pointer: d.call("vkMapMemory", { memory, size: BYTES }).output };
  }

  private record(commands: (commandBuffer: Variable) => void): Variable {
    const commandBuffer = this.d.commandBuffer();
    const pBeginInfo = { flags: VK.COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT };
    this.d.call("vkBeginCommandBuffer", { commandBuffer, pBeginInfo });
    commands(commandBuffer);
    this.d.call("vkEndCommandBuffer", { commandBuffer });
    return commandBuffer;
  }

  private barrier(
    commandBuffer: Variable,
    from: number,
    to: number,
    oldLayout: number = VK.IMAGE_LAYOUT_GENERAL,
  ): void {
    const stage = VK.PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
    const barrier = { srcStageMask: stage, dstStageMask: stage, srcQueueFamilyIndex: from, dstQueueFamilyIndex: to };
    const subresourceRange = { aspectMask: VK.IMAGE_ASPECT_COLOR_BIT, levelCount: 1, layerCount: 1 };
    const image = { image: this.resource, oldLayout, newLayout: VK.IMAGE_LAYOUT_GENERAL, subresourceRange };
    const pDependencyInfo = this.sharing.width
      ? { pImageMemoryBarriers: [{ ...barrier, ...image }] }
      : { pBufferMemoryBarriers: [{ ...barrier, buffer: this.resource, size: BYTES }] };
    this.d.call("vkCmdPipelineBarrier2", { commandBuffer, pDependencyInfo });
  }
}

const FIRST_TEXEL = {
  imageSubresource: { aspectMask: VK.IMAGE_ASPECT_COLOR_BIT, layerCount: 1 },
  imageExtent: { width: 1, height: 1, depth: 1 },
};

/** A texture of `a`, and the same one as `b` has imported it. */
export function shareTexture(a: Device, b: Device): [Shared, Shared] {
  const ours = new Shared(a, { type: TEXTURE_KMT, width: 16 });
  return [ours, new Shared(b, { type: TEXTURE_KMT, width: 16, from: ours.export().output })];
}
