/** Holds the order of turns against a real mutex, with threads whose calls begin and return at any moment. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { addMutexOperation, beginBatch, endBatch, undoSubmission } from "../../../lib/core/batching.ts";
import type { Call } from "../../../lib/core/call.ts";
import { releaseBefore } from "../../../lib/core/keyed-mutex.ts";
import { KeyedMutex, type MemoryHolder } from "../../../lib/core/objects.ts";
import { finish } from "../../../lib/core/progress.ts";
import { type Batch, Lane } from "../../../lib/core/work.ts";
import { parameters } from "./engine.ts";

interface Party {
  acquire: number;
  release: number;
  /** It acquires in one call and releases in the next. */
  split: boolean;
}

/** Gives the batches in the order in which they really had their turns. */
function play(parties: readonly Party[], moves: readonly (readonly [number, boolean])[]): Batch[] {
  const memory = { mutex: new KeyedMutex(), uses: [], addUse() {}, dropUse() {} } as unknown as MemoryHolder;
  const turns: Batch[] = [];
  let freeWith: number | undefined = 0;

  /** Each `yield` lets others move, and is told whether a blocked call is to time out. */
  function* call(lane: Lane, acquire?: number, release?: number): Generator<void, boolean, boolean> {
    const batch = beginBatch(lane, {} as Call, 0);
    if (acquire !== undefined) addMutexOperation("lock", batch, memory, 0, acquire, true);
    if (release !== undefined) addMutexOperation("unlock", batch, memory, 0, release, true);
    endBatch(batch);
    for (let timesOut = yield; acquire !== undefined && freeWith !== acquire; timesOut = yield) {
      if (!timesOut) continue;
      undoSubmission(batch.call);
      return false;
    }
    freeWith = release;
    turns.push(batch);
    yield;
    batch.call.settle?.(true);
    return true;
  }

  let ending = false;
  function* thread({ acquire, release, split }: Party): Generator<void, void, boolean> {
    const lane = new Lane();
    while (!ending) {
      if ((yield* call(lane, acquire, split ? undefined : release)) && split) yield* call(lane, undefined, release);
      yield;
    }
  }

  const threads = parties.map(thread);
  for (const [who, timesOut] of moves) threads[who % threads.length].next(timesOut);
  ending = true;
  for (const each of threads) while (!each.next(true).done);
  return turns;
}

const moves = fc.array(
  fc.tuple(
    fc.nat(11),
    fc.nat(5).map((n) => n === 0),
  ),
  { minLength: 60, maxLength: 120 },
);
const splits = fc.array(fc.boolean(), { minLength: 2, maxLength: 4 });
const runs = { ...parameters, numRuns: 5 * parameters.numRuns };

function expectTrueOrder(turns: readonly Batch[]): void {
  for (const [i, batch] of turns.entries()) {
    const lock = batch.operations().find(({ kind }) => kind === "lock");
    if (lock) expect(turns.indexOf(releaseBefore(lock)?.batch as Batch)).toBe(i - 1);
  }
  finish(turns.at(-1));
  expect(turns.filter(({ finished }) => !finished)).toEqual([]);
}

test("in a ring of keys, each acquire follows the release that really let it in", () => {
  const ring = (all: boolean[]) => all.map((split, i) => ({ acquire: i, release: (i + 1) % all.length, split }));
  fc.assert(
    fc.property(splits, moves, (all, each) => expectTrueOrder(play(ring(all), each))),
    runs,
  );
});

test("with one key for all, the same holds for those who acquire and release in calls of their own", () => {
  const rivals = (all: boolean[]) => all.map(() => ({ acquire: 0, release: 0, split: true }));
  fc.assert(
    fc.property(splits, moves, (all, each) => expectTrueOrder(play(rivals(all), each))),
    runs,
  );
});
