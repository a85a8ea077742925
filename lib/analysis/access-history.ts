/**
 * The accesses to one allocation that later work could still race with: those of batches that have not finished. Of
 * each lane it keeps the latest read and write of each extent, since whatever is ordered after that is ordered after
 * the earlier ones too.
 */
import type { Access } from "../core/access.ts";
import type { Batch, Lane } from "../core/work.ts";
import { type Entry, type Use, UseList } from "./use-list.ts";

/** Of each lane, this many distinct reads and as many writes are kept. Older ones are forgotten. */
export const MAX_EXTENTS = 1024;

export class AccessHistory {
  private readonly reads = new Map<Lane, UseList>();
  private readonly writes = new Map<Lane, UseList>();

  add(access: Access, batch: Batch): void {
    const lists = access.kind === "write" ? this.writes : this.reads;
    let list = lists.get(batch.lane);
    if (list === undefined) {
      list = new UseList(MAX_EXTENTS);
      lists.set(batch.lane, list);
    }
    list.add(access, batch);
    list.dropFinished();
  }

  /**
   * Visits the pending uses of other lanes that `access` conflicts with by its kind, newest first, and that come after
   * the positions in `ordered`. A use is only lent.
   */
  visitUnordered(access: Access, own: Lane, ordered: ReadonlyMap<Lane, number>, visit: (use: Use) => void): void {
    visitLists(this.writes, own, ordered, visit);
    if (access.kind === "write") visitLists(this.reads, own, ordered, visit);
  }
}

function visitLists(
  lists: Map<Lane, UseList>,
  own: Lane,
  ordered: ReadonlyMap<Lane, number>,
  visit: (use: Use) => void,
): void {
  for (const [lane, { newest }] of lists) {
    if (lane === own) continue;
    if (newest === undefined || newest.batch.finished) {
      lists.delete(lane);
      continue;
    }
    const covered = ordered.get(lane) ?? -1;
    for (let use: Entry | undefined = newest; use !== undefined && use.batch.position > covered; use = use.older) {
      if (use.batch.finished) break;
      visit(use);
    }
  }
}
