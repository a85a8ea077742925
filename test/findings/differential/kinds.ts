/** The known ways in which a layer departs from the reference. docs/comparison.md says why. */
import { follows, isTimeline, reached, type Work } from "../../support/reference/play.ts";
import { objectsOf, type Point, type Step, type SyncObject } from "../../support/reference/steps.ts";
import { type Mistake, stateBefore } from "./verdict.ts";

export type Kinds = Record<string, (mistake: Mistake) => boolean>;

export const UNEXPLAINED = "unexplained";

function misses({ program, complaint }: Mistake, kind: RegExp): boolean {
  return complaint === undefined && kind.test(program.fault?.kind ?? "");
}

/** What would be wrong with the step if waits for any proved nothing. */
function faultsWithoutAny(mistake: Mistake): string[] {
  return stateBefore(mistake, (step) => !("any" in step && step.any)).take({ ...mistake.step });
}

/** Whether work that shares an object with the step is behind a wait for a value that no earlier call signals. */
function isBehindInexactWait(mistake: Mistake): boolean {
  const before = stateBefore(mistake);
  const state = before.clone();
  state.take(mistake.step);
  const isInexact = ({ object, value }: Point) =>
    value > (before.values.get(object) ?? 0n) && before.pendingSignals(object).every((each) => each.value !== value);
  const gates = state.pending.filter(({ waits }) => waits.filter(isTimeline).some(isInexact));
  const racers = objectsOf(mistake.step).flatMap((object) => state.pendingSignals(object));
  return racers.some(({ work }) => gates.some((gate) => follows(state.pending, work, gate)));
}

/** Whether a timeline signal of the step has no order with a pending one of another value. */
function alsoRaces(mistake: Mistake): boolean {
  const state = stateBefore(mistake);
  const before = state.submitted.length;
  state.take(mistake.step);
  const isOrdered = (a: Work, b: Work) => follows(state.pending, a, b) || follows(state.pending, b, a);
  const races = (work: Work, { object, value }: Point) =>
    state.pendingSignals(object).some((other) => other.value !== value && !isOrdered(work, other.work));
  return state.submitted
    .slice(before)
    .some((work) => work.signals.filter(isTimeline).some((each) => races(work, each)));
}

/** Whether every timeline wait that holds up one of the step's binary waits has a signal, which is held up in turn. */
function isBehindBlockedSignal(mistake: Mistake): boolean {
  const state = stateBefore(mistake);
  const before = state.submitted.length;
  state.take(mistake.step);
  const played = state.play();
  const taken = state.submitted.slice(before).flatMap(({ takes }) => takes);
  return state.pending
    .filter((work) => taken.some((signal) => signal.queue === work.queue && follows(state.pending, signal, work)))
    .flatMap(({ waits }) => waits.filter((wait) => isTimeline(wait) && !reached(played, wait)))
    .every((wait) => state.pendingSignals(wait.object).some(({ value }) => value >= wait.value));
}

/** Whether a batch of the step waits on a binary semaphore, after an earlier batch has given a signal that `counts`. */
function waitsAfterOwnSignal(step: Step, counts: (signalled: SyncObject, awaited: SyncObject) => boolean): boolean {
  const batches = step.do === "submit" ? step.batches : [];
  return batches.some(({ waits }, i) => {
    const earlier = batches.slice(0, i).flatMap(({ signals }) => signals);
    return waits.some((wait) => !isTimeline(wait) && earlier.some(({ object }) => counts(object, wait.object)));
  });
}

/** Whether the step signals a timeline between its value and that of a pending signal. */
function isBelowPendingSignal(mistake: Mistake): boolean {
  const state = stateBefore(mistake);
  const before = new Map(state.values);
  state.take(mistake.step);
  const signals = mistake.step.do === "submit" ? mistake.step.batches.flatMap((batch) => batch.signals) : [];
  return signals
    .filter(isTimeline)
    .some(
      ({ object, value }) =>
        value > (before.get(object) ?? 0n) && state.pendingSignals(object).some((other) => other.value > value),
    );
}

/** Whether an object of the step was last signalled by finished work that signals something else too. */
function hasSiblingSignal(mistake: Mistake): boolean {
  const { submitted, pending } = stateBefore(mistake);
  const targets = submitted
    .filter((work) => !pending.includes(work))
    .map(({ signals, fence }) => [...signals.map(({ object }) => object), ...(fence ? [fence] : [])]);
  return objectsOf(mistake.step).some((object) => (targets.findLast((all) => all.includes(object))?.length ?? 0) > 1);
}

export const ourKinds: Kinds = {
  "miss: work that a wait for any may have covered": (mistake) =>
    misses(mistake, /pending|race|not above/) && mistake.program.fault?.inDoubt === true,
  "miss: a race behind a wait for a value that no signal has": (mistake) =>
    misses(mistake, /race/) && isBehindInexactWait(mistake),
  "extra warning: the faulty signal also races": (mistake) =>
    mistake.complaint?.id === "INTERLOCK-timeline-order" &&
    mistake.index === mistake.program.fault?.index &&
    alsoRaces(mistake),
};

export const khronosKinds: Kinds = {
  "miss: a race": (mistake) => misses(mistake, /race/),
  "false alarm: work that a wait for any has covered": (mistake) =>
    mistake.complaint !== undefined && faultsWithoutAny(mistake).length > 0,
  "false alarm: a binary wait whose signal is in the same call": ({ complaint, step }) =>
    /-(00068|03871)$/.test(complaint?.id ?? "") &&
    waitsAfterOwnSignal(step, (signalled, awaited) => signalled === awaited),
  "false alarm: a binary wait that the same call releases": ({ complaint, step }) =>
    /-(03238|03873)$/.test(complaint?.id ?? "") && waitsAfterOwnSignal(step, ({ type }) => type === "timeline"),
  "miss: a binary wait behind a signal that is blocked in turn": (mistake) =>
    misses(mistake, /behind an open wait/) && isBehindBlockedSignal(mistake),
  "miss: a binary wait for a blocked signal of the same call": (mistake) =>
    misses(mistake, /behind an open wait/) && waitsAfterOwnSignal(mistake.step, (a, b) => a === b),
  "miss: a signal below a pending one that runs first": (mistake) =>
    misses(mistake, /queue signal not above/) && isBelowPendingSignal(mistake),
  "stricter: a batch that was seen through another of its signals": (mistake) =>
    (/-(03259|01123|01120|00064|04895|05149)$/.test(mistake.complaint?.id ?? "") ||
      misses(mistake, /signalled fence submitted/)) &&
    hasSiblingSignal(mistake),
  "miss: a fault mistaken for another after a wait for any": (mistake) =>
    mistake.complaint === undefined && faultsWithoutAny(mistake).some((fault) => fault !== mistake.program.fault?.kind),
};

export function kindOf(mistake: Mistake, kinds: Kinds): string {
  return Object.entries(kinds).find(([, fits]) => fits(mistake))?.[0] ?? UNEXPLAINED;
}
