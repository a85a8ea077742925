/** Runs a range of seeds under both layers. */
import { faultyProgram, type RandomProgram, validProgram } from "../../support/reference/generator.ts";
import { type Fault, faults, listing } from "../../support/reference/steps.ts";
import { type Kinds, khronosKinds, kindOf, ourKinds } from "./kinds.ts";
import { type Complaint, underKhronos, underOurs } from "./layers.ts";
import { mistakeOf } from "./verdict.ts";

export const RIGHT = "right";

export interface Verdict {
  /** RIGHT, or the kind of the mistake. */
  kind: string;
  /** The mistake, with the program up to it. */
  account: string;
}

export interface Comparison {
  results: { program: RandomProgram; ours: Verdict; khronos: Verdict }[];
  /** Our findings in each mode. */
  block: string[];
  stream: string[];
  deferred: string[];
  /** The call and the id of each message that reached the callback. */
  heard: { block: string[]; deferred: string[] };
}

/** Even seeds are valid, and odd ones take the faults in turn. */
export function programOf(seed: number): RandomProgram {
  if (seed % 2 === 0) return validProgram(seed, 10 + (seed % 41));
  return faultyProgram(seed, seed % 23, faults[(seed >> 1) % faults.length] as Fault);
}

function verdictOn(program: RandomProgram, complaints: Complaint[], kinds: Kinds): Verdict {
  const mistake = mistakeOf(program, complaints, kinds === ourKinds);
  if (mistake === undefined) return { kind: RIGHT, account: "" };
  const { complaint, index } = mistake;
  const what = complaint ? `${complaint.id}: ${complaint.text.split("\n")[0]}` : `missed "${program.fault?.kind}"`;
  const account = `Seed ${program.seed}, step ${index}: ${what}\n${listing(program.steps.slice(0, index + 1))}`;
  return { kind: kindOf(mistake, kinds), account };
}

/** All the programs go into one process. */
export async function compare(firstSeed: number, count: number): Promise<Comparison> {
  const programs = Array.from({ length: count }, (_, i) => programOf(firstSeed + i));
  const [{ complaints, ...modes }, theirs] = await Promise.all([underOurs(programs), underKhronos(programs)]);
  const results = programs.map((program) => ({
    program,
    ours: verdictOn(program, complaints, ourKinds),
    khronos: verdictOn(program, theirs, khronosKinds),
  }));
  return { results, ...modes };
}
