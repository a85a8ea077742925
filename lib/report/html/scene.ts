/** What is kept of a run for the picture of one finding. */

import type { SETTLED } from "../signal-log.ts";
import type { MemoryConflict, SyncPoint } from "../timeline.ts";

export interface SyncUse {
  waits: readonly SyncPoint[];
  signals: readonly SyncPoint[];
}

export interface BatchRecord extends SyncUse {
  batch: number;
  queue: number;
  queueLabel: string;
  device?: string;
}

/** A call's own waits and signals are the host's. Records never point to each other, so old ones can be freed. */
export interface CallRecord extends SyncUse {
  call: number;
  function: string;
  pid: number;
  thread: number;
  /** Unknown for a call that had been forgotten by the time of the finding. */
  time?: number;
  /** Unknown for such a call too, and for one that has not returned. */
  result?: string;
  batches: BatchRecord[];
}

export interface Signaller {
  record: CallRecord;
  point: SyncPoint;
}

export interface Scene {
  /** When the fault was found. */
  time: number;
  memory?: MemoryConflict | undefined;
  calls: Map<number, CallRecord>;
  /** The signal of each wait of those calls. A wait that is not here has had none. */
  signallers: Map<SyncPoint, Signaller | typeof SETTLED>;
}

/** What is known about the run once it is over. */
export interface Ending {
  isPending(batch: number): boolean;
}

export function waitsOf(record: CallRecord): SyncPoint[] {
  return [record, ...record.batches].flatMap(({ waits }) => waits);
}
