/** The bytes and the regions that recorded uses come to, held against the texels counted one by one. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { regionOf } from "../../../lib/vulkan/recording/regions.ts";
import { MAX_ROWS, spansOfRows } from "../../../lib/vulkan/recording/rows.ts";
import { REMAINING, VK } from "../../support/index.ts";

const { IMAGE_ASPECT_COLOR_BIT: COLOR, IMAGE_ASPECT_DEPTH_BIT: DEPTH, IMAGE_ASPECT_STENCIL_BIT: STENCIL } = VK;
const { IMAGE_ASPECT_PLANE_0_BIT: PLANE_0, IMAGE_ASPECT_PLANE_1_BIT: PLANE_1 } = VK;
const NV12 = VK.FORMAT_G8_B8R8_2PLANE_420_UNORM;

/** A format, an aspect, the bytes of a block in a buffer, and the block's side. */
const STORAGE = [
  [VK.FORMAT_R8G8B8_UNORM, COLOR, 3, 1],
  [VK.FORMAT_BC1_RGB_UNORM_BLOCK, COLOR, 8, 4],
  [VK.FORMAT_D24_UNORM_S8_UINT, DEPTH, 4, 1],
  [VK.FORMAT_D16_UNORM_S8_UINT, DEPTH, 2, 1],
  [VK.FORMAT_D32_SFLOAT_S8_UINT, STENCIL, 1, 1],
  [NV12, PLANE_1, 2, 1],
] as const;

test("rows take the bytes of their texels, or beyond the bound some of them, and never another byte", () => {
  const size = fc.integer({ min: 1, max: 24 });
  const padding = fc.constantFrom(undefined, 0, 1, 3);
  const copies = [fc.constantFrom(...STORAGE), size, size, fc.integer({ min: 1, max: 5 }), padding, padding] as const;
  const property = fc.property(...copies, ([format, aspect, bytes, side], width, height, depth, wider, higher) => {
    const [across, down] = [Math.ceil(width / side), Math.ceil(height / side)];
    const [pitch, rows] = [across + (wider ?? 0), down + (higher ?? 0)];
    const expected = new Set<number>();
    for (let z = 0; z < depth; z++)
      for (let y = 0; y < down; y++)
        for (let i = 0; i < across * bytes; i++) expected.add(100 + (z * rows + y) * pitch * bytes + i);

    const spans = spansOfRows(100, {
      format,
      aspect,
      rowLength: wider === undefined ? 0 : pitch * side,
      imageHeight: higher === undefined ? 0 : rows * side,
      extent: { width, height, depth },
    });
    const taken = spans.flatMap(({ start, end }) => Array.from({ length: end - start }, (_, i) => start + i));
    expect(taken.filter((byte) => !expected.has(byte))).toEqual([]);
    expect([taken[0], taken.at(-1)]).toEqual([100, [...expected].at(-1)]);
    expect(taken.length).toBe(wider && down * depth > MAX_ROWS ? MAX_ROWS * across * bytes : expected.size);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

function region(format: number, aspectMask: number, { level = 0, width = REMAINING, height = REMAINING, x = 0 } = {}) {
  const info = { format, mipLevels: 1 + level, arrayLayers: 1, extent: { width: 64, height: 32, depth: 1 } };
  return regionOf({ info, shape: "" } as never, {
    range: { aspectMask, baseMipLevel: level, levelCount: REMAINING, baseArrayLayer: 0, layerCount: REMAINING },
    offset: { x, y: 0, z: 0 },
    extent: { width, height, depth: 1 },
    extentFormat: 0,
  });
}

test("equal parts of an image give equal regions, however they were named", () => {
  const RGBA = VK.FORMAT_R8G8B8A8_UNORM;
  expect(region(RGBA, COLOR, { width: 64, height: 32 })).toEqual({ ...region(RGBA, COLOR), whole: true });
  expect(region(RGBA, COLOR, { level: 2, width: 16, height: 8 })).toMatchObject({ box: undefined, whole: false });
  expect(region(NV12, COLOR)).toEqual({ ...region(NV12, PLANE_0 | PLANE_1), whole: true });
  expect(region(NV12, PLANE_1, { width: 32, height: 16 })).toMatchObject({ box: undefined, whole: false });
  expect(region(NV12, PLANE_0, { width: 32, height: 16 })?.box).toBeDefined();
  expect(region(VK.FORMAT_D32_SFLOAT, DEPTH | STENCIL)).toMatchObject({ aspects: DEPTH, whole: true });
});

test("a part that lies outside the image is no region", () => {
  expect(region(VK.FORMAT_D32_SFLOAT, STENCIL)).toBeUndefined();
  expect(region(VK.FORMAT_R8G8B8A8_UNORM, COLOR, { x: 64 })).toBeUndefined();
});
