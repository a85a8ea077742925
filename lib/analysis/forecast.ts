/** Plays out all pending work, to find where each lane would come to a stop if nothing more were submitted. */

import type { Payload } from "../core/payload.ts";
import type { Process } from "../core/process.ts";
import { higher } from "../core/values.ts";
import type { Batch, Lane, Operation } from "../core/work.ts";
import type { U64 } from "../generated/types.ts";

/**
 * Whether a party that we cannot see holds the payload, as far as exports and imports show. A holder of any API counts
 * as seen: a Vulkan object, a Direct3D fence that is observed, or a sync of vk_interlock.h.
 */
export function isHeldOutside({ sharing, references }: Payload): boolean {
  if (sharing === undefined) return false;
  return sharing.foreign || sharing.strayDescriptors > 0 || (sharing.holders.size <= 1 && references <= 1);
}

export class Forecast {
  /** It assumes that parties out of our sight give every signal and key that nobody else is about to give. */
  readonly hopeful: boolean;
  /** For each lane, the batch that it stops at. */
  private readonly cursors = new Map<Lane, Batch | undefined>();
  private readonly values = new Map<Payload, U64>();

  constructor(processes: Iterable<Process>, hopeful: boolean) {
    this.hopeful = hopeful;
    for (const { lanes } of processes) for (const lane of lanes) this.cursors.set(lane, lane.first);
    for (let moved = true; moved; ) {
      moved = false;
      for (const lane of this.cursors.keys()) moved = this.advance(lane) || moved;
    }
  }

  /** The value that a counter will come to. */
  finalValue(payload: Payload): U64 {
    return higher(higher(payload.value, payload.counter), higher(payload.forgotten, this.values.get(payload) ?? 0));
  }

  willRun(batch: Batch): boolean {
    const stop = this.cursors.get(batch.lane);
    return batch.finished || stop === undefined || batch.position < stop.position;
  }

  /** The wait or the lock that holds up a batch which will not run. */
  obstacleOf(batch: Batch): Operation | undefined {
    const stop = this.cursors.get(batch.lane);
    if (stop?.after !== undefined && !this.willRun(stop.after)) return this.obstacleOf(stop.after);
    return stop?.operations().find((operation) => this.holdsUp(operation));
  }

  private holdsUp({ kind, payload, provider, value, hasValue }: Operation): boolean {
    if (kind === "lock") {
      return provider?.kind === "unlock" && provider.value === value ? !this.willRun(provider.batch) : !this.hopeful;
    }
    if (kind !== "wait" || payload === undefined) return false;
    if (payload.counts) {
      if (hasValue && this.finalValue(payload) >= value) return false;
      // With no value given, there is no telling what the driver waits for.
      if (!this.hopeful || !hasValue) return !this.hopeful;
      return !isHeldOutside(payload) || payload.signals.atLeast(value)?.value === value;
    }
    if (provider !== undefined && !provider.unseen) return !this.willRun(provider.batch);
    return !this.hopeful || (provider === undefined && !isHeldOutside(payload));
  }

  private advance(lane: Lane): boolean {
    const start = this.cursors.get(lane);
    let batch = start;
    for (; batch !== undefined; batch = batch.next) {
      const operations = batch.operations();
      if ((batch.after && !this.willRun(batch.after)) || operations.some((operation) => this.holdsUp(operation))) break;
      for (const { kind, payload, value } of operations) {
        if (kind === "signal" && payload?.counts && value > this.finalValue(payload)) this.values.set(payload, value);
      }
      this.cursors.set(lane, batch.next);
    }
    return batch !== start;
  }
}

/** Both forecasts of one moment, the hopeful one first. Each is made when it is first needed. */
export class Forecasts {
  private readonly processes: readonly Process[];
  private readonly made: Forecast[] = [];

  constructor(processes: Iterable<Process>) {
    this.processes = [...processes];
  }

  *[Symbol.iterator](): Iterator<Forecast> {
    for (const index of [0, 1]) {
      this.made[index] ??= new Forecast(this.processes, index === 0);
      yield this.made[index];
    }
  }
}
