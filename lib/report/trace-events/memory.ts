/** Draws the two accesses of a finding on tracks of their memory, each from its submission until the finding. */

import { RecentMap } from "../../common/recent-map.ts";
import type { MemoryConflict, MemoryUse } from "../timeline.ts";
import { type Anchor, type TraceOutput, type Track, toTicks } from "./output.ts";

/** Above any queue's track. */
const FIRST_MEMORY_TID = 0x6000_0000;
/** An access is drawn at least a microsecond long, so that it can be found. */
const LEAST_TICKS = toTicks(1);

export class MemoryTracks {
  readonly #output: TraceOutput;
  readonly #tracks = new RecentMap<string, Track>(1024);
  #opened = 0;

  constructor(output: TraceOutput) {
    this.#output = output;
  }

  draw(id: string, { uses, racing }: MemoryConflict, now: number): void {
    const [first, second] = uses[0].call <= uses[1].call ? uses : [uses[1], uses[0]];
    const from = this.#drawUse(id, first, now, 0);
    this.#output.flow(from, this.#drawUse(id, second, now, from.tick + 1), racing ? "no order" : "handover");
  }

  #drawUse(id: string, use: MemoryUse, now: number, earliest: number): Anchor {
    const { pid, queue, memory, verb, object, extent, call, time } = use;
    const key = `${pid} ${queue} ${memory}`;
    const track = this.#tracks.get(key) ?? this.#output.openTrack(pid, FIRST_MEMORY_TID + this.#opened++, memory);
    this.#tracks.set(key, track);
    const start = Math.max(toTicks(time), track.free, earliest);
    const end = Math.max(now, start + LEAST_TICKS);
    this.#output.slice(track, "access", `${verb} ${object}`, start, end, { finding: id, call, extent, queue });
    return { track, tick: start + 1 };
  }
}
