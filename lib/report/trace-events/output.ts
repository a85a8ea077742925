/** Writes events in the JSON Trace Event Format, in chunks. Times are whole ticks, so that slices abut exactly. */

import { printable } from "../printable.ts";
import { describePoint } from "../signal-log.ts";
import type { SyncPoint } from "../timeline.ts";

const TICKS_PER_MICROSECOND = 100;
const CHUNK_LENGTH = 1 << 16;

export interface Track {
  pid: number;
  tid: number;
  /** Where the track's latest slice ends. Slices that overlap without nesting are dropped by viewers. */
  free: number;
}

/** A moment strictly inside a slice. That is how one end of a flow names its slice. */
export interface Anchor {
  track: Track;
  tick: number;
}

export function toTicks(microseconds: number): number {
  return Math.round(microseconds * TICKS_PER_MICROSECOND);
}

function quote(text: string): string {
  return JSON.stringify(printable(text));
}

function place({ pid, tid }: Track, tick: number): string {
  return `"pid":${pid},"tid":${tid},"ts":${tick / TICKS_PER_MICROSECOND}`;
}

/** The arguments of a slice that waits and signals. */
export function syncArguments(use: { waits: SyncPoint[]; signals: SyncPoint[] }): Record<string, string | undefined> {
  const list = (points: SyncPoint[], relation: "≥" | "=") =>
    points.length === 0 ? undefined : printable(points.map((point) => describePoint(point, relation)).join(", "));
  return { waits: list(use.waits, "≥"), signals: list(use.signals, "=") };
}

export class TraceOutput {
  readonly #write: (text: string) => void;
  #chunk = '{"displayTimeUnit":"ns","traceEvents":[';
  #separator = "\n";
  #flows = 0;

  constructor(write: (text: string) => void) {
    this.#write = write;
  }

  nameProcess(pid: number, name: string): void {
    this.#add(`{"ph":"M","name":"process_name","pid":${pid},"tid":0,"args":{"name":${quote(name)}}}`);
  }

  openTrack(pid: number, tid: number, name: string): Track {
    const track = { pid, tid, free: 0 };
    this.nameTrack(track, name);
    return track;
  }

  nameTrack({ pid, tid }: Track, name: string): void {
    this.#add(`{"ph":"M","name":"thread_name","pid":${pid},"tid":${tid},"args":{"name":${quote(name)}}}`);
  }

  slice(track: Track, category: string, name: string, start: number, end: number, args: object): void {
    track.free = end;
    const span = `${place(track, start)},"dur":${(end - start) / TICKS_PER_MICROSECOND}`;
    this.#add(`{"ph":"X","cat":"${category}","name":${quote(name)},${span},"args":${JSON.stringify(args)}}`);
  }

  /** `to` must be later than `from`. */
  flow(from: Anchor, to: Anchor, name = "signal"): void {
    const flow = `"cat":"sync","name":"${name}","id":${++this.#flows}`;
    this.#add(`{"ph":"s",${flow},${place(from.track, from.tick)}}`);
    this.#add(`{"ph":"f","bp":"e",${flow},${place(to.track, to.tick)}}`);
  }

  /** A mark on one track, or across the whole trace. */
  fault(track: Track | undefined, name: string, tick: number, args: object): void {
    const where = `"s":"${track ? "t" : "g"}",${place(track ?? { pid: 0, tid: 0, free: 0 }, tick)}`;
    this.#add(`{"ph":"i","cat":"fault","name":${quote(name)},${where},"args":${JSON.stringify(args)}}`);
  }

  close(): void {
    this.#write(`${this.#chunk}\n]}\n`);
    this.#chunk = "";
  }

  #add(event: string): void {
    this.#chunk += this.#separator + event;
    this.#separator = ",\n";
    if (this.#chunk.length < CHUNK_LENGTH) return;
    this.#write(this.#chunk);
    this.#chunk = "";
  }
}
