/**
 * The two kinds of payload. Binary ones follow the order of submission: each wait takes the signal that was submitted
 * last. Counting ones keep their pending signals by value, since a wait may be submitted long before its signal.
 */
import type { U64 } from "../generated/types.ts";
import type { Call } from "./call.ts";
import { CallMemo } from "./call-memo.ts";
import { PendingSignals } from "./pending-signals.ts";
import type { Present } from "./presentation.ts";
import type { Thread } from "./process.ts";
import type { SignalHistory } from "./rewindable.ts";
import type { Operation } from "./work.ts";

export class Counting {
  readonly counts = true;
  /** Whether its value may also go down. */
  rewindable = false;
  /** Kept from when an API that can rewind it has come into sight. */
  history: SignalHistory | undefined = undefined;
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
  /** The values that a clock has found a wait for and no signal of, and the lowest with no higher signal either. */
  missing: { readonly values: Set<U64>; lowestLacking: U64 } | undefined = undefined;
  /** The thread that gave or submitted the last signal, and for each thread, the one that last took over from it. */
  signaller: Thread | undefined = undefined;
  turns: WeakMap<Thread, Thread> | undefined = undefined;

  constructor(creation: Call, value: U64 = 0) {
    this.setter = new CallMemo(creation);
    this.value = this.promised = this.highestInUse = value;
  }

  noteSignaller(thread: Thread): void {
    const { signaller } = this;
    if (signaller === thread) return;
    this.signaller = thread;
    if (signaller === undefined) return;
    this.turns ??= new WeakMap();
    this.turns.set(signaller, thread);
  }
}

export class Binary {
  readonly counts = false;
  /** The signal that no wait or reset has taken yet, whether it has run or not. */
  signal: Operation | undefined = undefined;
  signalCount = 0;
  lastWait: Operation | undefined = undefined;
  /** What took the last signal, if not a wait: a reset, or an export that copies. */
  clearedBy: Call | undefined = undefined;
  /** The present that waited on it last. */
  presentation: Present | undefined = undefined;
}

export type PayloadState = Counting | Binary;
