/** Finds the wait that would have ordered two batches, for a race's finding. */
import type { Batch, Operation } from "../core/work.ts";

/** Only this many batches are looked at on either side. */
const REACH = 16;

export interface MissingWait {
  /** A signal that comes after one of the two batches. */
  readonly signal: Operation;
  /** The other one's wait on the same payload, which an earlier signal ends. */
  readonly tooLow: Operation | undefined;
  /** Of the two batches, the one that would have to wait. */
  readonly waiter: Batch;
}

function operationsFrom(start: Batch, step: "next" | "previous", kind: Operation["kind"]): Operation[] {
  const found: Operation[] = [];
  let batch: Batch | undefined = start;
  for (let i = 0; batch !== undefined && i < REACH; i++, batch = batch[step])
    found.push(...batch.operations().filter((operation) => operation.kind === kind));
  return found;
}

function tooLowBetween(signaller: Batch, waiter: Batch): MissingWait | undefined {
  const waits = operationsFrom(waiter, "previous", "wait");
  for (const signal of operationsFrom(signaller, "next", "signal")) {
    const tooLow = waits.find(({ payload, value }) => payload === signal.payload && value < signal.value);
    if (tooLow !== undefined) return { signal, tooLow, waiter };
  }
  return undefined;
}

/** Undefined if no signal follows `earlier`, so that there is nothing to wait for yet. */
export function missingWaitOf(earlier: Batch, later: Batch): MissingWait | undefined {
  const low = tooLowBetween(earlier, later) ?? tooLowBetween(later, earlier);
  if (low !== undefined) return low;
  const signals = operationsFrom(earlier, "next", "signal");
  const signal = signals.find(({ payload, batch }) => payload?.shared || batch.glimpses !== undefined) ?? signals[0];
  return signal && { signal, tooLow: undefined, waiter: later };
}
