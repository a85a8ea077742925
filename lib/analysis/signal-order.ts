/** Holds a new signal of a counter that can be rewound against the signals that came before it. */
import type { Call, Evidence } from "../core/call.ts";
import type { Resource } from "../core/objects.ts";
import type { Payload } from "../core/payload.ts";
import type { Batch, Operation } from "../core/work.ts";
import type { U64 } from "../generated/types.ts";
import { clockOf } from "./clocks.ts";
import { presumablyFollows, unseenWaitOf } from "./order.ts";

/** A signal that has yet to take effect. */
export interface NewSignal {
  readonly call: Call;
  readonly object: Resource;
  readonly payload: Payload;
  readonly value: U64;
  /** Its batch, or else the last that its lane runs before it. Undefined if nothing holds it back, as on the host. */
  readonly after: Batch | undefined;
}

export interface EarlierValue {
  readonly value: U64;
  readonly evidence: Evidence | undefined;
}

function follows({ after }: NewSignal, { batch }: Operation): boolean {
  return after !== undefined && presumablyFollows(after, batch);
}

/** A higher value that the counter has by the time of the signal. */
export function higherValueBefore(signal: NewSignal): EarlierValue | undefined {
  const { payload, value, call } = signal;
  const pending = payload.signals.highest();
  if (pending !== undefined && pending.value > value && payload.onlyRises && follows(signal, pending)) return pending;
  const floor = payload.floorAt(call);
  if (floor === undefined || floor <= value) return undefined;
  const giver = payload.signals.atLeast(floor);
  if (giver?.value === floor) return giver;
  return {
    value: floor,
    evidence: payload.value === floor ? payload.valueSetBy.that(`set it to ${floor}`) : undefined,
  };
}

/** Whether we know the signal of each wait that the batch is behind. */
function isAccountedFor(batch: Batch): boolean {
  const { lacking, provisional } = clockOf(batch);
  return lacking === undefined && !provisional && unseenWaitOf(batch) === undefined;
}

/** Nobody can have seen it run, since the counter is short of it, or it waits for what nobody has given. */
function hasYetToRun({ batch, value }: Operation, { payload, call }: NewSignal): boolean {
  const floor = payload.floorAt(call);
  return floor === undefined ? clockOf(batch).lacking !== undefined && !unseenWaitOf(batch) : floor < value;
}

function isOfOtherSide({ object, batch }: Operation, signal: NewSignal): boolean {
  return object.handleType !== signal.object.handleType || batch.call.process !== signal.call.process;
}

/** A pending signal of another API or process, which may run on either side of this one. */
export function unorderedSignalOf(signal: NewSignal): Operation | undefined {
  const { payload, value, after } = signal;
  if (!payload.onlyRises) return undefined;
  return [payload.signals.below(value), payload.signals.atLeast(value)].find(
    (other) =>
      other !== undefined &&
      other.value !== value &&
      isOfOtherSide(other, signal) &&
      !follows(signal, other) &&
      hasYetToRun(other, signal) &&
      (after === undefined || isAccountedFor(after)) &&
      // A higher signal may be waiting for this very one.
      (other.value < value || isAccountedFor(other.batch)),
  );
}
