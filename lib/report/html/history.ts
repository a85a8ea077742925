/**
 * The past of a run, in bounded memory. A finding may point to any earlier call, so this keeps the likely ones: the
 * set-up, the latest calls of each command, calls that have not returned, and the oldest batches still pending.
 */

import { RecentMap } from "../../common/recent-map.ts";
import type { SyncPoint, TimelineEventOf } from "../timeline.ts";
import type { BatchRecord, CallRecord } from "./scene.ts";

const FIRST_CALLS = 1024;
const CALLS_PER_COMMAND = 512;
const PENDING_BATCHES = 4096;
const BATCHES_PER_CALL = 16;
const POINTS_PER_LIST = 64;
const PROCESSES = 64;

function capped(points: readonly SyncPoint[]): readonly SyncPoint[] {
  return points.length > POINTS_PER_LIST ? points.slice(0, POINTS_PER_LIST) : points;
}

export class History {
  readonly #first = new Map<number, CallRecord>();
  readonly #byCommand = new Map<string, RecentMap<number, CallRecord>>();
  readonly #byProcess = new RecentMap<number, CallRecord>(PROCESSES);
  readonly #open = new Map<number, CallRecord>();
  readonly #oldestPending = new Map<number, CallRecord>();
  readonly #newestPending = new RecentMap<number, boolean>(PENDING_BATCHES);

  begin({ call, function: command, pid, thread, time, waits, signals }: TimelineEventOf<"call">): CallRecord {
    const record: CallRecord = {
      call,
      function: command,
      pid,
      thread,
      time,
      result: undefined,
      waits: capped(waits),
      signals: capped(signals),
      batches: [],
    };
    if (this.#first.size < FIRST_CALLS) this.#first.set(call, record);
    if (!this.#byCommand.has(command)) this.#byCommand.set(command, new RecentMap(CALLS_PER_COMMAND));
    this.#byCommand.get(command)?.set(call, record);
    this.#byProcess.set(pid, record);
    this.#open.set(call, record);
    return record;
  }

  end({ call, result }: TimelineEventOf<"return">): void {
    const record = this.#open.get(call);
    if (record) record.result = result;
    this.#open.delete(call);
  }

  /** Returns the call that submitted the batch. */
  submit(event: TimelineEventOf<"batch">): CallRecord | undefined {
    const { batch, call, queue, queueLabel, device, waits, signals } = event;
    const record = this.find(call);
    if (!record || record.batches.length >= BATCHES_PER_CALL) return record;
    const kept: BatchRecord = { batch, queue, queueLabel, device, waits: capped(waits), signals: capped(signals) };
    record.batches.push(kept);
    if (this.#oldestPending.size < PENDING_BATCHES) this.#oldestPending.set(batch, record);
    else this.#newestPending.set(batch, true);
    return record;
  }

  finish(batch: number): void {
    if (!this.#oldestPending.delete(batch)) this.#newestPending.set(batch, false);
  }

  /** False also for a batch that has been forgotten. */
  isPending(batch: number): boolean {
    return this.#oldestPending.has(batch) || this.#newestPending.get(batch) === true;
  }

  find(call: number): CallRecord | undefined {
    let record = this.#open.get(call) ?? this.#first.get(call);
    if (record) return record;
    for (const calls of this.#byCommand.values()) record ??= calls.get(call);
    return record ?? [...this.#oldestPending.values()].find((pending) => pending.call === call);
  }

  /** What everyone is doing: the calls under way, and then the latest call of each process, the newest first. */
  current(): CallRecord[] {
    return [...new Set([...this.#open.values(), ...this.#byProcess.values().sort((a, b) => b.call - a.call)])];
  }
}
