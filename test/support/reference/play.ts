/** Plays submitted work out, as a device would. It shares no code and no method with lib/model. */
import type { BatchInfo, Point, SyncObject } from "./steps.ts";

export interface Work extends BatchInfo {
  queue: number;
  fence?: SyncObject;
  /** The work whose signals its binary waits take. */
  takes: Work[];
}

export interface Played {
  ran: Set<Work>;
  values: Map<SyncObject, bigint>;
}

export function isTimeline({ object }: Point): boolean {
  return object.type === "timeline";
}

export function reached({ values }: Played, { object, value }: Point): boolean {
  return (values.get(object) ?? 0n) >= value;
}

/** Runs all of `pending` that can run, starting from `values`. The work `held` never starts. */
export function play(pending: readonly Work[], values: ReadonlyMap<SyncObject, bigint>, held?: Work): Played {
  const played: Played = { ran: new Set(), values: new Map(values) };
  const isOver = (work: Work) => played.ran.has(work) || !pending.includes(work);
  for (let before = -1; before < played.ran.size; ) {
    before = played.ran.size;
    const stuck: boolean[] = [];
    for (const work of pending) {
      if (stuck[work.queue] || played.ran.has(work)) continue;
      stuck[work.queue] =
        work === held ||
        !work.takes.every(isOver) ||
        work.waits.some((wait) => isTimeline(wait) && !reached(played, wait));
      if (stuck[work.queue]) continue;
      played.ran.add(work);
      for (const signal of work.signals) if (!reached(played, signal)) played.values.set(signal.object, signal.value);
    }
  }
  return played;
}

/** Whether `later` has to run after `earlier`, whatever valid calls are still to come. */
export function follows(pending: readonly Work[], later: Work, earlier: Work): boolean {
  const needs = (work: Work, other: Work) =>
    (other.queue === work.queue && pending.indexOf(other) < pending.indexOf(work)) ||
    work.takes.includes(other) ||
    work.waits
      .filter(isTimeline)
      .some((wait) => other.signals.some(({ object, value }) => object === wait.object && value <= wait.value));
  const before = new Set([later]);
  for (const work of before) for (const other of pending) if (needs(work, other)) before.add(other);
  return before.has(earlier);
}
