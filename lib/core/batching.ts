/**
 * Builds a batch, one operation at a time, and takes a call's batches back. A wait or a signal is first made, and then
 * applied, so that an adapter can show it to the rules in between.
 *
 * A submission takes effect when its call begins: another thread may see it finish before the call returns, and the
 * call may never return. If it then fails or is skipped, it is undone.
 */
import type { U64 } from "../generated/types.ts";
import type { Call } from "./call.ts";
import { outdateClocks, outdateWaitingClocks } from "./clock.ts";
import { addTurn, withdrawTurn } from "./keyed-mutex.ts";
import { type MemoryHolder, PayloadHolder } from "./objects.ts";
import type { Binary, Counting } from "./payload-state.ts";
import { enqueue, expose, resolveAgain, unlink } from "./progress.ts";
import { higher } from "./values.ts";
import { Batch, type Lane, Operation, type SyncOperation } from "./work.ts";

export function beginBatch(lane: Lane, call: Call, index: number): Batch {
  const batch = new Batch(lane, call, index);
  call.batch ??= batch;
  return batch;
}

export function endBatch(batch: Batch): void {
  enqueue(batch);
  if (batch.showsOutside) expose(batch);
}

/** Adds an operation to its batch, and keeps its object in use until that has finished. */
export function append(operation: Operation): void {
  const { batch } = operation;
  if (batch.lastOperation === undefined) batch.firstOperation = operation;
  else batch.lastOperation.next = operation;
  batch.lastOperation = operation;
  operation.replacedUse = operation.object.addUse(operation);
}

/** `value` counts only for a counting payload. */
export function newWait<Target extends PayloadHolder>(
  batch: Batch,
  object: Target,
  index: number,
  value: U64 | undefined,
): SyncOperation<Target> {
  const { payload } = object;
  const { state } = payload;
  const wait = new Operation("wait", batch, object, index, payload) as SyncOperation<Target>;
  if (!state.counts) {
    wait.provider = state.signal;
    wait.value = state.signal?.value ?? state.signalCount + 1;
  } else if (value === undefined) wait.hasValue = false;
  else wait.value = value;
  return wait;
}

function noteWait(wait: Operation, state: Counting): void {
  const { value } = wait;
  const { lowestWait, highestWait } = state;
  if (value > state.highestInUse) state.highestInUse = value;
  if (lowestWait === undefined || value < lowestWait.value) state.lowestWait = wait;
  if (highestWait === undefined || value >= highestWait.value) state.highestWait = wait;
}

export function applyWait(wait: SyncOperation<PayloadHolder>): void {
  const { object } = wait;
  const { state } = wait.payload;
  if (!state.counts) {
    wait.replacedOperation = state.lastWait;
    state.lastWait = wait;
    state.signal = undefined;
  } else if (wait.hasValue) noteWait(wait, state);
  if (object.temporary !== undefined) {
    wait.endedTemporary = true;
    object.temporary = undefined;
  }
  append(wait);
}

export function newSignal<Target extends PayloadHolder>(
  batch: Batch,
  object: Target,
  index: number,
  value: U64 | undefined,
): SyncOperation<Target> {
  const { payload } = object;
  const signal = new Operation("signal", batch, object, index, payload) as SyncOperation<Target>;
  if (!payload.state.counts) return signal;
  if (value === undefined) signal.hasValue = false;
  else signal.value = value;
  return signal;
}

function promise(signal: Operation, state: Counting): void {
  if (signal.value > state.highestInUse) state.highestInUse = signal.value;
  if (!signal.hasValue) return;
  state.signals.add(signal);
  state.noteSignaller(signal.batch.call.thread);
  state.history?.add({ object: signal.object, value: signal.value, call: signal.batch.call }, signal.batch);
  const { missing } = state;
  if (missing !== undefined && (signal.value >= missing.lowestLacking || missing.values.has(signal.value)))
    outdateWaitingClocks(state);
}

function setSignal(signal: Operation, state: Binary): void {
  signal.value = ++state.signalCount;
  signal.replacedOperation = state.signal;
  state.signal = signal;
}

/** Changes the payload, but does not add the signal to its batch: `append` does. */
export function applySignal(signal: SyncOperation): void {
  const { state, sharing } = signal.payload;
  if (state.counts) promise(signal, state);
  else setSignal(signal, state);
  if (sharing !== undefined) signal.batch.showsOutside = true;
}

/** With `blocks`, the call has yet to get the mutex, and waits for it on the host. */
export function addMutexOperation(
  kind: "lock" | "unlock",
  batch: Batch,
  memory: MemoryHolder,
  index: number,
  key: U64,
  blocks = false,
): void {
  if (memory.mutex === undefined) return;
  const operation = new Operation(kind, batch, memory, index);
  operation.value = key;
  addTurn(operation, blocks);
  if (kind === "unlock") batch.showsOutside = true;
  append(operation);
}

function undoOperation(operation: Operation): void {
  const { object, payload, replacedUse } = operation;
  if (replacedUse !== undefined) object.uses = object.uses.map((use) => (use === operation ? replacedUse : use));
  if (operation.kind === "lock" || operation.kind === "unlock") withdrawTurn(operation);
  if (object instanceof PayloadHolder && operation.endedTemporary) object.temporary = payload;
  const state = payload?.state;
  if (state === undefined || state.counts) return;
  if (operation.kind === "signal") {
    if (state.signal === operation) state.signal = operation.replacedOperation;
  } else if (state.lastWait === operation) {
    state.lastWait = operation.replacedOperation;
    state.signal ??= operation.provider;
  }
}

function withdrawPromise(state: Counting): void {
  const resolved = state.signals.highestResolved()?.value ?? 0;
  state.promised = higher(resolved, higher(state.value, state.forgotten));
}

/** Takes back what a call has submitted. What it has exposed stays so, which can only hide a fault, not invent one. */
export function undoSubmission(call: Call): void {
  const lane = call.batch?.lane;
  let mayHaveReleased = false;
  while (lane?.last?.call === call) {
    const operations = lane.last.operations().reverse();
    for (const operation of operations) undoOperation(operation);
    unlink(lane.last);
    outdateClocks();
    for (const { kind, payload } of operations) {
      if (kind !== "signal" || !payload?.state.counts) continue;
      withdrawPromise(payload.state);
      mayHaveReleased ||= !payload.shared;
    }
  }
  if (mayHaveReleased) resolveAgain(call.process.lanes);
}
