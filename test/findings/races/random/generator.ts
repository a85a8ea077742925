/**
 * Makes programs in which each access is ordered after those that it conflicts with, by some means or other. Half of
 * them then forget an order, or wait for too little. Only the reference knows whether that makes a race.
 */
import { Dice } from "../../../support/reference/dice.ts";
import {
  type Access,
  conflict,
  DEVICE_OF,
  type RandomProgram,
  SLOTS,
  type Step,
  type Submit,
  submitsOf,
  type Token,
} from "./program.ts";

const LANES = DEVICE_OF.map((_, lane) => lane);
const MEANS = { timeline: 8, waitValue: 2, waitFence: 1, idle: 1, opaque: 2, import: 2, poll: 1 };
/** A binary wait cannot be submitted ahead of its signal, nor behind such a wait. */
const TIMELINES_ONLY = { timeline: 8, waitValue: 1 };

class Builder {
  readonly dice: Dice;
  readonly program: RandomProgram;
  readonly early: boolean;
  private readonly careless: boolean;
  /** What the builder believes to be ordered before each batch. It spares orders that follow from others. */
  private readonly pasts = new Map<Submit, Set<Submit>>();

  constructor(seed: number) {
    const dice = new Dice(seed);
    this.dice = dice;
    this.early = dice.chance(30);
    this.careless = dice.chance(50);
    const lanes = dice.some(LANES, 2 + dice.below(3));
    const importers = new Map(lanes.map((lane) => [lane, new Set<number>()]));
    this.program = { seed, lanes, rings: 1 + dice.below(2), steps: [], importers };
  }

  submit(lane: number, accesses: Access[]): void {
    const { dice, program } = this;
    const earlier = submitsOf(program.steps);
    const previous = earlier.findLast((each) => each.lane === lane);
    const value = (previous?.value ?? 0) + 1;
    const signals = dice.chance(50);
    const batch: Submit = {
      do: "submit",
      lane,
      value,
      signals,
      fence: false,
      waits: [],
      takes: [],
      gives: [],
      accesses,
    };
    const past = new Set(previous ? [previous, ...this.pasts.get(previous)] : []);
    for (const other of earlier.toReversed()) {
      if (past.has(other) || !conflict(batch, other)) continue;
      this.order(other, batch, this.careless && dice.chance(25));
      for (const each of [other, ...this.pasts.get(other)]) past.add(each);
    }
    this.pasts.set(batch, past);
    program.steps.push(batch);
  }

  private order(first: Submit, second: Submit, slips: boolean): void {
    const { dice, program } = this;
    const { steps } = program;
    const device = DEVICE_OF[second.lane];
    const means = dice.weighted(this.early ? TIMELINES_ONLY : MEANS);
    if (means === "timeline" || means === "waitValue") {
      if (device !== DEVICE_OF[first.lane]) program.importers.get(first.lane).add(device);
      // Any later signal of the lane will do, and so will a value that it passes on the way.
      const later = submitsOf(steps).filter(({ lane, value }) => lane === first.lane && value >= first.value);
      const signaller = dice.chance(80) ? first : dice.pick(later);
      signaller.signals = true;
      const lower = submitsOf(steps).findLast(
        (each) => each.lane === first.lane && each.value < first.value && each.signals,
      );
      const point = { lane: first.lane, value: slips ? (lower?.value ?? 0) : dice.pick([first, signaller]).value };
      if (means === "waitValue") steps.push({ do: "waitValue", device, point });
      else if (!slips || dice.chance(70)) second.waits.push(point);
    } else if (means === "waitFence" || means === "idle") {
      first.fence ||= means === "waitFence";
      if (!slips) steps.push(means === "idle" ? { do: "idle", lane: first.lane } : { do: "waitFence", batch: first });
    } else {
      const token: Token = { by: means, device };
      first.gives.push(token);
      if (means === "import" || (means === "poll" && !slips)) steps.push({ do: "pass", batch: first, token });
      if (means !== "poll" && !slips) second.takes.push(token);
    }
  }
}

function randomAccess(dice: Dice, rings: number): Access {
  const first = dice.below(SLOTS);
  const last = dice.chance(75) ? first : first + dice.below(SLOTS - first);
  return { ring: dice.below(rings), writes: dice.chance(45), first, last };
}

/** Moves submissions ahead of other lanes' submissions, so that they wait for signals that are still to come. */
function hoist(steps: Step[], dice: Dice): void {
  for (let i = 1; i < steps.length; i++) {
    for (let at = i; at > 0 && dice.chance(60); at--) {
      const [before, step] = [steps[at - 1], steps[at]];
      if (step.do !== "submit" || before.do !== "submit" || before.lane === step.lane) break;
      [steps[at - 1], steps[at]] = [step, before];
    }
  }
}

export function randomProgram(seed: number): RandomProgram {
  const builder = new Builder(seed);
  const { dice, program } = builder;
  if (dice.chance(50)) {
    // A producer fills a ring, and each reader reads each frame.
    const [producer, ...readers] = program.lanes;
    const depth = 1 + dice.below(3);
    for (let frame = 0, frames = 2 + dice.below(3); frame < frames; frame++) {
      const slot = { ring: 0, first: frame % depth, last: frame % depth };
      builder.submit(producer, [{ ...slot, writes: true }]);
      for (const reader of dice.shuffled(readers)) builder.submit(reader, [{ ...slot, writes: false }]);
    }
  } else {
    for (let left = 4 + dice.below(10); left > 0; left--) {
      const accesses = Array.from({ length: dice.pick([0, 1, 1, 1, 2]) }, () => randomAccess(dice, program.rings));
      builder.submit(dice.pick(program.lanes), accesses);
    }
  }
  if (builder.early) hoist(program.steps, dice);
  return program;
}
