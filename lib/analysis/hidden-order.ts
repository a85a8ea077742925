/**
 * Two batches have no order that we saw. This asks whether something out of our sight could have given them one.
 *
 * That takes a party which learns that the earlier batch has ended, and then holds the later one back: by telling its
 * host over a pipe, or by ending one of its waits. It can learn only from what the earlier batch, or work after it,
 * shows outside: a signal of a shared payload, a sync descriptor, a keyed mutex.
 */
import type { Call, Evidence } from "../core/call.ts";
import type { Allocation } from "../core/memory.ts";
import type { MemoryHolder } from "../core/objects.ts";
import type { Process } from "../core/process.ts";
import type { Batch, Operation } from "../core/work.ts";
import { isHeldOutside } from "./forecast.ts";
import { presumablyFollows, unseenWaitOf } from "./order.ts";

/** Of each lane, this many batches after the earlier one are looked at. Behind more, anything may have shown its end. */
const MAX_FOLLOWERS = 256;

export type HiddenOrder =
  /** Nobody can have learnt that the earlier batch has ended. */
  | { kind: "impossible" }
  /** Somebody could have, but it had not ended when the later one was let go. */
  | { kind: "disproved"; proof: Evidence }
  /** Only by a party of which there is no sign. */
  | { kind: "unlikely" }
  | { kind: "possible"; sign: Evidence };

function showsOutside({ kind, payload }: Operation): boolean {
  return kind === "unlock" || (kind === "signal" && payload?.shared === true);
}

/** A sign that somebody out of our sight watches for the batch's end. */
function watcherOf(batch: Batch): Evidence | undefined {
  const glimpse = batch.glimpses?.find(({ accountedFor }) => !accountedFor);
  if (glimpse !== undefined) return glimpse.evidence;
  for (const operation of batch.operations().filter(showsOutside)) {
    const { payload } = operation;
    if (payload !== undefined && isHeldOutside(payload)) return payload.sharing?.how;
    if (payload === undefined && (operation.object as MemoryHolder).allocation?.strayExports !== 0)
      return operation.evidence;
  }
  return undefined;
}

/** What showed, during `now`, that the batch had not ended. */
function proofOfPending(batch: Batch, now: Call): Evidence | undefined {
  const glimpse = batch.glimpses?.find(({ pendingAt }) => pendingAt === now.number);
  if (glimpse !== undefined) return glimpse.evidence.call.that("gave a sync descriptor that was still unsignalled");
  for (const { kind, payload, object, value } of batch.operations()) {
    const state = kind === "signal" ? payload?.state : undefined;
    if (state?.counts && payload?.onlyRises && state.counterCall === now && state.counter < value)
      return now.that(`found ${object} at ${state.counter}, short of the ${value} that follows the other access`);
  }
  return undefined;
}

/** For each lane, the batches from `earlier` on that show their end outside, in order. Or else one that lies too far on. */
function windowsOnto(earlier: Batch, processes: Iterable<Process>): Batch[][] | Batch {
  const windows: Batch[][] = [];
  for (const { lanes } of processes) {
    for (const lane of lanes) {
      const showing: Batch[] = [];
      let count = 0;
      for (let batch = lane.last; batch !== undefined && presumablyFollows(batch, earlier); batch = batch.previous) {
        if (++count > MAX_FOLLOWERS) return batch;
        if (batch.glimpses !== undefined || batch.operations().some(showsOutside)) showing.unshift(batch);
      }
      if (showing.length > 0) windows.push(showing);
    }
  }
  return windows;
}

/** `now` is the call at which the later batch has been given all that it waits for. */
export function hiddenOrderOf(
  earlier: Batch,
  later: Batch,
  { outsider }: Allocation,
  now: Call,
  processes: Iterable<Process>,
): HiddenOrder {
  const unseen = unseenWaitOf(later) ?? unseenWaitOf(earlier);
  if (unseen !== undefined) return { kind: "possible", sign: unseen.evidence };
  // Memory from outside may be ordered with no object at all, as the kernel does for a dma-buf.
  if (outsider !== undefined) return { kind: "possible", sign: outsider };
  const windows = windowsOnto(earlier, processes);
  if (!Array.isArray(windows))
    return { kind: "possible", sign: windows.call.that("submitted much more work behind it") };
  if (windows.length === 0) return { kind: "impossible" };

  const firsts = windows.map(([first]) => first as Batch);
  const proven = firsts.filter((batch) => proofOfPending(batch, now));
  const proof = proven[0] && proofOfPending(proven[0], now);
  if (proof && firsts.every((batch) => proven.some((each) => presumablyFollows(batch, each))))
    return { kind: "disproved", proof };
  for (const batch of windows.flat()) {
    const sign = watcherOf(batch);
    if (sign !== undefined) return { kind: "possible", sign };
  }
  return { kind: "unlikely" };
}
