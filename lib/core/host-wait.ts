/** What a thread that is inside a call is waiting for. */
import type { U64 } from "../generated/types.ts";
import type { Call } from "./call.ts";
import type { PayloadHolder } from "./objects.ts";
import type { Payload } from "./payload.ts";
import type { ImageChain } from "./presentation.ts";
import type { Thread } from "./process.ts";
import type { Batch, Lane, Operation } from "./work.ts";

/** The object that a wait names. An adapter may declare more members. */
export interface AwaitedObject extends PayloadHolder {}

export type Goal =
  /** `value` counts only for a counting payload. `field` is where the call names the object. */
  | { kind: "payload"; object: AwaitedObject; payload: Payload; value: U64; field: string }
  | { kind: "batch"; batch: Batch }
  | { kind: "mutex"; lock: Operation; before: Operation | undefined }
  | { kind: "image"; swapchain: ImageChain };

export interface HostWait {
  readonly call: Call;
  readonly goals: readonly Goal[];
  /** One goal is enough. */
  readonly any: boolean;
}

export interface HostSignal {
  readonly object: PayloadHolder;
  readonly value: U64;
}

export function payloadGoal(object: PayloadHolder | undefined, value: U64, field: string): Goal[] {
  return object ? [{ kind: "payload", object: object as AwaitedObject, payload: object.payload, value, field }] : [];
}

/** A poll names no value. It stands for a wait only if a signal is on its way, since an idle program may poll too. */
export function counterGoals(object: PayloadHolder | undefined, field: string): Goal[] {
  const next = object?.payload.signals.lowest();
  return next ? payloadGoal(object, next.value, field) : [];
}

/** All that these lanes have been given. */
export function laneGoals(lanes: readonly (Lane | undefined)[]): Goal[] {
  return lanes.flatMap((lane): Goal[] => (lane?.last ? [{ kind: "batch", batch: lane.last }] : []));
}

/** The wait that a thread is in, or is repeating. One wait that timed out is not yet a loop. */
export function currentWait({ call, retry }: Thread): HostWait | undefined {
  const open = call?.readsCounter ? undefined : call?.hostWait();
  const wait = open ?? (retry && retry.count > 1 ? retry.wait : undefined);
  return wait?.goals.length ? wait : undefined;
}

/** A loop of waits that time out is over when none has followed for this many seconds. */
export const RETRY_PATIENCE = 1;

/**
 * Waits that time out and polls that bring no news, one after another, are one wait. Any other call is progress.
 * The call has returned, and has yet to take effect.
 */
export function followRetries(call: Call, clock: number): void {
  const { thread } = call;
  const { retry } = thread;
  const wait = call.wasFruitless ? call.hostWait() : undefined;
  if (wait === undefined) call.process.progressed = clock;
  // Reading a counter in between does not break a loop of real waits.
  if (call.readsCounter && retry !== undefined && !retry.wait.call.readsCounter) return;
  if (wait?.goals.length === 0) return;
  thread.retry = wait && { wait, at: clock, count: (retry?.count ?? 0) + 1 };
}

export function describeGoal(goal: Goal): string {
  switch (goal.kind) {
    case "payload":
      return goal.payload.counts ? `${goal.object} to reach ${goal.value}` : String(goal.object);
    case "batch":
      return `the work on ${goal.batch.lane.owner}`;
    case "mutex":
      return `the keyed mutex of ${goal.lock.object} with key ${goal.lock.value}`;
    case "image":
      return `an image of ${goal.swapchain}`;
  }
}
