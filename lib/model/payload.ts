/**
 * A payload is the state behind a semaphore or a fence. Any number of objects, in any processes, may point to one.
 *
 * A payload either counts (a timeline, or a D3D12 fence behind any semaphore) or is binary. Binary payloads follow the
 * order of submission: each wait takes the signal that was submitted last. Counting ones keep their pending signals by
 * value, since a wait may be submitted long before its signal.
 *
 * Once a payload is shared, a party that we cannot see may signal it or wait on it. What we know of its value is then
 * only a lower bound, and of a D3D12 fence, which can be rewound, not even that.
 */
import type { U64 } from "../generated/types.ts";
import type { Call, Evidence } from "./call.ts";
import { CallMemo } from "./call-memo.ts";
import type { Process } from "./process.ts";
import type { Presentation } from "./swapchain.ts";
import { higher } from "./values.ts";
import type { Batch, Lane, Operation } from "./work.ts";

/** The pending signals of a counting payload, by rising value. Finished ones between two pending ones leave later. */
export class PendingSignals {
  /** Empty outside `first` to `end`. The room is used again, as an array that shrinks and grows makes garbage. */
  private readonly signals: (Operation | undefined)[] = [undefined];
  private first = 0;
  private end = 0;

  add(signal: Operation): void {
    const last = this.highest();
    if (last === undefined || last.value <= signal.value) this.signals[this.end] = signal;
    else this.signals.splice(this.indexOf(signal.value), 0, signal);
    this.end++;
  }

  dropFinished(): void {
    while (this.first < this.end && this.at(this.first).batch.finished) this.shift();
  }

  lowest(): Operation | undefined {
    this.dropFinished();
    return this.first < this.end ? this.signals[this.first] : undefined;
  }

  highest(): Operation | undefined {
    for (; this.end > this.first; this.signals[--this.end] = undefined) {
      const last = this.at(this.end - 1);
      if (!last.batch.finished) return last;
    }
    return undefined;
  }

  highestResolved(): Operation | undefined {
    return this.signals.findLast((signal) => signal?.batch.resolved && !signal.batch.finished);
  }

  /** The lowest signal that would end a wait for `value`. */
  atLeast(value: U64): Operation | undefined {
    return this.scan(this.indexOf(value), 1);
  }

  /** The highest signal below `value`. */
  below(value: U64): Operation | undefined {
    return this.scan(this.indexOf(value) - 1, -1);
  }

  /** Removes the signals below `value`, and adds their batches to `batches`. */
  takeBelow(value: U64, batches: Batch[]): void {
    while (this.first < this.end && this.at(this.first).value < value) {
      batches.push(this.at(this.first).batch);
      this.shift();
    }
  }

  all(): Operation[] {
    return (this.signals.slice(this.first, this.end) as Operation[]).filter((signal) => !signal.batch.finished);
  }

  private at(index: number): Operation {
    return this.signals[index] as Operation;
  }

  private shift(): void {
    this.signals[this.first++] = undefined;
    if (this.first === this.end) this.first = this.end = 0;
    else if (this.first > 256 && 2 * this.first >= this.end) this.moveToFront();
  }

  private moveToFront(): void {
    this.signals.splice(0, this.first);
    this.end -= this.first;
    this.first = 0;
  }

  private scan(from: number, step: 1 | -1): Operation | undefined {
    for (let i = from; i >= this.first && i < this.end; i += step) {
      if (!this.at(i).batch.finished) return this.at(i);
    }
    return undefined;
  }

  private indexOf(value: U64): number {
    let low = this.first;
    for (let high = this.end; low < high; ) {
      const middle = (low + high) >>> 1;
      if (this.at(middle).value < value) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

/** How a payload came within reach of others. */
export interface Sharing {
  readonly how: Evidence;
  /** It came from a party that we cannot see. */
  readonly foreign: boolean;
  /** For each process that has held it, the call that made it a holder. */
  readonly holders: Map<Process, Evidence>;
}

export class Payload {
  readonly creation: Call;
  counts: boolean;
  sharing: Sharing | undefined = undefined;
  rewindable = false;
  /** The objects whose permanent payload it is. */
  references = 1;
  /** The lanes whose first unresolved batch waits on it. */
  blocked: Set<Lane> | undefined = undefined;

  // Of a counting payload.
  /** The highest value that the application has seen it reach, and the call that set it. */
  value: U64 = 0;
  readonly setter: CallMemo;
  /** The highest value that needs no further submission. */
  promised: U64 = 0;
  /** The highest value among signals that were dropped, unseen, to bound memory. */
  forgotten: U64 = 0;
  /** The driver's counter, which the layer read just before `counterCall`. The application has not seen it. */
  counter: U64 = 0;
  counterCall: Call | undefined = undefined;
  readonly signals = new PendingSignals();
  /** No pending operation has a higher value. */
  highestInUse: U64 = 0;
  /** The extremes among the waits. Once one has finished, the next wait takes its place. */
  lowestWait: Operation | undefined = undefined;
  highestWait: Operation | undefined = undefined;

  // Of a binary payload.
  /** The signal that no wait or reset has taken yet, whether it has run or not. */
  signal: Operation | undefined = undefined;
  signalCount = 0;
  lastWait: Operation | undefined = undefined;
  /** What took the last signal, if not a wait: a reset, or an export that copies. */
  clearedBy: Call | undefined = undefined;
  /** The present that waited on it last. */
  presentation: Presentation | undefined = undefined;

  constructor(creation: Call, counts: boolean, value: U64 = 0) {
    this.creation = creation;
    this.counts = counts;
    this.setter = new CallMemo(creation);
    this.value = this.promised = this.highestInUse = value;
  }

  /** It is `creation` itself until something has set the value. */
  get valueSetBy(): Call {
    return this.setter.is(this.creation) ? this.creation : this.setter.get();
  }

  get shared(): boolean {
    return this.sharing !== undefined;
  }

  /** A value that the counter has certainly reached at `call`. A removed D3D12 device reads as all ones, which proves nothing. */
  floorAt(call: Call): U64 | undefined {
    if (!this.rewindable) return higher(this.counter, this.value);
    return this.counterCall === call && this.counter !== 0xffff_ffff_ffff_ffffn ? this.counter : undefined;
  }
}
