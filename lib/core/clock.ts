/**
 * A vector clock: what is ordered before a batch, as a position in each lane. Finished work is left out, since all that
 * is submitted from now on comes after it. Clocks are never changed, so a run of batches shares one.
 *
 * A wait may be submitted ahead of its signal. A clock that has such a wait in its past is provisional, and is worked
 * out again once a signal that was missing has come. What it said until then stays true.
 */
import type { Counting } from "./payload-state.ts";
import type { Lane } from "./work.ts";

export type Positions = ReadonlyMap<Lane, number>;

/** These count the changes that outdate every clock, and those that outdate the provisional ones. */
let edition = 0;
let provisionalEdition = 0;

export class Clock {
  /** The last batch of each other lane that has to end first. */
  readonly before: Positions;
  /** The last batch of each lane, among those and the batch itself, that waits for something whose source is not known. */
  readonly open: Positions;
  readonly provisional: boolean;
  private readonly edition = edition;
  private readonly provisionalEdition = provisionalEdition;

  constructor(before: Positions, open: Positions, provisional: boolean) {
    this.before = before;
    this.open = open;
    this.provisional = provisional;
  }

  /** Whether all that it says still holds. */
  get isTrue(): boolean {
    return this.edition === edition;
  }

  /** Whether it also says all that is known. */
  get isCurrent(): boolean {
    return this.isTrue && (!this.provisional || this.provisionalEdition === provisionalEdition);
  }
}

/** Work has been taken back, or a wait is no longer sure of its signal. */
export function outdateClocks(): void {
  edition++;
}

/** A value that clocks were missing has been promised, or may have been reached. */
export function outdateWaitingClocks(counter: Counting): void {
  counter.missing = undefined;
  provisionalEdition++;
}
