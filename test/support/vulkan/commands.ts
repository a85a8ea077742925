/** Records commands: `d.commands((c) => c.fill(buffer))` gives a command buffer to submit. */
import type { Operand } from "../script/assembler.ts";
import type { Fields } from "../script/encoder.ts";
import { VK } from "./constants.ts";
import type { Device } from "./device.ts";

export const WHOLE_SIZE = 2n ** 64n - 1n;
export const REMAINING = 0xffff_ffff;
export const FAMILY_IGNORED = 0xffff_ffff;
export const FAMILY_EXTERNAL = 0xffff_fffe;
export const FAMILY_FOREIGN = 0xffff_fffd;

const GENERAL = VK.IMAGE_LAYOUT_GENERAL;
const ALL_COMMANDS = VK.PIPELINE_STAGE_ALL_COMMANDS_BIT;
const ALL_ACCESS = VK.ACCESS_MEMORY_READ_BIT | VK.ACCESS_MEMORY_WRITE_BIT;

/** All of a buffer by default. */
export interface Bytes {
  offset?: Operand;
  size?: Operand;
}

/** Colour, and all levels and layers, by default. */
export interface Subresources {
  aspect?: number;
  level?: number;
  layer?: number;
}

/** In level 0 and layer 0 by default. */
export interface Rectangle extends Subresources {
  x?: number;
  y?: number;
  width: number;
  height: number;
}

export interface Barrier extends Bytes, Subresources {
  /** One of these two. */
  buffer?: Operand;
  image?: Operand;
  /** Old and new. Both are GENERAL by default. */
  layouts?: readonly [number, number];
  /** Source and destination. Both are ignored by default. */
  families?: readonly [number, number];
}

export function rangeOf({ aspect = VK.IMAGE_ASPECT_COLOR_BIT, level, layer }: Subresources = {}): Fields {
  return {
    aspectMask: aspect,
    baseMipLevel: level,
    levelCount: level === undefined ? REMAINING : 1,
    baseArrayLayer: layer,
    layerCount: layer === undefined ? REMAINING : 1,
  };
}

export function layersOf({ aspect = VK.IMAGE_ASPECT_COLOR_BIT, level, layer }: Subresources = {}): Fields {
  return { aspectMask: aspect, mipLevel: level, baseArrayLayer: layer, layerCount: 1 };
}

/** The fields of a VkBufferImageCopy. */
export function bufferImageCopy(rectangle: Rectangle, more: Fields = {}): Fields {
  const { x, y, width, height } = rectangle;
  return {
    imageSubresource: layersOf(rectangle),
    imageOffset: { x, y },
    imageExtent: { width, height, depth: 1 },
    ...more,
  };
}

/** The arrays of barriers that vkCmdPipelineBarrier takes, or with `stages` those of a VkDependencyInfo. */
export function barrierFields(barriers: readonly Barrier[], stages = false): Fields {
  const common = ({ families = [FAMILY_IGNORED, FAMILY_IGNORED] }: Barrier): Fields => ({
    ...(stages && { srcStageMask: ALL_COMMANDS, dstStageMask: ALL_COMMANDS }),
    srcAccessMask: ALL_ACCESS,
    dstAccessMask: ALL_ACCESS,
    srcQueueFamilyIndex: families[0],
    dstQueueFamilyIndex: families[1],
  });
  return {
    pBufferMemoryBarriers: barriers
      .filter(({ buffer }) => buffer !== undefined)
      .map((each) => ({ ...common(each), buffer: each.buffer, offset: each.offset, size: each.size ?? WHOLE_SIZE })),
    pImageMemoryBarriers: barriers
      .filter(({ image }) => image !== undefined)
      .map((each) => ({
        ...common(each),
        image: each.image,
        oldLayout: each.layouts?.[0] ?? GENERAL,
        newLayout: each.layouts?.[1] ?? GENERAL,
        subresourceRange: rangeOf(each),
      })),
  };
}

/** A command buffer that is being recorded. Images are in the GENERAL layout. */
export class Commands {
  readonly device: Device;
  readonly handle: Operand;

  constructor(device: Device, handle: Operand) {
    this.device = device;
    this.handle = handle;
  }

  /** Any vkCmd* command. `commandBuffer` is filled in. */
  call(name: string, parameters: Fields = {}): void {
    this.device.call(name, { commandBuffer: this.handle, ...parameters });
  }

  fill(dstBuffer: Operand, { offset, size = WHOLE_SIZE }: Bytes = {}, data: Operand = 0): void {
    this.call("vkCmdFillBuffer", { dstBuffer, dstOffset: offset, size, data });
  }

  copy(srcBuffer: Operand, dstBuffer: Operand, size: Operand, srcOffset: Operand = 0, dstOffset: Operand = 0): void {
    this.call("vkCmdCopyBuffer", { srcBuffer, dstBuffer, pRegions: [{ srcOffset, dstOffset, size }] });
  }

  clear(image: Operand, subresources?: Subresources): void {
    const pColor = this.device.program.memory(16);
    this.call("vkCmdClearColorImage", { image, imageLayout: GENERAL, pColor, pRanges: [rangeOf(subresources)] });
  }

  /** `more` are fields of the VkBufferImageCopy. */
  upload(srcBuffer: Operand, dstImage: Operand, rectangle: Rectangle, more?: Fields): void {
    const pRegions = [bufferImageCopy(rectangle, more)];
    this.call("vkCmdCopyBufferToImage", { srcBuffer, dstImage, dstImageLayout: GENERAL, pRegions });
  }

  download(srcImage: Operand, dstBuffer: Operand, rectangle: Rectangle, more?: Fields): void {
    const pRegions = [bufferImageCopy(rectangle, more)];
    this.call("vkCmdCopyImageToBuffer", { srcImage, srcImageLayout: GENERAL, dstBuffer, pRegions });
  }

  barrier(...barriers: Barrier[]): void {
    const stages = { srcStageMask: ALL_COMMANDS, dstStageMask: ALL_COMMANDS };
    this.call("vkCmdPipelineBarrier", { ...stages, ...barrierFields(barriers) });
  }

  barrier2(...barriers: Barrier[]): void {
    this.call("vkCmdPipelineBarrier2", { pDependencyInfo: barrierFields(barriers, true) });
  }

  /** From queue family 0 to VK_QUEUE_FAMILY_EXTERNAL. */
  release(barrier: Barrier): void {
    this.barrier({ families: [0, FAMILY_EXTERNAL], ...barrier });
  }

  acquire(barrier: Barrier): void {
    this.barrier({ families: [FAMILY_EXTERNAL, 0], ...barrier });
  }

  execute(...pCommandBuffers: Operand[]): void {
    this.call("vkCmdExecuteCommands", { pCommandBuffers });
  }
}
