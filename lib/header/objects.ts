/** The objects of vk_interlock.h. The library numbers them from one counter, so no two of a process share a handle. */
import { RecentMap } from "../common/recent-map.ts";
import type { Call, Evidence } from "../core/call.ts";
import { MemoryHolder, PayloadHolder, WorkQueue } from "../core/objects.ts";
import type { Payload } from "../core/payload.ts";
import type { Process, Thread } from "../core/process.ts";
import { closeLane } from "../core/progress.ts";
import type { Batch } from "../core/work.ts";
import type { U64 } from "../generated/types.ts";

export const INTERLOCK_BINARY = 0;
export const INTERLOCK_TIMELINE = 1;

/** The work of a destroyed stream goes on. Beyond this many such streams, that of the oldest is no longer followed. */
const MAX_DRAINING = 64;

export class Stream extends WorkQueue {
  /** For each thread that has begun to wait for it, the last batch at that time. */
  readonly awaited = new Map<Thread, Batch | undefined>();
  /** One of its waits had a bad argument. Its accesses may well be ordered, so they are left out. */
  lostWait = false;

  constructor(handle: U64, creation: Call) {
    super("interlock_stream", handle, creation);
  }
}

export class Sync extends PayloadHolder {
  constructor(handle: U64, creation: Call, payload: Payload) {
    super("interlock_sync", handle, creation, payload);
  }
}

export class Memory extends MemoryHolder {
  destroyed = false;

  constructor(handle: U64, creation: Call) {
    super("interlock_memory", handle, creation);
  }
}

export type HeaderObject = Stream | Sync | Memory;

/** Those of one process. */
export class HeaderObjects {
  readonly live = new Map<U64, HeaderObject>();
  readonly closed = new RecentMap<U64, { object: HeaderObject; evidence: Evidence }>(1024);
  private draining: Stream[] = [];

  stream(handle: U64): Stream | undefined {
    const object = this.live.get(handle);
    return object instanceof Stream ? object : undefined;
  }

  sync(handle: U64): Sync | undefined {
    const object = this.live.get(handle);
    return object instanceof Sync ? object : undefined;
  }

  memory(handle: U64): Memory | undefined {
    const object = this.live.get(handle);
    return object instanceof Memory ? object : undefined;
  }

  add(object: HeaderObject, name: string | null | undefined): void {
    object.name = name || undefined;
    this.live.set(object.handle, object);
  }

  close(object: HeaderObject | undefined, call: Call): void {
    if (object === undefined) return;
    this.live.delete(object.handle);
    const evidence = call.that(`${object instanceof Stream ? "destroyed" : "closed"} ${object}`);
    this.closed.set(object.handle, { object, evidence });
    if (object instanceof Sync) object.retire();
    else if (object instanceof Stream) this.drain(object, call.process);
    else object.destroyed = true;
  }

  /** The process has gone. */
  dissolve(process: Process): void {
    for (const object of [...this.live.values(), ...this.draining]) {
      if (object instanceof Sync) object.retire();
      else if (object instanceof Stream) closeLane(object.lane, process);
      else object.destroyed = true;
    }
  }

  private drain(stream: Stream, process: Process): void {
    const all = [...this.draining, stream];
    this.draining = all.filter(({ lane }) => lane.first !== undefined).slice(-MAX_DRAINING);
    for (const each of all) if (!this.draining.includes(each)) closeLane(each.lane, process);
  }
}
