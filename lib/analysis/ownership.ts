/**
 * Follows shared memory from a release on one side to its use on another. A side is one handle to the allocation.
 *
 * Taking memory with no transfer is legal, as are an acquire with no release in sight and several acquires after one
 * release. So this only finds where contents that somebody handed over are lost, and where the two halves disagree.
 */
import type { Access } from "../core/access.ts";
import type { Allocation } from "../core/memory.ts";
import type { MemoryHolder } from "../core/objects.ts";
import type { Batch } from "../core/work.ts";
import { presumablyFollows } from "./order.ts";
import { areComparable, haveSameExtent, overlapOf } from "./overlap.ts";
import { type Use, UseList } from "./use-list.ts";

/** Of an allocation, this many releases and the writes of as many extents are followed. Older ones are forgotten. */
export const MAX_HANDOVERS = 64;

export type OwnershipFault = { readonly release: Use; readonly use: Use } & (
  | { readonly kind: "notAcquired"; readonly write: Use }
  | { readonly kind: "discarded"; readonly write: Use; readonly discard: Use }
  | { readonly kind: "mismatch"; readonly of: "range" | "layouts" }
);

interface Release {
  readonly release: Use;
  /** What filled the memory beforehand. Undefined once somebody has written to it again. */
  write: Use | undefined;
  readonly acquirers: Set<MemoryHolder>;
  readonly discards: Map<MemoryHolder, Use>;
}

interface Ownership {
  releases: Release[];
  readonly writes: UseList;
}

/** Whether only sides that record their transfers hold it. Any other may have changed its layout in between. */
function isFullyRecorded({ outsider, strayExports, imports, exports }: Allocation): boolean {
  const holders = [...imports, ...exports];
  return outsider === undefined && strayExports === 0 && holders.every(({ object }) => object.recordsOwnership);
}

/** An acquire may repeat the release's transition, or start from the layout that it has left. */
function disagreement(release: Access, acquire: Access): "range" | "layouts" | undefined {
  if (!areComparable(release, acquire)) return undefined;
  if (!haveSameExtent(release, acquire)) return "range";
  const [given, taken] = [release.handover?.layouts, acquire.handover?.layouts];
  if (given === undefined || taken === undefined || acquire.discards) return undefined;
  return taken[0] === given[1] || (taken[0] === given[0] && taken[1] === given[1]) ? undefined : "layouts";
}

/** What a use by another side does to a release that it overlaps. */
function take(known: Release, use: Use, allocation: Allocation): OwnershipFault | undefined {
  const { release, write, acquirers, discards } = known;
  const { access } = use;
  const side = access.memory;
  const first = !acquirers.has(side);
  if (access.discards) discards.set(side, use);
  if (access.handover?.kind === "acquire") acquirers.add(side);
  if (access.kind === "write" && !access.ofLayout) known.write = undefined;
  // What runs beside the release is a race, or is ordered out of our sight.
  if (!side.recordsOwnership || !presumablyFollows(use.batch, release.batch)) return undefined;
  if (access.handover?.kind === "acquire") {
    const of = first && isFullyRecorded(allocation) ? disagreement(release.access, access) : undefined;
    return of && { kind: "mismatch", release, use, of };
  }
  if (access.kind !== "read" || write === undefined || overlapOf(write.access, access) !== "yes") return undefined;
  const discard = discards.get(side);
  if (discard !== undefined && overlapOf(discard.access, access) === "yes")
    return { kind: "discarded", release, use, write, discard };
  return first ? { kind: "notAcquired", release, use, write } : undefined;
}

export class Ownerships {
  private readonly ownerships = new WeakMap<Allocation, Ownership>();

  /** Takes a batch after all that are ordered before it. */
  admit(batch: Batch): OwnershipFault[] {
    const faults: OwnershipFault[] = [];
    for (const accesses of batch.accesses ?? []) {
      for (const access of accesses) {
        const { allocation } = access.memory;
        if (allocation !== undefined) this.follow({ access, batch }, allocation, faults);
      }
    }
    return faults;
  }

  private follow(use: Use, allocation: Allocation, faults: OwnershipFault[]): void {
    const { access } = use;
    const ownership = this.ownershipOf(allocation);
    const overlaps = (other: Use): boolean => overlapOf(other.access, access) !== "no";
    const releases = access.handover?.kind === "release";
    if (ownership.releases.length > 0) {
      // A side that uses the memory again has taken it back, and a release replaces those before it.
      ownership.releases = ownership.releases.filter((known) => {
        if (!overlaps(known.release)) return true;
        if (releases || known.release.access.memory === access.memory) return false;
        const fault = take(known, use, allocation);
        if (fault !== undefined) faults.push(fault);
        return true;
      });
    }
    if (releases) {
      const last = ownership.writes.findLast(overlaps);
      const write = last?.access.memory === access.memory ? last : undefined;
      ownership.releases.push({ release: use, write, acquirers: new Set(), discards: new Map() });
      if (ownership.releases.length > MAX_HANDOVERS) ownership.releases.shift();
    } else if (access.kind === "write" && !access.ofLayout) ownership.writes.add(access, use.batch);
  }

  private ownershipOf(allocation: Allocation): Ownership {
    let ownership = this.ownerships.get(allocation);
    if (ownership === undefined) {
      ownership = { releases: [], writes: new UseList(MAX_HANDOVERS) };
      this.ownerships.set(allocation, ownership);
    }
    return ownership;
  }
}
