/** Random steps that are likely to be valid. Only the reference says whether they are. */
import { MAX_DIFFERENCE } from "../vulkan/setup.ts";
import type { Dice } from "./dice.ts";
import type { Reference } from "./reference.ts";
import { type BatchInfo, type Point, QUEUES, type Step, type SyncObject } from "./steps.ts";

/** Timelines start where numbers of 31, 32, 53, 63 and 64 bits would go wrong. */
const STARTS = [0n, 0n, 0n, 7n, 2n ** 31n - 3n, 2n ** 32n - 3n, 2n ** 53n - 3n, 2n ** 63n - 3n, 2n ** 64n - 1000n];
const MAX_VALUE = 2n ** 64n - 1n;

type Kind = Exclude<Step["do"], "create">;

const WEIGHTS: Record<Kind, number> = {
  submit: 60,
  signal: 8,
  waitValues: 7,
  waitFences: 7,
  fenceStatus: 3,
  counter: 3,
  queueIdle: 2,
  deviceIdle: 1,
  reset: 8,
  destroy: 6,
};

export class Proposals {
  /** The percentage of choices that pay no heed to the state. */
  carelessness = 0;
  private readonly dice: Dice;
  private readonly queues: number;
  private state!: Reference;
  private created = 0;

  constructor(dice: Dice) {
    this.dice = dice;
    this.queues = dice.pick([1, 2, 2, QUEUES, QUEUES]);
  }

  create(type: SyncObject["type"]): Step {
    const { dice } = this;
    const name = `${type}${this.created++}`;
    const objects = {
      binary: { type: "binary", name },
      timeline: { type: "timeline", name, initial: dice.pick(STARTS) },
      fence: { type: "fence", name, signalled: dice.chance(30) },
      buffer: { type: "buffer", name, simultaneous: dice.chance(25) },
    } as const;
    return { do: "create", object: objects[type] };
  }

  next(state: Reference, kind = this.dice.weighted(WEIGHTS)): Step {
    this.state = state;
    const { dice } = this;
    const one = (type: SyncObject["type"]) => dice.pick(this.all(type));
    const several = (type: SyncObject["type"]) => dice.some(this.all(type), dice.pick([1, 1, 1, 2, 3]));
    const makers = {
      submit: () => this.submit(),
      signal: () => ({ do: "signal", ...this.toSignal(one("timeline"), true) }),
      waitValues: () => ({ do: "waitValues", points: several("timeline").map(this.toAwait), any: dice.chance(25) }),
      waitFences: () => ({ do: "waitFences", fences: several("fence"), any: dice.chance(25) }),
      fenceStatus: () => ({ do: "fenceStatus", object: one("fence") }),
      counter: () => ({ do: "counter", object: one("timeline") }),
      queueIdle: () => ({ do: "queueIdle", queue: dice.below(this.queues) }),
      deviceIdle: () => ({ do: "deviceIdle" }),
      reset: () => ({ do: "reset", object: one("fence") }),
      destroy: () => ({ do: "destroy", object: one(dice.pick(["binary", "timeline", "fence"])) }),
    } satisfies Record<Kind, () => Step>;
    return makers[kind]();
  }

  private all(type: SyncObject["type"], fits: (object: SyncObject) => boolean = () => true): SyncObject[] {
    const careless = this.dice.chance(this.carelessness);
    return this.state.objects.filter((object) => object.type === type && (careless || fits(object)));
  }

  /** The timeline's value, and those of its pending signals. */
  private known(object: SyncObject): bigint[] {
    return [this.state.values.get(object) ?? 0n, ...this.state.pendingSignals(object).map(({ value }) => value)];
  }

  private point(object: SyncObject, near: bigint, offsets: number[]): Point {
    const far = this.dice.chance(this.carelessness / 3) ? MAX_DIFFERENCE + 1000n : 0n;
    const value = near + BigInt(this.dice.pick(offsets));
    return { object, value: value < 0n ? 0n : value + far > MAX_VALUE ? value : value + far };
  }

  private readonly toAwait = (object: SyncObject): Point =>
    this.point(object, this.dice.pick(this.known(object).slice(-2)), [0, 0, 0, 0, 0, -1, 1, 2]);

  private toSignal(object: SyncObject, fromHost: boolean): Point {
    const known = this.known(object);
    if (this.dice.chance(this.carelessness + 15)) return this.point(object, this.dice.pick(known), [-1, 0, 1]);
    const highest = known.toSorted((a, b) => Number(b - a))[0] ?? 0n;
    return this.point(object, fromHost ? (known[0] ?? 0n) : highest, [1, 1, 2, 3]);
  }

  private submit(): Step {
    const { dice, state } = this;
    const signalled = new Set(state.signals.keys());
    const batch = (): BatchInfo => {
      const few = (objects: SyncObject[]) => dice.some(objects, dice.pick([0, 0, 0, 1, 1, 1, 2]));
      const taken = few(this.all("binary", (object) => signalled.has(object)));
      for (const object of taken) signalled.delete(object);
      const given = few(this.all("binary", (object) => !signalled.has(object)));
      for (const object of given) signalled.add(object);
      const binary = (object: SyncObject) => ({ object, value: 0n });
      const values = few(this.all("timeline")).map((object) => this.toSignal(object, false));
      return {
        waits: dice.shuffled([...taken.map(binary), ...few(this.all("timeline")).map(this.toAwait)]),
        buffers: few(this.all("buffer", (object) => state.usersOf(object).length === 0 || dice.chance(20))),
        signals: dice.shuffled([...given.map(binary), ...values]),
      };
    };
    const fences = this.all("fence", (object) => !signalled.has(object));
    return {
      do: "submit",
      command: dice.pick(["vkQueueSubmit", "vkQueueSubmit2"]),
      queue: dice.below(this.queues),
      batches: Array.from({ length: dice.pick([0, 1, 1, 1, 1, 1, 1, 1, 2, 2, 3]) }, batch),
      fence: dice.some(fences, dice.below(2))[0],
    };
  }
}
