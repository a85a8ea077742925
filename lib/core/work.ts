/**
 * Submitted work. A lane is a queue, a stream, or the acquires of one swapchain image; it holds batches in order, and a batch holds
 * operations. progress.ts moves three marks along each lane, and each mark covers all that comes before it:
 *
 * - resolved: nothing more has to be submitted for the batch to run;
 * - exposed: its end could have been observed in a way that we cannot see, such as through a shared semaphore;
 * - finished: the application has seen it end. How far the driver has really come plays no part.
 */
import type { U64 } from "../generated/types.ts";
import type { Access } from "./access.ts";
import type { Call, Evidence } from "./call.ts";
import type { Clock } from "./clock.ts";
import type { Resource, WorkQueue } from "./objects.ts";
import type { Payload } from "./payload.ts";
import type { Binary, PayloadState } from "./payload-state.ts";

export class Lane {
  /** Undefined for the acquires of an image. */
  readonly owner: WorkQueue | undefined;
  /** The batches that have not finished. */
  first: Batch | undefined = undefined;
  last: Batch | undefined = undefined;
  firstUnresolved: Batch | undefined = undefined;
  submitted = 0;
  /** The batches before this position were covered by an idle wait. */
  idleUpTo = 0;

  constructor(owner?: WorkQueue) {
    this.owner = owner;
  }

  /** Whether the batch at this position has finished. */
  isPast(position: number): boolean {
    return this.first === undefined || position < this.first.position;
  }
}

/** A way to learn of a batch's end that leaves no trace in the calls: a sync descriptor, or a wait for any of several. */
export interface Glimpse {
  readonly evidence: Evidence;
  /** An importer in our sight has taken the descriptor. */
  accountedFor: boolean;
  /** The number of the last call at which the descriptor was found unsignalled. */
  pendingAt: number;
}

export class Batch {
  readonly lane: Lane;
  readonly call: Call;
  /** Its position in the lane. */
  readonly position: number;
  /** Its position in the call's array of batches. */
  readonly index: number;
  previous: Batch | undefined = undefined;
  next: Batch | undefined = undefined;
  /** Waits come first, and signals last. */
  firstOperation: Operation | undefined = undefined;
  lastOperation: Operation | undefined = undefined;
  /** What it does to shared memory, between its waits and its signals. */
  accesses: (readonly Access[])[] | undefined = undefined;
  /** Work in another lane that has to end first: for an acquire, the image's last present. */
  after: Batch | undefined = undefined;
  /** Undefined if the chain that would say so could not be followed. */
  isProtected: boolean | undefined = false;
  /** It signals a shared payload, or releases a keyed mutex. */
  showsOutside = false;
  glimpses: Glimpse[] | undefined = undefined;
  resolved = false;
  exposed = false;
  finished = false;
  /** What is ordered before it. analysis/order.ts works that out when it is first asked for. */
  clock: Clock | undefined = undefined;
  /** Tells whoever draws the run. */
  onFinished: (() => void) | undefined = undefined;

  constructor(lane: Lane, call: Call, index: number) {
    this.lane = lane;
    this.call = call;
    this.position = lane.submitted++;
    this.index = index;
  }

  /** Whether the application might know that it has ended, although we have not seen it find out. */
  get mayHaveBeenSeen(): boolean {
    return this.exposed && this.resolved;
  }

  operations(): Operation[] {
    const all: Operation[] = [];
    for (let each = this.firstOperation; each !== undefined; each = each.next) all.push(each);
    return all;
  }
}

export type OperationKind = "wait" | "signal" | "execute" | "lock" | "unlock";

export class Operation<Target extends Resource = Resource> {
  readonly kind: OperationKind;
  readonly batch: Batch;
  readonly object: Target;
  /** Its position in its array, within the batch. */
  readonly index: number;
  /** For a wait or a signal: the object's payload at the time. */
  readonly payload: Payload | undefined;
  /** A counter's value, the number of a binary payload's signal, or a mutex's key. */
  value: U64 = 0;
  /** False if the payload counts, but the call gave no value. */
  hasValue = true;
  stages: U64 = 0;
  next: Operation | undefined = undefined;
  /** For a binary wait, the signal that it takes. For a mutex, the operation on it that came before. */
  provider: Operation | undefined = undefined;
  /** A signal that came in a sync descriptor of unknown origin: it is certain to exist, but not to have happened. */
  unseen = false;

  // What it replaced, in case its call fails.
  replacedUse: Operation | undefined = undefined;
  replacedOperation: Operation | undefined = undefined;
  endedTemporary = false;

  constructor(kind: OperationKind, batch: Batch, object: Target, index: number, payload?: Payload) {
    this.kind = kind;
    this.batch = batch;
    this.object = object;
    this.index = index;
    this.payload = payload;
  }

  /** What its call did. */
  get evidence(): Evidence {
    const { kind, object, value, batch } = this;
    if (batch.call === object.creation) return batch.call.that(`created ${object} signalled`);
    const where = batch.lane.owner === undefined ? "" : ` on ${batch.lane.owner}`;
    const counts = this.payload?.counts && this.hasValue;
    const phrases: Record<OperationKind, string> = {
      wait: `submitted a wait for ${object}${counts ? ` to reach ${value}` : ""}`,
      signal: `${where ? "submitted" : "gave"} a signal of ${object}${counts ? ` with ${value}` : ""}`,
      execute: `submitted ${object}`,
      lock: `asked for the keyed mutex of ${object} with key ${value}`,
      unlock: `released the keyed mutex of ${object} with key ${value}`,
    };
    return batch.call.that(phrases[kind] + where);
  }
}

/** A wait or a signal. */
export type SyncOperation<
  Target extends Resource = Resource,
  State extends PayloadState = PayloadState,
> = Operation<Target> & { readonly payload: Payload<State> };

/** A signal that did not come from a queue, and has nothing left to wait for. */
export function settledSignal(call: Call, object: Resource, payload: Payload<Binary>): Operation {
  const batch = new Batch(new Lane(), call, 0);
  batch.resolved = batch.finished = true;
  const signal = new Operation("signal", batch, object, 0, payload);
  signal.value = ++payload.state.signalCount;
  return signal;
}
