/**
 * A payload is the state behind a semaphore or a fence. Any number of objects, in any processes, may point to one.
 *
 * Once a payload is shared, a party that we cannot see may signal it or wait on it. What we know of its value is then
 * only a lower bound, and if it can be rewound, not even that.
 */
import type { U64 } from "../generated/types.ts";
import type { Call, Evidence } from "./call.ts";
import type { Binary, Counting, PayloadState } from "./payload-state.ts";
import { PayloadView } from "./payload-view.ts";
import type { Process } from "./process.ts";
import { higher } from "./values.ts";
import type { Lane } from "./work.ts";

/** How a payload came within reach of others. */
export interface Sharing {
  readonly how: Evidence;
  /** It came from a party that we cannot see. */
  readonly foreign: boolean;
  /** For each process that has held it, the call that made it a holder. */
  readonly holders: Map<Process, Evidence>;
  /** Its descriptors that nobody in our sight has taken. An import uses one up, as it does not a Win32 handle. */
  strayDescriptors: number;
}

export class Payload<State extends PayloadState = PayloadState> extends PayloadView {
  readonly creation: Call;
  /** A binary payload starts to count if it turns out to be a fence of an API whose fences all count. */
  state: State;
  sharing: Sharing | undefined = undefined;
  /** The objects whose permanent payload it is. */
  references = 1;
  /** The lanes whose first unresolved batch waits on it. */
  blocked: Set<Lane> | undefined = undefined;

  constructor(creation: Call, state: State) {
    super();
    this.creation = creation;
    this.state = state;
  }

  /** It is `creation` itself until something has set the value. */
  get valueSetBy(): Call {
    return this.setter.is(this.creation) ? this.creation : this.setter.get();
  }

  isCounting(): this is Payload<Counting> {
    return this.state.counts;
  }

  isBinary(): this is Payload<Binary> {
    return !this.state.counts;
  }

  get shared(): boolean {
    return this.sharing !== undefined;
  }

  /** A value that the counter has certainly reached at `call`. A removed device reads as all ones, which proves nothing. */
  floorAt(call: Call): U64 | undefined {
    const state: PayloadState = this.state;
    if (!state.counts) return 0;
    if (!state.rewindable) return higher(state.counter, state.value);
    return state.counterCall === call && state.counter !== 0xffff_ffff_ffff_ffffn ? state.counter : undefined;
  }
}
