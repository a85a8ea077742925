import type { U64 } from "../generated/types.ts";
import type { Call } from "./call.ts";
import { CallMemo } from "./call-memo.ts";
import type { PayloadState } from "./payload-state.ts";
import { PendingSignals } from "./pending-signals.ts";
import type { Present } from "./presentation.ts";
import type { SignalHistory } from "./rewindable.ts";
import type { Operation } from "./work.ts";

const NO_SIGNALS = new PendingSignals();

/**
 * Lets a rule read a payload without first asking for its kind: a member of the other kind reads as empty. Nothing can
 * be written through it. payload-state.ts says what each member means.
 */
export abstract class PayloadView {
  abstract readonly creation: Call;
  abstract readonly state: PayloadState;

  get counts(): boolean {
    return this.state.counts;
  }

  get rewindable(): boolean {
    return this.state.counts ? this.state.rewindable : false;
  }

  get history(): SignalHistory | undefined {
    return this.state.counts ? this.state.history : undefined;
  }

  /** It cannot be rewound, or the API that could do so is in sight and has not. */
  get onlyRises(): boolean {
    return !this.rewindable || this.history?.rewound === false;
  }

  get value(): U64 {
    return this.state.counts ? this.state.value : 0;
  }

  get setter(): CallMemo {
    return this.state.counts ? this.state.setter : new CallMemo(this.creation);
  }

  /** For a binary payload, the number of its signals that need no further submission. */
  get promised(): U64 {
    const { state } = this;
    if (state.counts) return state.promised;
    const last = state.signal ?? state.lastWait?.provider;
    return state.signalCount - Number(last?.batch.resolved === false);
  }

  get forgotten(): U64 {
    return this.state.counts ? this.state.forgotten : 0;
  }

  get counter(): U64 {
    return this.state.counts ? this.state.counter : 0;
  }

  get counterCall(): Call | undefined {
    return this.state.counts ? this.state.counterCall : undefined;
  }

  get signals(): PendingSignals {
    return this.state.counts ? this.state.signals : NO_SIGNALS;
  }

  get highestInUse(): U64 {
    return this.state.counts ? this.state.highestInUse : 0;
  }

  get lowestWait(): Operation | undefined {
    return this.state.counts ? this.state.lowestWait : undefined;
  }

  get highestWait(): Operation | undefined {
    return this.state.counts ? this.state.highestWait : undefined;
  }

  get signal(): Operation | undefined {
    return this.state.counts ? undefined : this.state.signal;
  }

  get signalCount(): number {
    return this.state.counts ? 0 : this.state.signalCount;
  }

  get lastWait(): Operation | undefined {
    return this.state.counts ? undefined : this.state.lastWait;
  }

  get clearedBy(): Call | undefined {
    return this.state.counts ? undefined : this.state.clearedBy;
  }

  get presentation(): Present | undefined {
    return this.state.counts ? undefined : this.state.presentation;
  }
}
