/** Tells whether one pending batch runs after another, by their vector clocks. */
import type { Positions } from "../core/clock.ts";
import type { Batch, Operation } from "../core/work.ts";
import { clockOf, inputsOf } from "./clocks.ts";

export type Order = "after" | "independent" | "unknown";

function covers(positions: Positions, { lane, position }: Batch): boolean {
  const reached = positions.get(lane);
  return reached !== undefined && reached >= position && !lane.isPast(reached);
}

function isLaterInLane(batch: Batch, other: Batch): boolean {
  return batch.lane === other.lane && batch.position >= other.position;
}

/** By the clocks that there are already. Behind many waits that lack their signals, that saves renewing them. */
function isKnownAfter(batch: Batch, other: Batch): boolean {
  if (isLaterInLane(batch, other)) return true;
  const { predecessors, certain } = inputsOf(batch);
  return predecessors
    .slice(0, certain)
    .some((each) => isLaterInLane(each, other) || (each.clock?.isTrue && covers(each.clock.reading.before, other)));
}

/**
 * What is certain. `independent` means that `batch` can run now, as far as `other` is concerned, or with no `other`, the
 * host. `batch` need not be in its lane yet.
 */
export function orderOf(batch: Batch, other?: Batch): Order {
  if (batch.finished) return "independent";
  if (other !== undefined && isKnownAfter(batch, other)) return "after";
  const { before, open } = clockOf(batch);
  if (other !== undefined && covers(before, other)) return "after";
  for (const [lane, position] of open) {
    if (!lane.isPast(position) || (lane === batch.lane && position === batch.position)) return "unknown";
  }
  return "independent";
}

/** Whether `batch` runs after `other`, if each wait is ended by the signal that we saw for it. */
export function presumablyFollows(batch: Batch, other: Batch): boolean {
  if (other.finished || isLaterInLane(batch, other)) return true;
  return !batch.finished && covers(clockOf(batch).presumed, other);
}

/** A wait, of a pending batch or in its past, that a party out of our sight may have to end. */
export function unseenWaitOf(batch: Batch): Operation | undefined {
  for (const wait of clockOf(batch).unseen.values()) if (!wait.batch.finished) return wait;
  return undefined;
}
