/** The latest use of each extent of one allocation, in the order of their coming. Past a limit, the oldest go. */
import type { Access } from "../core/access.ts";
import type { Batch } from "../core/work.ts";
import { extentHash, haveSameExtent } from "./overlap.ts";

/** An access, and the batch that makes it. */
export interface Use {
  readonly access: Access;
  readonly batch: Batch;
}

export interface Entry {
  readonly hash: number;
  access: Access;
  batch: Batch;
  older: Entry | undefined;
  newer: Entry | undefined;
}

export class UseList {
  /** Of entries with one hash, only the latest is found again. The others stay in the list until their turn to go. */
  private readonly byHash = new Map<number, Entry>();
  private size = 0;
  private oldest: Entry | undefined = undefined;
  newest: Entry | undefined = undefined;
  private readonly limit: number;

  constructor(limit: number) {
    this.limit = limit;
  }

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
    if (this.oldest !== undefined && this.size > this.limit) this.drop(this.oldest);
  }

  /** From the oldest on, up to the first that has not finished. */
  dropFinished(): void {
    while (this.oldest?.batch.finished) this.drop(this.oldest);
  }

  findLast(matches: (use: Use) => boolean): Use | undefined {
    let entry = this.newest;
    while (entry !== undefined && !matches(entry)) entry = entry.older;
    // The entry itself will stand for the next use of its extent.
    return entry && { access: entry.access, batch: entry.batch };
  }

  private drop(entry: Entry): void {
    if (this.byHash.get(entry.hash) === entry) this.byHash.delete(entry.hash);
    this.unlink(entry);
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
