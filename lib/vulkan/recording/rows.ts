/** The bytes of a buffer that rows of texels take. The gaps between the rows may be somebody else's. */
import type { Span } from "../../core/access.ts";
import type { BufferRows } from "../../generated/types.ts";
import { BYTES, formatOf } from "./formats.ts";

/** Of more rows with gaps between them, this many are kept, spread from the first to the last. */
export const MAX_ROWS = 64;

export function spansOfRows(offset: number, { format, aspect, rowLength, imageHeight, extent }: BufferRows): Span[] {
  const storage = format === 0 ? BYTES : formatOf(format)?.storage.get(aspect);
  if (storage === undefined) return [{ start: offset, end: offset + 1 }];
  const { bytes, block } = storage;
  const rowPitch = Math.ceil((rowLength || extent.width) / block[0]) * bytes;
  const slicePitch = Math.ceil((imageHeight || extent.height) / block[1]) * rowPitch;
  let size = Math.ceil(extent.width / block[0]) * bytes;
  let rows = Math.ceil(extent.height / block[1]);
  let slices = Math.ceil(extent.depth / block[2]);
  if (size === rowPitch) [size, rows] = [size * rows, 1];
  if (size === slicePitch && rows === 1) [size, slices] = [size * slices, 1];

  const count = rows * slices;
  const kept = Math.min(count, MAX_ROWS);
  return Array.from({ length: kept }, (_, i) => {
    const row = kept === count ? i : Math.round((i * (count - 1)) / (kept - 1));
    const start = offset + Math.floor(row / rows) * slicePitch + (row % rows) * rowPitch;
    return { start, end: start + size };
  });
}
