/** Writes how each format's texels are stored. */

import { enumOf, type Registry } from "./registry.ts";

export function formats(registry: Registry): string {
  const numbers = enumOf(registry, "VkFormat").values;
  const rows = [...registry.formats].flatMap(([name, { bytes, block, depthBits, hasStencil, planes }]) => {
    const ofPlanes = planes.flatMap(({ format, divisors }) => [registry.formats.get(format)?.bytes ?? 0, ...divisors]);
    const depthBytes = depthBits > 16 ? 4 : depthBits / 8;
    const row = [numbers.get(name), bytes, ...block, depthBytes, Number(hasStencil), ...ofPlanes];
    return numbers.has(name) ? [row.join(" ")] : [];
  });
  return [
    "/**",
    " * A line for each format: its number, the bytes of a block, the block's width, height and depth, the bytes that a",
    " * texel's depth takes in a buffer, and those of its stencil. For each plane follow the bytes of a texel, and what the",
    " * image's width and height are divided by. It is text so that loading it costs nothing.",
    " */",
    `export const formatLines: string = \`${rows.join("\n")}\`;`,
  ].join("\n");
}
