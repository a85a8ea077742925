/** Follows a run, and at each fault sets aside the calls that its picture needs. */

import { SignalLog } from "../signal-log.ts";
import type { SyncPoint, TimelineEvent, TimelineEventOf } from "../timeline.ts";
import { History } from "./history.ts";
import { type CallRecord, type Ending, type Scene, type Signaller, waitsOf } from "./scene.ts";

const REMEMBERED_SIGNALS = 4096;
/** The limit for each id keeps a flood of one kind from crowding out the rest. */
const SCENES_PER_ID = 25;
const SCENES = 300;
const CALLS_BEFORE = 3;
const CALLS_AFTER = 2;
const BYSTANDERS = 8;
/** The calls that a scene takes in only because they signal what one of its leading calls waits for. */
const SIGNALLERS = 6;

interface Draft extends Scene {
  fault: number;
  /** The fault and its related calls. */
  leading: Set<number>;
  following: number;
  signallersLeft: number;
}

export class Collector implements Ending {
  readonly #history = new History();
  readonly #signals = new SignalLog<Signaller>(REMEMBERED_SIGNALS);
  readonly #scenes = new Map<string, Map<number, Draft>>();
  #sceneCount = 0;
  /** The scenes that still take in the next calls. */
  #growing: Draft[] = [];
  /** By payload, the waits in scenes whose signals may yet come. */
  readonly #unanswered = new Map<number, { wait: SyncPoint; waiter: CallRecord; scene: Draft }[]>();

  add(event: TimelineEvent): void {
    if (event.kind === "call") this.#begin(event);
    else if (event.kind === "return") this.#history.end(event);
    else if (event.kind === "batch") this.#submit(event);
    else if (event.kind === "finished") this.#history.finish(event.batch);
    else if (event.kind === "fault") this.#openScene(event);
  }

  isPending(batch: number): boolean {
    return this.#history.isPending(batch);
  }

  sceneOf(id: string, call: number): Scene | undefined {
    return this.#scenes.get(id)?.get(call);
  }

  #begin(event: TimelineEventOf<"call">): void {
    const record = this.#history.begin(event);
    if (this.#growing.length > 0) {
      this.#growing = this.#growing.filter((scene) => record.call <= scene.fault || scene.following-- > 0);
      for (const scene of this.#growing) this.#include(scene, record);
    }
    for (const point of record.signals) this.#signal({ record, point });
  }

  #submit(event: TimelineEventOf<"batch">): void {
    const record = this.#history.submit(event);
    if (!record) return;
    if (event.waits.length > 0) {
      // A call is set aside when it begins, which is before its batches are known.
      for (const scene of this.#growing) {
        if (scene.calls.has(record.call)) this.#answer(scene, record, record.batches.at(-1)?.waits ?? []);
      }
    }
    for (const point of event.signals) this.#signal({ record, point });
  }

  #signal(signaller: Signaller): void {
    const { payload, step } = signaller.point;
    this.#signals.add(signaller.point, signaller);
    const waiting = this.#unanswered.get(payload);
    if (!waiting?.some(({ wait }) => wait.step <= step)) return;
    this.#unanswered.set(
      payload,
      waiting.filter(({ wait }) => wait.step > step),
    );
    for (const { wait, waiter, scene } of waiting) if (wait.step <= step) this.#answer(scene, waiter, [wait]);
  }

  #openScene({ id, call, related, time, memory }: TimelineEventOf<"fault">): void {
    const scenes = this.#scenes.get(id) ?? new Map<number, Draft>();
    if (scenes.size >= SCENES_PER_ID || this.#sceneCount >= SCENES) return;
    const scene: Draft = {
      time,
      memory,
      calls: new Map(),
      signallers: new Map(),
      fault: call,
      leading: new Set([call, ...related]),
      following: CALLS_AFTER,
      signallersLeft: SIGNALLERS,
    };
    this.#scenes.set(id, scenes.set(call, scene));
    this.#sceneCount++;
    this.#growing.push(scene);
    for (const leading of scene.leading) this.#include(scene, this.#history.find(leading));
    for (let near = call - CALLS_BEFORE; near <= call + CALLS_AFTER; near++) {
      const record = this.#history.find(near);
      if (record && near > call) scene.following--;
      this.#include(scene, record);
    }
    for (const record of this.#history.current().slice(0, BYSTANDERS)) this.#include(scene, record);
  }

  #include(scene: Draft, record: CallRecord | undefined): void {
    if (!record || scene.calls.has(record.call)) return;
    scene.calls.set(record.call, record);
    this.#answer(scene, record, waitsOf(record));
  }

  /** Finds the signals of `waits`, now or when they come. */
  #answer(scene: Draft, waiter: CallRecord, waits: readonly SyncPoint[]): void {
    for (const wait of waits) {
      const signaller = this.#signals.find(wait);
      if (signaller) scene.signallers.set(wait, signaller);
      else this.#unanswered.set(wait.payload, [...(this.#unanswered.get(wait.payload) ?? []), { wait, waiter, scene }]);
      if (!scene.leading.has(waiter.call)) continue;
      // For a wait with no signal, the highest one so far shows how far the payload got.
      const cause = signaller ?? this.#signals.highest(wait.payload);
      if (typeof cause !== "object" || scene.calls.has(cause.record.call)) continue;
      if (scene.signallersLeft-- > 0) this.#include(scene, cause.record);
    }
  }
}
