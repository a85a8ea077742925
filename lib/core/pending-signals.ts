import type { U64 } from "../generated/types.ts";
import type { Batch, Operation } from "./work.ts";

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
