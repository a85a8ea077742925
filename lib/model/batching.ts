/**
 * Builds a batch, one operation at a time, and takes a call's batches back.
 *
 * A submission takes effect when its call begins: another thread may see it finish before the call returns, and the
 * call may never return. If it then fails or is skipped, it is undone.
 */
import { VK_PIPELINE_STAGE_ALL_COMMANDS_BIT } from "../generated/enums.ts";
import type { U64 } from "../generated/types.ts";
import type { Call } from "./call.ts";
import type { OperationListener } from "./events.ts";
import { type CommandBuffer, type Fence, Memory, type Semaphore, SyncObject } from "./objects.ts";
import type { Payload } from "./payload.ts";
import { enqueue, expose, resolveAgain, unlink } from "./progress.ts";
import { isOrdinary } from "./stages.ts";
import { higher } from "./values.ts";
import { Batch, type Lane, Operation, type SyncOperation } from "./work.ts";

export const ALL_STAGES = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;

export function beginBatch(lane: Lane, call: Call, index: number): Batch {
  const batch = new Batch(lane, call, index);
  call.batch ??= batch;
  return batch;
}

export function endBatch(batch: Batch): void {
  enqueue(batch);
  if (batch.showsOutside) expose(batch);
}

function append(operation: Operation): void {
  const { batch } = operation;
  if (batch.lastOperation === undefined) batch.firstOperation = operation;
  else batch.lastOperation.next = operation;
  batch.lastOperation = operation;
  operation.replacedUse = operation.object.addUse(operation);
}

function operationOn<Target extends SyncObject>(
  kind: "wait" | "signal",
  batch: Batch,
  object: Target,
  index: number,
): SyncOperation<Target> {
  return new Operation(kind, batch, object, index, object.payload) as SyncOperation<Target>;
}

function setValue(operation: SyncOperation, value: U64 | undefined): void {
  if (value === undefined) operation.hasValue = false;
  else operation.value = value;
}

function noteWait(wait: SyncOperation): void {
  const { payload, value } = wait;
  const { lowestWait, highestWait } = payload;
  if (value > payload.highestInUse) payload.highestInUse = value;
  if (lowestWait === undefined || value < lowestWait.value) payload.lowestWait = wait;
  if (highestWait === undefined || value >= highestWait.value) payload.highestWait = wait;
}

function setSignal(signal: SyncOperation): void {
  const { payload } = signal;
  signal.value = ++payload.signalCount;
  signal.replacedOperation = payload.signal;
  payload.signal = signal;
  if (payload.shared) signal.batch.showsOutside = true;
}

function takeSignal(listener: OperationListener, wait: SyncOperation<Semaphore>): void {
  const { payload } = wait;
  wait.provider = payload.signal;
  wait.value = payload.signal?.value ?? payload.signalCount + 1;
  listener.binaryWait(wait);
  wait.replacedOperation = payload.lastWait;
  payload.lastWait = wait;
  payload.signal = undefined;
}

export function addWait(
  listener: OperationListener,
  batch: Batch,
  semaphore: Semaphore,
  index: number,
  value: U64 | undefined,
  stages: U64,
): void {
  const wait = operationOn("wait", batch, semaphore, index);
  wait.stages = stages;
  if (!isOrdinary(stages, batch.lane.missingStages)) listener.stages(wait);
  if (wait.payload.counts) {
    setValue(wait, value);
    listener.counterWait(wait);
    if (value !== undefined) noteWait(wait);
  } else takeSignal(listener, wait);
  if (semaphore.temporary !== undefined) {
    wait.endedTemporary = true;
    semaphore.temporary = undefined;
  }
  append(wait);
}

export function addSignal(
  listener: OperationListener,
  batch: Batch,
  semaphore: Semaphore,
  index: number,
  value: U64 | undefined,
  stages: U64,
): void {
  const signal = operationOn("signal", batch, semaphore, index);
  const { payload } = signal;
  signal.stages = stages;
  if (stages !== ALL_STAGES && !isOrdinary(stages, batch.lane.missingStages)) listener.stages(signal);
  if (payload.counts) {
    setValue(signal, value);
    listener.counterSignal(signal);
    if (signal.value > payload.highestInUse) payload.highestInUse = signal.value;
    if (value !== undefined) payload.signals.add(signal);
    if (payload.shared) batch.showsOutside = true;
  } else {
    listener.binarySignal(signal);
    setSignal(signal);
  }
  append(signal);
}

export function addFence(listener: OperationListener, batch: Batch, fence: Fence, index: number): void {
  const signal = operationOn("signal", batch, fence, index);
  listener.fenceSignal(signal);
  setSignal(signal);
  append(signal);
}

/** The signal of an acquire. It is not a queue's work, so it does not keep the semaphore in use. */
export function addAcquireSignal(batch: Batch, semaphore: Semaphore): void {
  if (semaphore.payload.counts) return;
  const signal = operationOn("signal", batch, semaphore, 0);
  setSignal(signal);
  batch.firstOperation = batch.lastOperation = signal;
}

export function addExecution(listener: OperationListener, batch: Batch, buffer: CommandBuffer, index: number): void {
  const execution = new Operation("execute", batch, buffer, index);
  listener.execute(execution);
  append(execution);
}

export function addMutexOperation(
  kind: "lock" | "unlock",
  batch: Batch,
  memory: Memory,
  index: number,
  key: U64,
): void {
  if (memory.mutex === undefined) return;
  const operation = new Operation(kind, batch, memory, index);
  operation.value = key;
  operation.provider = memory.mutex.last;
  memory.mutex.last = operation;
  if (kind === "unlock") batch.showsOutside = true;
  append(operation);
}

function undoOperation(operation: Operation): void {
  const { object, payload, replacedUse } = operation;
  if (replacedUse !== undefined) object.uses = object.uses.map((use) => (use === operation ? replacedUse : use));
  if (object instanceof Memory && object.mutex?.last === operation) object.mutex.last = operation.provider;
  if (object instanceof SyncObject && operation.endedTemporary) object.temporary = payload;
  if (payload === undefined || payload.counts) return;
  if (operation.kind === "signal") {
    if (payload.signal === operation) payload.signal = operation.replacedOperation;
  } else if (payload.lastWait === operation) {
    payload.lastWait = operation.replacedOperation;
    payload.signal ??= operation.provider;
  }
}

function withdrawPromise(payload: Payload): void {
  const resolved = payload.signals.highestResolved()?.value ?? 0;
  payload.promised = higher(resolved, higher(payload.value, payload.forgotten));
}

/** Takes back what a call has submitted. What it has exposed stays so, which can only hide a fault, not invent one. */
export function undoSubmission(call: Call): void {
  const lane = call.batch?.lane;
  let mayHaveReleased = false;
  while (lane?.last?.call === call) {
    const operations = lane.last.operations().reverse();
    for (const operation of operations) undoOperation(operation);
    unlink(lane.last);
    for (const { kind, payload } of operations) {
      if (kind !== "signal" || !payload?.counts) continue;
      withdrawPromise(payload);
      mayHaveReleased ||= !payload.shared;
    }
  }
  if (mayHaveReleased && call.device) resolveAgain(call.device.lanes());
}
