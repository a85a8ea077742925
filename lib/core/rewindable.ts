/**
 * What is kept for a counter that can be rewound, once the API that can rewind it is in sight.
 *
 * Such a counter also sets events. The wait for an event leaves no trace in the calls, so the work that sets one is only
 * glimpsed: the application may have seen it finish, or may never look.
 */
import type { U64 } from "../generated/types.ts";
import type { Call, Evidence } from "./call.ts";
import type { Resource } from "./objects.ts";
import type { Batch } from "./work.ts";

/** Events that were asked for before their signals. A program has a few at a time. */
const MAX_EARLY_EVENTS = 64;

export interface GivenSignal {
  readonly object: Resource;
  readonly value: U64;
  readonly call: Call;
}

export class SignalHistory {
  /** The highest signal that each type of object, and so each API, has given or submitted. */
  readonly highest = new Map<string, GivenSignal>();
  /** A signal has been lower than one before it, so a value no longer tells which signals have run. */
  rewound = false;
  private ceiling: U64;
  private earlyEvents: { readonly value: U64; readonly evidence: Evidence }[] = [];

  constructor(value: U64) {
    this.ceiling = value;
  }

  /** `batch` is undefined for a signal of the host. It need not be in its lane yet. */
  add(signal: GivenSignal, batch?: Batch): void {
    const { object, value } = signal;
    if (value < this.ceiling) this.rewound = true;
    else this.ceiling = value;
    if (value >= (this.highest.get(object.handleType)?.value ?? 0)) this.highest.set(object.handleType, signal);
    const event = this.earlyEvents.find((each) => each.value <= value);
    if (event === undefined) return;
    this.earlyEvents = this.earlyEvents.filter((each) => each.value > value);
    if (batch === undefined) return;
    batch.showsOutside = true;
    batch.glimpses = [...(batch.glimpses ?? []), { evidence: event.evidence, accountedFor: false, pendingAt: 0 }];
  }

  /** The first signal that reaches `value` will set an event. */
  expect(value: U64, evidence: Evidence): void {
    if (this.earlyEvents.push({ value, evidence }) > MAX_EARLY_EVENTS) this.earlyEvents.shift();
  }
}
