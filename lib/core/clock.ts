/**
 * A vector clock: what is ordered before a batch, as a position in each lane. Finished work is left out, since all that
 * can start from now on comes after it. Clocks are never changed, so a run of batches shares one.
 *
 * Order is needed both ways round. That a signal steps back is a fault only if it certainly runs after a higher one,
 * and two accesses race only if neither can be presumed to run first. So a clock holds both readings.
 *
 * A wait may be submitted ahead of its signal. A clock that has such a wait in its past is provisional, and is worked
 * out again once a signal that was missing has come. What was certain until then stays so.
 */
import type { Counting } from "./payload-state.ts";
import type { Lane, Operation } from "./work.ts";

export type Positions = ReadonlyMap<Lane, number>;

/** These count the changes that outdate every clock, and those that outdate the provisional ones. */
let edition = 0;
let provisionalEdition = 0;

export interface Reading {
  /** The last batch of each other lane that certainly ends first. */
  before: Positions;
  /** The same, if each wait is ended by the signal that we saw for it. */
  presumed: Positions;
  /** The last batch of each lane, among `before` and the batch itself, that has a wait whose signal is not certain. */
  open: Positions;
  /** For each lane, the last wait among `presumed` and the batch itself that a party out of our sight may have to end. */
  unseen: ReadonlyMap<Lane, Operation>;
  /** A wait among those whose signal has yet to be submitted. */
  lacking: Operation | undefined;
  provisional: boolean;
}

export class Clock {
  readonly reading: Readonly<Reading>;
  private readonly edition = edition;
  private readonly provisionalEdition = provisionalEdition;

  constructor(reading: Reading) {
    this.reading = reading;
  }

  /** Whether all that it holds for certain still holds. */
  get isTrue(): boolean {
    return this.edition === edition;
  }

  /** Whether it also says all that is known. */
  get isCurrent(): boolean {
    const { provisional, lacking } = this.reading;
    if (!provisional) return this.isTrue;
    return this.isTrue && this.provisionalEdition === provisionalEdition && lacking?.batch.finished !== true;
  }
}

/** Work has been taken back, or a wait is no longer sure of its signal. */
export function outdateClocks(): void {
  edition++;
}

/** A value that clocks were missing has been promised, or may have been reached. */
export function outdateWaitingClocks(counter: Counting): void {
  counter.missing = undefined;
  outdateProvisionalClocks();
}

export function outdateProvisionalClocks(): void {
  provisionalEdition++;
}
