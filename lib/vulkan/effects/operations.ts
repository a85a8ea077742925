/** Adds Vulkan's operations to a batch, and announces each to the rules just before it takes effect. */
import { addAccesses } from "../../core/access.ts";
import { append, applySignal, applyWait, newSignal, newWait } from "../../core/batching.ts";
import { type Batch, Operation } from "../../core/work.ts";
import { VK_PIPELINE_STAGE_ALL_COMMANDS_BIT } from "../../generated/enums.ts";
import type { U64 } from "../../generated/types.ts";
import type { CommandBuffer, Fence, Semaphore } from "../state/resources.ts";
import { isOrdinary } from "../state/stages.ts";
import type { BinaryOperation, CounterOperation, OperationListener } from "./operation-events.ts";

export const ALL_STAGES = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;

export function addWait(
  listener: OperationListener,
  batch: Batch,
  semaphore: Semaphore,
  index: number,
  value: U64 | undefined,
  stages: U64,
): void {
  const wait = newWait(batch, semaphore, index, value);
  wait.stages = stages;
  if (!isOrdinary(stages, batch.lane.missingStages)) listener.stages(wait);
  if (wait.payload.state.counts) listener.counterWait(wait as CounterOperation);
  else listener.binaryWait(wait as BinaryOperation);
  applyWait(wait);
}

export function addSignal(
  listener: OperationListener,
  batch: Batch,
  semaphore: Semaphore,
  index: number,
  value: U64 | undefined,
  stages: U64,
): void {
  const signal = newSignal(batch, semaphore, index, value);
  signal.stages = stages;
  if (stages !== ALL_STAGES && !isOrdinary(stages, batch.lane.missingStages)) listener.stages(signal);
  if (signal.payload.state.counts) listener.counterSignal(signal as CounterOperation);
  else listener.binarySignal(signal as BinaryOperation);
  applySignal(signal);
  append(signal);
}

export function addFence(listener: OperationListener, batch: Batch, fence: Fence, index: number): void {
  const signal = newSignal(batch, fence, index, undefined);
  listener.fenceSignal(signal as BinaryOperation<Fence>);
  applySignal(signal);
  append(signal);
}

/** The signal of an acquire. It is not a queue's work, so it does not keep the semaphore in use. */
export function addAcquireSignal(batch: Batch, semaphore: Semaphore): void {
  if (semaphore.payload.counts) return;
  const signal = newSignal(batch, semaphore, 0, undefined);
  applySignal(signal);
  batch.firstOperation = batch.lastOperation = signal;
}

export function addExecution(listener: OperationListener, batch: Batch, buffer: CommandBuffer, index: number): void {
  const execution = new Operation("execute", batch, buffer, index);
  listener.execute(execution);
  append(execution);
  if (buffer.accesses !== undefined) addAccesses(batch, buffer.accesses);
}
