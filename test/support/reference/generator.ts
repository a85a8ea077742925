/** Seeded random programs: valid ones, and ones with exactly one fault. */
import { Dice } from "./dice.ts";
import { isTimeline, reached } from "./play.ts";
import { Proposals } from "./proposals.ts";
import { Reference } from "./reference.ts";
import { type Fault, placeOf, type Step } from "./steps.ts";

const FIRST_OBJECTS = ["binary", "timeline", "fence", "buffer"] as const;
const FAULT_ATTEMPTS = 20;

export interface RandomProgram {
  seed: number;
  /** The program is valid without the faulty step. It ends with nothing pending, and every object destroyed. */
  steps: Step[];
  /** `inDoubt`: it has to do with work that a wait for any of several may have covered. */
  fault?: { kind: Fault; index: number; inDoubt: boolean };
}

class Generator {
  readonly steps: Step[] = [];
  state = new Reference();
  private readonly proposals: Proposals;

  constructor(dice: Dice) {
    this.proposals = new Proposals(dice);
    for (const type of FIRST_OBJECTS) {
      for (let count = 2 + dice.below(2); count > 0; count--) this.add(this.proposals.create(type));
    }
  }

  addValidStep(): void {
    this.proposals.carelessness = 0;
    while (!this.add(this.proposals.next(this.state)));
  }

  /** A step with that fault and no other, if the state allows one. */
  findFaultyStep(kind: Fault): Step | undefined {
    this.proposals.carelessness = 25;
    const played = this.state.play();
    for (let attempt = 0; attempt < FAULT_ATTEMPTS; attempt++) {
      const step = this.proposals.next(this.state, placeOf(kind));
      // The end of the program releases only what the valid steps wait for. The test driver skips a wait that is too far.
      const waits = step.do === "submit" ? step.batches.flatMap((batch) => batch.waits.filter(isTimeline)) : [];
      const open = waits.filter((wait) => !reached(played, wait));
      if (open.length > Number(kind === "queue wait too far")) continue;
      const faults = this.state.clone().take(step);
      if (faults.length === 1 && faults[0] === kind) return step;
    }
    return undefined;
  }

  end(): void {
    const release = this.state.windDown();
    if (release === undefined) throw new Error("the program is deadlocked");
    this.steps.push(...release);
    for (const object of this.state.objects) this.steps.push({ do: "destroy", object });
  }

  private add(step: Step): boolean {
    const next = this.state.clone();
    if (next.take(step).length > 0) return false;
    if ((step.do === "submit" || step.do === "signal") && next.windDown() === undefined) return false;
    this.state = next;
    this.steps.push(step);
    return step.do !== "destroy" || this.add(this.proposals.create(step.object.type));
  }
}

/** `length` random steps, between the creation of its objects and its end. A shorter program begins as a longer does. */
export function validProgram(seed: number, length: number): RandomProgram {
  const generator = new Generator(new Dice(seed));
  for (let i = 0; i < length; i++) generator.addValidStep();
  generator.end();
  return { seed, steps: generator.steps };
}

/** The fault comes at the first chance after `length` steps. */
export function faultyProgram(seed: number, length: number, kind: Fault): RandomProgram {
  const dice = new Dice(seed);
  // Some faults cannot arise in some programs, such as a race with one queue.
  for (;;) {
    const generator = new Generator(dice);
    for (let i = 0; i < length + 20; i++) {
      generator.addValidStep();
      const step = i < length ? undefined : generator.findFaultyStep(kind);
      if (step === undefined) continue;
      const fault = { kind, index: generator.steps.length, inDoubt: generator.state.isInDoubt(step) };
      generator.steps.push(step);
      generator.end();
      return { seed, steps: generator.steps, fault };
    }
  }
}
