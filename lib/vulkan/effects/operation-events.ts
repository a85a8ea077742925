import type { Binary, Counting } from "../../core/payload-state.ts";
import type { Operation, SyncOperation } from "../../core/work.ts";
import type { CommandBuffer, Fence, Semaphore, SyncObject } from "../state/resources.ts";

export type BinaryOperation<Target extends SyncObject = Semaphore> = SyncOperation<Target, Binary>;
export type CounterOperation = SyncOperation<Semaphore, Counting>;

/**
 * The steps of a submission. The model announces each just before it takes effect, so that a rule sees the state that
 * the earlier batches and operations of the same call have left.
 */
export interface OperationEvents {
  binaryWait: BinaryOperation;
  binarySignal: BinaryOperation;
  /** On a payload that counts: that of a timeline semaphore, or a D3D12 fence behind a binary one. */
  counterWait: CounterOperation;
  counterSignal: CounterOperation;
  fenceSignal: BinaryOperation<Fence>;
  execute: Operation<CommandBuffer>;
  /** A wait or a signal whose stage mask is empty, or holds a stage that its queue or its device might not have. */
  stages: SyncOperation<Semaphore>;
}

export type OperationListener = {
  readonly [Name in keyof OperationEvents]: (operation: OperationEvents[Name]) => void;
};

function ignore(): void {}

/** For operations that no rule in our scope is about. */
export const UNHEARD: OperationListener = {
  binaryWait: ignore,
  binarySignal: ignore,
  counterWait: ignore,
  counterSignal: ignore,
  fenceSignal: ignore,
  execute: ignore,
  stages: ignore,
};
