/**
 * Works out the vector clocks of core/clock.ts.
 *
 * A batch's clock is the join of those of its predecessors: the batch before it in its lane, and the signals that it
 * waits for. It is worked out when it is first asked for, and kept. So work that nobody asks about costs nothing, and
 * a question costs no more as work piles up. Chains may be of any length, so nothing here recurses along them.
 */
import { Clock, type Positions, type Reading } from "../core/clock.ts";
import type { Batch, Lane, Operation } from "../core/work.ts";
import { sourceOf } from "./wait-source.ts";

const NOTHING: ReadonlyMap<Lane, never> = new Map<Lane, never>();
const START: Reading = {
  before: NOTHING,
  presumed: NOTHING,
  open: NOTHING,
  unseen: NOTHING,
  lacking: undefined,
  provisional: false,
};

/** What a batch itself waits for. */
export interface Inputs {
  readonly batch: Batch;
  /** Those that have not finished. The first `certain` of them are certain, and the rest presumed. */
  readonly predecessors: Batch[];
  certain: number;
  open: boolean;
  provisional: boolean;
  unseen: Operation | undefined;
  lacking: Operation | undefined;
  /** A wait for a value that no signal has exactly. In a cycle, it is the one that expects another signal. */
  inexact: Operation | undefined;
}

function addPredecessor(inputs: Inputs, batch: Batch | undefined, certain: boolean): void {
  if (batch === undefined || batch.finished) return;
  if (certain) inputs.predecessors.splice(inputs.certain++, 0, batch);
  else inputs.predecessors.push(batch);
}

export function inputsOf(batch: Batch): Inputs {
  const { lane, previous, after } = batch;
  const inputs: Inputs = {
    batch,
    predecessors: [],
    certain: 0,
    open: false,
    provisional: false,
    unseen: undefined,
    lacking: undefined,
    inexact: undefined,
  };
  // A batch that is still being built is not in its lane yet.
  addPredecessor(inputs, previous ?? (lane.first === batch ? undefined : lane.last), true);
  addPredecessor(inputs, after, true);
  for (let each = batch.firstOperation; each !== undefined; each = each.next) {
    const { provider, open, unseen, lacking, provisional } = sourceOf(each);
    addPredecessor(inputs, provider?.batch, !open);
    if (open) inputs.open = true;
    if (provisional) inputs.provisional = true;
    if (unseen) inputs.unseen = each;
    if (lacking) inputs.lacking = each;
    if (provisional && provider !== undefined) inputs.inexact = each;
  }
  return inputs;
}

const itself = (position: number): number => position;
const positionOf = (wait: Operation): number => wait.batch.position;

/** The later entry for each lane, without the finished ones. Gives `known` itself if `more` adds nothing to it. */
function joined<Entry>(
  known: ReadonlyMap<Lane, Entry>,
  more: Iterable<readonly [Lane, Entry]>,
  at: (entry: Entry) => number,
): ReadonlyMap<Lane, Entry> {
  if (more === known || more === NOTHING) return known;
  let result: Map<Lane, Entry> | undefined;
  for (const [lane, entry] of more) {
    const old = (result ?? known).get(lane);
    if ((old !== undefined && at(old) >= at(entry)) || lane.isPast(at(entry))) continue;
    if (result === undefined) {
      result = new Map();
      for (const [kept, each] of known) if (!kept.isPast(at(each))) result.set(kept, each);
    }
    result.set(lane, entry);
  }
  return result ?? known;
}

/** Adds a predecessor, and what its clock has so far. Within one lane, order goes without saying. */
function past(
  known: Positions,
  batch: Batch,
  { lane, position, clock }: Batch,
  part: "before" | "presumed",
): Positions {
  const direct = lane === batch.lane && position < batch.position ? known : joined(known, [[lane, position]], itself);
  const theirs = clock?.reading[part];
  return theirs === undefined || theirs === known ? direct : joined(direct, theirs, itself);
}

/** Gives `base` itself if the inputs add nothing to it. */
function advanced(base: Readonly<Reading>, inputs: Inputs): Readonly<Reading> {
  const { batch, predecessors } = inputs;
  const { lane, position } = batch;
  let { before, presumed, open, unseen, lacking, provisional } = base;
  predecessors.forEach((predecessor, i) => {
    const theirs = predecessor.clock?.reading ?? START;
    const alike = presumed === before && theirs.presumed === theirs.before;
    if (i < inputs.certain) {
      before = past(before, batch, predecessor, "before");
      open = joined(open, theirs.open, itself);
    }
    presumed = alike && i < inputs.certain ? before : past(presumed, batch, predecessor, "presumed");
    unseen = joined(unseen, theirs.unseen, positionOf);
    lacking ??= theirs.lacking;
    provisional ||= theirs.provisional;
  });
  if (inputs.open && (open.get(lane) ?? -1) < position) open = new Map(open).set(lane, position);
  if (inputs.unseen && (unseen.get(lane)?.batch.position ?? -1) < position)
    unseen = new Map(unseen).set(lane, inputs.unseen);
  lacking = inputs.lacking ?? lacking;
  provisional ||= inputs.provisional;
  const samePast = before === base.before && presumed === base.presumed && open === base.open && unseen === base.unseen;
  if (samePast && lacking === base.lacking && provisional === base.provisional) return base;
  return { before, presumed, open, unseen, lacking, provisional };
}

function needsClock({ clock }: Batch): boolean {
  return clock === undefined || !clock.isCurrent;
}

/** The batches in the past of `last` that have no current clock, predecessors first. Their old clocks are dropped. */
function outdatedPast(last: Inputs): { all: Inputs[]; cyclic: boolean } {
  const all: Inputs[] = [];
  const path = [{ inputs: last, next: 0 }];
  /** Whether each is on the path. */
  const met = new Map([[last.batch, true]]);
  let cyclic = false;
  for (let step = path.at(-1); step !== undefined; step = path.at(-1)) {
    const { inputs } = step;
    const predecessor = inputs.predecessors[step.next++];
    if (predecessor === undefined) {
      path.pop();
      met.set(inputs.batch, false);
      inputs.batch.clock = undefined;
      all.push(inputs);
    } else if (met.has(predecessor)) cyclic ||= met.get(predecessor) === true;
    else if (needsClock(predecessor)) {
      met.set(predecessor, true);
      path.push({ inputs: inputsOf(predecessor), next: 0 });
    }
  }
  return { all, cyclic };
}

/** Whether that has changed the batch's clock. */
function advance(inputs: Inputs): boolean {
  const { batch, predecessors, certain } = inputs;
  const old = batch.clock;
  const base = old ?? (certain > 0 ? predecessors[0]?.clock : undefined);
  const reading = advanced(base?.reading ?? START, inputs);
  batch.clock = reading === base?.reading ? base : new Clock(reading);
  return batch.clock !== old;
}

/** The clock of a batch that has not finished. It need not be in its lane yet, but it has to have all its waits. */
export function clockOf(batch: Batch): Readonly<Reading> {
  if (needsClock(batch)) {
    const inputs = inputsOf(batch);
    batch.clock = undefined;
    if (inputs.predecessors.some(needsClock)) renew(inputs);
    else advance(inputs);
  }
  return (batch.clock as Clock).reading;
}

/** In a cycle a batch is in its own past, and one pass does not carry everything around. */
function renew(last: Inputs): void {
  const { all, cyclic } = outdatedPast(last);
  if (cyclic) for (const inputs of all) inputs.lacking ??= inputs.inexact;
  for (let again = true; again; ) {
    again = false;
    for (const inputs of all) again = (advance(inputs) && cyclic) || again;
  }
}
