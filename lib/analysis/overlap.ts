/** Tells whether two accesses to one allocation touch the same bytes. */
import type { Access, Region, Span } from "../core/access.ts";

export type Overlap = "no" | "maybe" | "yes";

function meet(a: Span, b: Span): boolean {
  return a.start < b.end && b.start < a.end && a.start < a.end && b.start < b.end;
}

function regionsMeet(a: Region, b: Region): boolean {
  if ((a.aspects & b.aspects) === 0 || !meet(a.levels, b.levels) || !meet(a.layers, b.layers)) return false;
  const { box } = b;
  return box === undefined || (a.box?.every((span, axis) => meet(span, box[axis] as Span)) ?? true);
}

/** Whether both are ranges of bytes, or both are regions of images that lie alike in memory. */
export function areComparable({ region: a, bytes }: Access, { region: b, bytes: other }: Access): boolean {
  return a === undefined || b === undefined ? a === b : a.arrangement === b.arrangement && bytes.start === other.start;
}

/** Whether `outer` touches each byte that `inner` could lie in. */
function encloses(outer: Access, { bytes }: Access): boolean {
  return (outer.region?.whole ?? true) && outer.bytes.start <= bytes.start && outer.bytes.end >= bytes.end;
}

/** Nobody but the driver knows which bytes a part of an image takes, so against anything unlike it, that is `maybe`. */
export function overlapOf(a: Access, b: Access): Overlap {
  if (!meet(a.bytes, b.bytes)) return "no";
  if (a.region && b.region && areComparable(a, b)) return regionsMeet(a.region, b.region) ? "yes" : "no";
  const bothSolid = (a.region?.whole ?? true) && (b.region?.whole ?? true);
  return bothSolid || encloses(a, b) || encloses(b, a) ? "yes" : "maybe";
}

function spanKey({ start, end }: Span): string {
  return `${start}-${end}`;
}

/** Equal for accesses that touch the same part of an allocation. */
export function extentKey({ bytes, region }: Access): string {
  if (region === undefined) return spanKey(bytes);
  const { arrangement, aspects, levels, layers, box = [] } = region;
  return [bytes.start, arrangement, aspects, ...[levels, layers, ...box].map(spanKey)].join(" ");
}
