/** How a format's texels are stored. */
import * as Vk from "../../generated/enums.ts";
import { formatLines } from "../../generated/formats.ts";

export type Triple = readonly [x: number, y: number, z: number];

/** What lies in memory for one aspect of a format. */
export interface Storage {
  /** Of a block, in a buffer. */
  readonly bytes: number;
  /** The texels of a block. */
  readonly block: Triple;
  /** How much smaller than the image a plane is. */
  readonly divisors: Triple;
}

export interface Format {
  /** For a format with planes, these are its planes. */
  readonly aspects: number;
  readonly storage: ReadonlyMap<number, Storage>;
}

const ONE: Triple = [1, 1, 1];
export const BYTES: Storage = { bytes: 1, block: ONE, divisors: ONE };

let formats: ReadonlyMap<number, Format> | undefined;

function parse(line: string): [number, Format] {
  const [number = 0, bytes = 0, x = 1, y = 1, z = 1, depth = 0, stencil = 0, ...planes] = line.split(" ").map(Number);
  const storage = new Map<number, Storage>();
  if (depth > 0) storage.set(Vk.VK_IMAGE_ASPECT_DEPTH_BIT, { ...BYTES, bytes: depth });
  if (stencil > 0) storage.set(Vk.VK_IMAGE_ASPECT_STENCIL_BIT, BYTES);
  for (let aspect = Vk.VK_IMAGE_ASPECT_PLANE_0_BIT; planes.length > 0; aspect <<= 1) {
    const [ofTexel = 0, width = 1, height = 1] = planes.splice(0, 3);
    storage.set(aspect, { bytes: ofTexel, block: ONE, divisors: [width, height, 1] });
  }
  if (storage.size === 0) storage.set(Vk.VK_IMAGE_ASPECT_COLOR_BIT, { bytes, block: [x, y, z], divisors: ONE });
  return [number, { aspects: [...storage.keys()].reduce((all, aspect) => all | aspect), storage }];
}

/** Undefined for a format that is external, or newer than our registry. */
export function formatOf(number: number): Format | undefined {
  formats ??= new Map(formatLines.split("\n").map(parse));
  return formats.get(number);
}
