/**
 * The accesses to one allocation that later work could still race with: those of batches that have not finished. Of
 * each lane it keeps the latest read and write of each extent, since whatever is ordered after that is ordered after
 * the earlier ones too.
 */
import type { Access } from "../core/access.ts";
import type { Batch, Lane } from "../core/work.ts";
import { extentHash, haveSameExtent } from "./overlap.ts";

/** Of each lane, this many distinct reads and as many writes are kept. Older ones are forgotten. */
export const MAX_EXTENTS = 1024;

/** An access, and the batch that makes it. */
export interface Use {
  readonly access: Access;
  readonly batch: Batch;
}

interface Entry {
  readonly hash: number;
  access: Access;
  batch: Batch;
  older: Entry | undefined;
  newer: Entry | undefined;
}

/** Uses in the order of their lane. */
class UseList {
  /** Of entries with one hash, only the latest is found again. The others stay in the list until their turn to go. */
  private readonly byHash = new Map<number, Entry>();
  private size = 0;
  private oldest: Entry | undefined = undefined;
  newest: Entry | undefined = undefined;

  add(access: Access, batch: Batch): void {
    const hash = extentHash(access) ^ Number(access.possible);
    let entry = this.byHash.get(hash);
    if (entry?.access.possible === access.possible && haveSameExtent(entry.access, access)) this.unlink(entry);
    else {
      entry = { hash, access, batch, older: undefined, newer: undefined };
      this.byHash.set(hash, entry);
    }
    entry.access = access;
    entry.batch = batch;
    this.link(entry);
    while (this.oldest !== undefined && (this.oldest.batch.finished || this.size > MAX_EXTENTS)) {
      if (this.byHash.get(this.oldest.hash) === this.oldest) this.byHash.delete(this.oldest.hash);
      this.unlink(this.oldest);
    }
  }

  private link(entry: Entry): void {
    entry.older = this.newest;
    if (this.newest === undefined) this.oldest = entry;
    else this.newest.newer = entry;
    this.newest = entry;
    this.size++;
  }

  private unlink(entry: Entry): void {
    const { older, newer } = entry;
    if (older === undefined) this.oldest = newer;
    else older.newer = newer;
    if (newer === undefined) this.newest = older;
    else newer.older = older;
    entry.older = entry.newer = undefined;
    this.size--;
  }
}

export class AccessHistory {
  private readonly reads = new Map<Lane, UseList>();
  private readonly writes = new Map<Lane, UseList>();

  add(access: Access, batch: Batch): void {
    const lists = access.kind === "write" ? this.writes : this.reads;
    let list = lists.get(batch.lane);
    if (list === undefined) {
      list = new UseList();
      lists.set(batch.lane, list);
    }
    list.add(access, batch);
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
