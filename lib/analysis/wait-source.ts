/** What will end a wait or a lock that has not finished, as far as submissions show. */
import { outdateWaitingClocks } from "../core/clock.ts";
import { isWaiting, releaseBefore } from "../core/keyed-mutex.ts";
import type { MemoryHolder } from "../core/objects.ts";
import type { Payload } from "../core/payload.ts";
import type { Counting } from "../core/payload-state.ts";
import type { Operation } from "../core/work.ts";
import { isHeldOutside } from "./forecast.ts";

/** A counter remembers this many missing values. A program that never waits on the host would add one each frame. */
const MAX_MISSING = 1 << 17;

export interface WaitSource {
  /** The signal, or the release of a mutex, that we saw for it. */
  readonly provider?: Operation | undefined;
  /** It could be ended by something else: the host, a later submission, an unseen party. */
  readonly open?: boolean;
  /** A party out of our sight may have to act before it ends. */
  readonly unseen?: boolean;
  /** Its signal has yet to be submitted. */
  readonly lacking?: boolean;
  /** A later call can change this answer, and will then outdate the provisional clocks. */
  readonly provisional?: boolean;
}

const SATISFIED: WaitSource = {};

function awaitSignal(state: Counting, { value }: Operation, lacking: boolean): void {
  if (state.missing?.values.size === MAX_MISSING) outdateWaitingClocks(state);
  state.missing ??= { values: new Set(), lowestLacking: Number.POSITIVE_INFINITY };
  state.missing.values.add(value);
  if (lacking && value < state.missing.lowestLacking) state.missing.lowestLacking = value;
}

function counterSource(wait: Operation, payload: Payload, state: Counting): WaitSource {
  const { value, batch } = wait;
  const { rewindable } = state;
  if (!wait.hasValue) return { open: true, unseen: true };
  if (state.value >= value && !rewindable) return SATISFIED;
  const next = state.signals.atLeast(value);
  // Once values come round again, there is no telling which signal a wait is meant for.
  if (state.history?.rewound) return { provider: next, open: true, unseen: true };
  if (next?.value === value) return { provider: next, open: rewindable, unseen: rewindable && isHeldOutside(payload) };
  if (state.value >= value) return { open: true, unseen: isHeldOutside(payload) };
  const reached = state.forgotten >= value || (!rewindable && state.counter >= value);
  // The lane that waits for 2 and then signals 3 expects somebody else to signal 2.
  const behind = next?.batch.lane === batch.lane && next.batch.position >= batch.position;
  // A counter that has got as far as the next signal may have passed the value on its way there.
  const passed = state.forgotten < value && next !== undefined && state.counter >= next.value;
  const provider = (reached && !passed) || behind ? undefined : next;
  const lacking = !reached && provider === undefined;
  awaitSignal(state, wait, lacking);
  return { provider, open: true, unseen: !reached && isHeldOutside(payload), lacking, provisional: true };
}

function mutexSource(lock: Operation): WaitSource {
  if (isWaiting(lock)) return { open: true, unseen: true, lacking: true, provisional: true };
  const { allocation } = lock.object as MemoryHolder;
  const release = releaseBefore(lock);
  const isPrivate = allocation !== undefined && allocation.outsider === undefined && allocation.strayExports === 0;
  // The first to take a mutex finds it free with key 0.
  const fits = lock.provider === undefined ? lock.value === 0 : release?.value === lock.value;
  return { provider: release, open: true, unseen: !isPrivate || !fits };
}

/** Whoever else holds a binary payload or a mutex can take a turn between the signal and the wait that we saw. */
export function sourceOf(operation: Operation): WaitSource {
  const { kind, payload, provider } = operation;
  if (kind === "lock") return mutexSource(operation);
  if (kind !== "wait" || payload === undefined) return SATISFIED;
  if (payload.state.counts) return counterSource(operation, payload, payload.state);
  if (provider?.unseen) return { open: true, unseen: true };
  if (!payload.shared) return { provider };
  return { provider, open: true, unseen: provider === undefined || isHeldOutside(payload) };
}
