/** Tells whether two accesses to one allocation touch the same bytes. */
import type { Access, Region, Span } from "../core/access.ts";

export type Overlap = "no" | "maybe" | "yes";

const AXES = [0, 1, 2] as const;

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

function isSame(a: Span | undefined, b: Span | undefined): boolean {
  return a?.start === b?.start && a?.end === b?.end;
}

/** Whether both touch the same part of an allocation. */
export function haveSameExtent(one: Access, other: Access): boolean {
  const { region: a } = one;
  const { region: b } = other;
  if (a === undefined || b === undefined) return a === b && isSame(one.bytes, other.bytes);
  if (!areComparable(one, other) || a.aspects !== b.aspects) return false;
  return isSame(a.levels, b.levels) && isSame(a.layers, b.layers) && AXES.every((i) => isSame(a.box?.[i], b.box?.[i]));
}

function mix(hash: number, number: number): number {
  const product = Math.imul(hash ^ number, 0x9e37_79b1);
  return product ^ (product >>> 15);
}

function mixSpan(hash: number, { start, end }: Span): number {
  return mix(mix(hash, start), end);
}

/** A small integer that is equal for accesses of the same extent, and seldom for others. */
export function extentHash({ bytes, region }: Access): number {
  if (region === undefined) return mixSpan(1, bytes) >> 2;
  const { aspects, levels, layers, box = [] } = region;
  return [levels, layers, ...box].reduce(mixSpan, mix(aspects, bytes.start)) >> 2;
}
