/**
 * Hands the batches that touch shared memory to the analyses of races and of ownership. A batch goes to them once the
 * signals for all waits in its past have been submitted, and after each such batch that is ordered before it.
 */
import type { Call } from "../core/call.ts";
import type { Process } from "../core/process.ts";
import type { Batch, Lane, Operation } from "../core/work.ts";
import { clockOf } from "./clocks.ts";
import { presumablyFollows } from "./order.ts";
import { type OwnershipFault, Ownerships } from "./ownership.ts";
import { type Race, Races } from "./races.ts";

export interface MemoryEvents {
  /** Two accesses to shared memory overlap, one of them writes, and nothing that we saw orders them. */
  race: Race;
  /** Memory that one side has released is taken wrongly by another. */
  ownership: OwnershipFault;
}

export type MemoryListener = (name: keyof MemoryEvents, subject: Race | OwnershipFault, now: Call) => void;

/** The batches of one lane that have yet to be analysed, from `next` on. */
interface Backlog {
  readonly batches: Batch[];
  next: number;
  /** The wait that last held them back. */
  lacking: Operation | undefined;
}

export class SharedMemoryWatch {
  private readonly backlogs = new Map<Lane, Backlog>();
  private readonly races: Races;
  private readonly ownerships = new Ownerships();
  private readonly listener: MemoryListener;
  /** Whether `review` has anything to do. */
  isWaiting = false;

  constructor(processes: ReadonlyMap<number, Process>, listener: MemoryListener) {
    this.races = new Races(processes);
    this.listener = listener;
  }

  /** Takes the batches of a call that has just submitted them. */
  submitted(call: Call): void {
    for (let batch = call.batch; batch !== undefined; batch = batch.next) {
      if (batch.accesses === undefined) continue;
      const backlog = this.backlogs.get(batch.lane);
      if (backlog !== undefined) backlog.batches.push(batch);
      else this.backlogs.set(batch.lane, { batches: [batch], next: 0, lacking: undefined });
      this.isWaiting = true;
    }
  }

  /** Analyses the batches that `now` has let go. */
  review(now: Call): void {
    for (let ready = this.ready(); ready.length > 0; ready = this.ready()) {
      const isFirst = (batch: Batch): boolean =>
        ready.every((other) => other === batch || !presumablyFollows(batch, other));
      this.analyse(ready.find(({ finished }) => finished) ?? ready.find(isFirst) ?? (ready[0] as Batch), now);
    }
    this.isWaiting = this.backlogs.size > 0;
  }

  /** The work of a process that has gone may never have run. */
  forget({ lanes }: Process): void {
    for (const lane of lanes) this.backlogs.delete(lane);
  }

  private ready(): Batch[] {
    const ready: Batch[] = [];
    for (const backlog of this.backlogs.values()) {
      const batch = backlog.batches[backlog.next] as Batch;
      const lacking = batch.finished ? undefined : clockOf(batch).lacking;
      if (lacking === undefined) ready.push(batch);
      else backlog.lacking = lacking;
    }
    return ready;
  }

  private analyse(batch: Batch, now: Call): void {
    const backlog = this.backlogs.get(batch.lane) as Backlog;
    const { batches, lacking } = backlog;
    if (++backlog.next === batches.length) this.backlogs.delete(batch.lane);
    else if (backlog.next > 256 && 2 * backlog.next > batches.length) {
      batches.splice(0, backlog.next);
      backlog.next = 0;
    }
    if (!batch.finished) for (const race of this.races.admit(batch, now)) this.listener("race", race, now);
    // A call that fails takes its batches back, and a lost device drops them.
    else if (now.result < 0 || lacking === undefined) return;
    else for (const race of this.races.admitFinished(batch, lacking.evidence)) this.listener("race", race, now);
    for (const fault of this.ownerships.admit(batch)) this.listener("ownership", fault, now);
  }
}
