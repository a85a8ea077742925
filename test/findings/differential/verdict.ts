/** Holds what a layer said of a program against the truth. */
import type { RandomProgram } from "../../support/reference/generator.ts";
import { Reference } from "../../support/reference/reference.ts";
import { names, type Step } from "../../support/reference/steps.ts";
import type { Complaint } from "./layers.ts";

/** The first step at which a layer is wrong. What it says later may follow from that, or from the fault. */
export interface Mistake {
  program: RandomProgram;
  index: number;
  step: Step;
  /** The false alarm. For a miss there is none. */
  complaint?: Complaint;
}

/** With `strict`, a complaint about the faulty step is false too if it does not name the fault. */
export function mistakeOf(program: RandomProgram, all: readonly Complaint[], strict: boolean): Mistake | undefined {
  const { seed, steps, fault } = program;
  const at = (index: number, complaint?: Complaint) => ({ program, index, step: steps[index] as Step, complaint });
  const complaints = all.filter((complaint) => complaint.seed === seed);
  const early = complaints.find(({ index }) => index < (fault?.index ?? steps.length));
  if (early) return at(early.index, early);
  if (fault === undefined) return undefined;

  const atFault = complaints.filter(({ index }) => index === fault.index);
  if (!atFault.some(({ id }) => names(id, fault.kind))) return at(fault.index);
  const stray = atFault.find(({ id }) => !names(id, fault.kind));
  return stray && strict ? at(fault.index, stray) : undefined;
}

/** The reference after the steps before a mistake, or after those of them that `counts`. */
export function stateBefore({ program, index }: Mistake, counts: (step: Step) => boolean = () => true): Reference {
  const state = new Reference();
  // The reference writes its answers into the steps.
  for (const step of program.steps.slice(0, index).filter(counts)) state.take({ ...step });
  return state;
}
