/** Finds the accesses to shared memory that overlap, of which one writes, and that nothing orders. */
import type { Access } from "../core/access.ts";
import type { Call, Evidence } from "../core/call.ts";
import type { Allocation } from "../core/memory.ts";
import type { MemoryHolder } from "../core/objects.ts";
import type { Process } from "../core/process.ts";
import type { Batch, Lane } from "../core/work.ts";
import { AccessHistory } from "./access-history.ts";
import { clockOf } from "./clocks.ts";
import { type HiddenOrder, hiddenOrderOf } from "./hidden-order.ts";
import { presumablyFollows } from "./order.ts";
import { overlapOf } from "./overlap.ts";
import type { Use } from "./use-list.ts";

const NOWHERE: ReadonlyMap<Lane, number> = new Map();

export interface Race {
  readonly allocation: Allocation;
  /** In the order in which they were given all that they wait for. */
  readonly earlier: Use;
  readonly later: Use;
  /** Both accesses are sure to happen, and to overlap. */
  readonly certain: boolean;
  readonly hiddenOrder: HiddenOrder;
}

type Conflict = Omit<Race, "hiddenOrder">;

function mutexesOf(batch: Batch): unknown[] {
  return batch.operations().flatMap(({ kind, object }) => (kind === "lock" ? (object as MemoryHolder).mutex : []));
}

/** Under one mutex, two batches never run together, in whichever order they were submitted. */
function shareMutex(a: Batch, b: Batch): boolean {
  const held = mutexesOf(a);
  return held.length > 0 && mutexesOf(b).some((mutex) => held.includes(mutex));
}

/** One conflict stands for all of an allocation and a lane: the first that is certain, or else the first. */
function keep(conflicts: Conflict[], conflict: Conflict): void {
  const { allocation, earlier, certain } = conflict;
  const i = conflicts.findIndex(
    (each) => each.allocation === allocation && each.earlier.batch.lane === earlier.batch.lane,
  );
  if (i < 0) conflicts.push(conflict);
  else if (certain && !conflicts[i]?.certain) conflicts[i] = conflict;
}

export class Races {
  private readonly histories = new WeakMap<Allocation, AccessHistory>();
  /** The allocations for which it has been said that the order may lie out of our sight. */
  private readonly excused = new WeakSet<Allocation>();
  private readonly processes: ReadonlyMap<number, Process>;

  constructor(processes: ReadonlyMap<number, Process>) {
    this.processes = processes;
  }

  /** Takes a batch that has been given, at the call `now`, all that it waits for. */
  admit(batch: Batch, now: Call): Race[] {
    return this.conflictsOf(batch).flatMap((conflict) => {
      const { earlier, allocation } = conflict;
      return this.race(conflict, hiddenOrderOf(earlier.batch, batch, allocation, now, this.processes.values()));
    });
  }

  /** Takes a batch that has run although we never saw the signal for `wait`. */
  admitFinished(batch: Batch, wait: Evidence): Race[] {
    return this.conflictsOf(batch).flatMap((conflict) => this.race(conflict, { kind: "possible", sign: wait }));
  }

  private race(conflict: Conflict, hiddenOrder: HiddenOrder): Race[] {
    if (hiddenOrder.kind === "possible") {
      if (this.excused.has(conflict.allocation)) return [];
      this.excused.add(conflict.allocation);
    }
    return [{ ...conflict, hiddenOrder }];
  }

  private conflictsOf(batch: Batch): Conflict[] {
    const conflicts: Conflict[] = [];
    const ordered = batch.finished ? NOWHERE : clockOf(batch).presumed;
    let access: Access;
    const compare = (use: Use): void => {
      const overlap = overlapOf(use.access, access);
      if (overlap === "no" || shareMutex(use.batch, batch)) return;
      if (!batch.finished && presumablyFollows(use.batch, batch)) return;
      keep(conflicts, {
        allocation: access.memory.allocation as Allocation,
        earlier: { access: use.access, batch: use.batch },
        later: { access, batch },
        certain: overlap === "yes" && !use.access.possible && !access.possible,
      });
    };
    for (const accesses of batch.accesses ?? []) {
      for (access of accesses) {
        const { allocation } = access.memory;
        if (allocation === undefined || access.kind === "none") continue;
        const history = this.historyOf(allocation);
        history.visitUnordered(access, batch.lane, ordered, compare);
        if (!batch.finished) history.add(access, batch);
      }
    }
    return conflicts;
  }

  private historyOf(allocation: Allocation): AccessHistory {
    let history = this.histories.get(allocation);
    if (history === undefined) {
      history = new AccessHistory();
      this.histories.set(allocation, history);
    }
    return history;
  }
}
