/** How findings speak of an access to shared memory, and of the way by which two sides came to share it. */
import type { Use } from "../analysis/use-list.ts";
import type { Access, Span } from "../core/access.ts";
import type { Evidence } from "../core/call.ts";
import type { ApiObject } from "../core/objects.ts";

function describeSpan(noun: string, { start, end }: Span): string {
  return end - start === 1 ? `${noun} ${start}` : `${noun}s ${start} to ${end - 1}`;
}

/** Such as `bytes 0 to 255 of VkBuffer 0x2a`. Bytes count from the start of the allocation. */
export function describeExtent({ object, memory, bytes, region }: Access): string {
  if (region === undefined) {
    const range = bytes.end < Number.MAX_SAFE_INTEGER ? describeSpan("byte", bytes) : `bytes ${bytes.start} onward`;
    return object === memory ? `${range} of ${object}` : `${object} (${range} of its memory)`;
  }
  if (region.whole) return `all of ${object}`;
  const [x, y] = region.box ?? [];
  const rectangle = x && y ? `, ${x.end - x.start} × ${y.end - y.start} texels at (${x.start}, ${y.start})` : "";
  return `${object} (${describeSpan("level", region.levels)}, ${describeSpan("layer", region.layers)}${rectangle})`;
}

/** Such as `writes`, or `may read`. */
export function verbOf({ kind, possible, ofLayout, handover }: Access): string {
  if (ofLayout && !handover) return "changes the layout of";
  return possible ? `may ${handover?.kind ?? kind}` : `${handover?.kind ?? kind}s`;
}

/** Such as `writes all of VkImage 0x2a`. */
export function describeAccess(access: Access): string {
  return `${verbOf(access)} ${describeExtent(access)}`;
}

/** Such as `vkCmdFillBuffer() in process 7`. Where `other` is of the same process, it names the queue instead. */
export function describeActor({ access, batch }: Use, other: Use): string {
  const { type } = access.recorded ?? batch.call;
  const { process } = batch.call;
  const where = process === other.batch.call.process ? `on ${batch.lane.owner}` : `in process ${process.pid}`;
  return `${type.function}() ${where}`;
}

/** Where a use was recorded, and where it was submitted. */
export function evidenceOf({ access, batch }: Use): Evidence[] {
  const { recorded } = access;
  const what = describeAccess(access);
  if (recorded === undefined) return [batch.call.that(`${what}, on ${batch.lane.owner}`)];
  return [recorded.that(what), batch.call.that(`submitted that to ${batch.lane.owner}`)];
}

/** The exports and imports through which the memory of two uses is one. */
export function sharingOf(a: Use, b: Use): Evidence[] {
  const { allocation } = a.access.memory;
  const holders = [a.access.memory, b.access.memory];
  const imports = allocation?.imports.filter(({ object }) => holders.includes(object)) ?? [];
  const steps = imports.flatMap(({ origin, evidence }) => (origin ? [origin.evidence, evidence] : [evidence]));
  return steps.length > 0
    ? [...new Set(steps)]
    : (allocation?.exports.slice(0, 1).map(({ evidence }) => evidence) ?? []);
}

export function objectsOf(...uses: Use[]): ApiObject[] {
  return uses.flatMap(({ access }) => [access.object, access.memory]);
}
