/** Fits the part of an image that a command names to the image, so that equal parts give equal regions. */
import type { Region, Span } from "../../core/access.ts";
import * as Vk from "../../generated/enums.ts";
import type { ImagePart } from "../../generated/types.ts";
import type { Image } from "../state/memory.ts";
import { BYTES, type Format, formatOf, type Triple } from "./formats.ts";

const COLOR = Vk.VK_IMAGE_ASPECT_COLOR_BIT;

type Box = NonNullable<Region["box"]>;

function within(limit: number, first: number, count: number): Span {
  return { start: Math.max(first, 0), end: Math.min(first + count, limit) };
}

function fills({ start, end }: Span, limit: number): boolean {
  return start === 0 && end === limit;
}

/** The colour aspect of an image with planes stands for all of them. */
function aspectsOf(mask: number, format: Format | undefined): number {
  if (format === undefined) return COLOR;
  return mask & COLOR && format.aspects >= Vk.VK_IMAGE_ASPECT_PLANE_0_BIT ? format.aspects : mask & format.aspects;
}

/** A copy between a compressed and a plain format moves whole blocks, and counts in its source's texels. */
function extentOf({ extent, extentFormat }: ImagePart, block: Triple): Triple {
  if (extentFormat === 0) return [extent.width, extent.height, extent.depth];
  const [x, y, z] = (formatOf(extentFormat)?.storage.get(COLOR) ?? BYTES).block;
  const scaled = (texels: number, from: number, to: number): number =>
    from === to ? texels : Math.ceil(texels / from) * to;
  return [scaled(extent.width, x, block[0]), scaled(extent.height, y, block[1]), scaled(extent.depth, z, block[2])];
}

/** Undefined if the part takes all texels of its levels. */
function boxOf({ info }: Image, part: ImagePart, level: number, aspects: number): Box | undefined {
  const { block, divisors } = formatOf(info.format)?.storage.get(aspects) ?? BYTES;
  const sizeOf = (texels: number, divisor: number): number => Math.max(1, Math.floor(texels / divisor / 2 ** level));
  const width = sizeOf(info.extent.width, divisors[0]);
  const height = sizeOf(info.extent.height, divisors[1]);
  const depth = sizeOf(info.extent.depth, 1);
  const { x, y, z } = part.offset;
  const extent = extentOf(part, block);
  const box = [within(width, x, extent[0]), within(height, y, extent[1]), within(depth, z, extent[2])] as const;
  return fills(box[0], width) && fills(box[1], height) && fills(box[2], depth) ? undefined : box;
}

/** Undefined if the part holds nothing of the image. */
export function regionOf(image: Image, part: ImagePart): Region | undefined {
  const { mipLevels, arrayLayers } = image.info;
  const { range } = part;
  const format = formatOf(image.info.format);
  const aspects = aspectsOf(range.aspectMask, format);
  const levels = within(mipLevels, range.baseMipLevel, range.levelCount);
  const layers = within(arrayLayers, range.baseArrayLayer, range.layerCount);
  const box = boxOf(image, part, levels.start, aspects);
  if (aspects === 0 || [levels, layers, ...(box ?? [])].some(({ start, end }) => start >= end)) return undefined;
  const whole =
    box === undefined &&
    aspects === (format?.aspects ?? COLOR) &&
    fills(levels, mipLevels) &&
    fills(layers, arrayLayers);
  return { arrangement: image.shape, aspects, levels, layers, box, whole };
}
