/** The whole run for Perfetto's viewer: a track for each thread and queue, flows from signal to wait, faults as marks. */

import { RecentMap } from "../common/recent-map.ts";
import { baseName } from "./describe.ts";
import { waitsEnded } from "./signal-log.ts";
import type { TimelineEventOf, TimelineSink } from "./timeline.ts";
import { MemoryTracks } from "./trace-events/memory.ts";
import { syncArguments, TraceOutput, type Track, toTicks } from "./trace-events/output.ts";
import { QueueTracks } from "./trace-events/queues.ts";

interface Call {
  event: TimelineEventOf<"call">;
  track: Track;
  start: number;
}

/** Writes as the run goes, and keeps only what is under way. */
export class PerfettoWriter {
  readonly #output: TraceOutput;
  readonly #queues: QueueTracks;
  readonly #memory: MemoryTracks;
  readonly #threads = new RecentMap<string, Track>(4096);
  readonly #open = new Map<number, Call>();
  /** A return is held until the batches that it saw finish have been placed, as their signals flow to it. */
  #returning: TimelineEventOf<"return"> | undefined;
  #latest: Call | undefined;
  #now = 0;

  constructor(write: (text: string) => void) {
    this.#output = new TraceOutput(write);
    this.#queues = new QueueTracks(this.#output);
    this.#memory = new MemoryTracks(this.#output);
  }

  readonly event: TimelineSink = (event) => {
    const tick = toTicks(event.time);
    this.#now = Math.max(this.#now, tick);
    if (event.kind !== "finished") this.#settleReturn();
    switch (event.kind) {
      case "process":
        return this.#output.nameProcess(event.pid, baseName(event.name));
      case "call":
        return this.#begin(event, tick);
      case "return":
        this.#returning = event;
        return;
      case "batch":
        return this.#queues.submit(event);
      case "finished":
        return this.#queues.finished(event.batch, tick);
      case "fault":
        return this.#mark(event, tick);
    }
  };

  /** Draws what never ended up to the end of the run, and completes the file. */
  finish(): void {
    this.#settleReturn();
    for (const call of [...this.#open.values()].reverse()) {
      this.#end(call, `${call.event.function} (never returned)`, this.#now, undefined);
    }
    this.#queues.close(this.#now);
    this.#output.close();
  }

  #begin(event: TimelineEventOf<"call">, tick: number): void {
    const { pid, thread } = event;
    const key = `${pid}/${thread}`;
    const track = this.#threads.get(key) ?? this.#output.openTrack(pid, thread, "thread");
    this.#threads.set(key, track);
    const start = Math.max(tick, track.free);
    // A call from a debug callback nests in this one, and must leave its anchor uncovered.
    track.free = start + 2;
    this.#latest = { event, track, start };
    this.#open.set(event.call, this.#latest);
    this.#queues.hostSignal(event.signals, { track, tick: start + 1 });
  }

  #settleReturn(): void {
    const returning = this.#returning;
    this.#returning = undefined;
    const call = returning && this.#open.get(returning.call);
    if (call) this.#end(call, call.event.function, toTicks(returning.time), returning.result);
  }

  #end({ event, track, start }: Call, name: string, tick: number, result: string | undefined): void {
    this.#open.delete(event.call);
    const waits = result !== undefined && waitsEnded(result) ? event.waits : [];
    const inside = this.#queues.release(waits, track, Math.max(tick - 1, track.free + 1));
    this.#output.slice(track, "call", name, start, inside + 1, { call: event.call, result, ...syncArguments(event) });
  }

  #mark({ id, call, related, memory }: TimelineEventOf<"fault">, tick: number): void {
    if (memory) this.#memory.draw(id, memory, tick);
    const culprit = this.#open.get(call) ?? (this.#latest?.event.call === call ? this.#latest : undefined);
    const args = { call, related: related.join(", ") };
    this.#output.fault(culprit?.track, id, Math.max(tick, culprit?.start ?? 0), args);
  }
}
