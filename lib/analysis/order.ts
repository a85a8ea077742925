/**
 * Tells whether one pending batch has to run after another, by their vector clocks (core/clock.ts).
 *
 * A batch's clock is the join of those of its predecessors: the batch before it in its lane, and the signals that it
 * waits for. It is worked out when it is first asked for, and kept. So work that nobody asks about costs nothing, and
 * a question costs no more as work piles up. Chains may be of any length, so nothing here recurses along them.
 */
import { Clock, outdateWaitingClocks, type Positions } from "../core/clock.ts";
import { providerOf } from "../core/progress.ts";
import type { Batch, Lane, Operation } from "../core/work.ts";

export type Order = "after" | "independent" | "unknown";

const NOWHERE: Positions = new Map();
/** A counter remembers this many missing values. A program that never waits on the host would add one each frame. */
const MAX_MISSING = 1 << 17;

/** Whether a wait could be ended by something other than `provider`: the host, a later submission, an unseen party. */
function isOpenEnded(wait: Operation, provider: Operation | undefined): boolean {
  const { kind, payload } = wait;
  if (kind !== "wait" || payload === undefined) return kind === "lock";
  if (!payload.counts) return payload.shared || provider?.unseen === true;
  return payload.rewindable || !wait.hasValue || (payload.value < wait.value && provider?.value !== wait.value);
}

/** Whether a later call can give an open-ended wait its signal. If so, that call will outdate the provisional clocks. */
function awaitSignalOf({ payload, hasValue, value }: Operation): boolean {
  const state = payload?.state;
  if (!state?.counts || state.rewindable || !hasValue) return false;
  if (state.missing?.size === MAX_MISSING) outdateWaitingClocks(state);
  state.missing ??= new Set();
  state.missing.add(value);
  return true;
}

/** What a batch itself waits for. */
interface Inputs {
  readonly batch: Batch;
  readonly predecessors: Batch[];
  open: boolean;
  provisional: boolean;
}

function inputsOf(batch: Batch): Inputs {
  const { lane, previous, after } = batch;
  // A batch that is still being built is not in its lane yet.
  const sources = [previous ?? (lane.first === batch ? undefined : lane.last), after];
  let open = false;
  let provisional = false;
  for (let each = batch.firstOperation; each !== undefined; each = each.next) {
    const provider = providerOf(each);
    if (isOpenEnded(each, provider)) {
      open = true;
      provisional = awaitSignalOf(each) || provisional;
    } else sources.push(provider?.batch);
  }
  const predecessors = sources.filter((source): source is Batch => source?.finished === false);
  return { batch, predecessors, open, provisional };
}

/** Gives `positions` itself if `more` adds nothing to it. */
function joined(positions: Positions, more: Iterable<readonly [Lane, number]>): Positions {
  let result: Map<Lane, number> | undefined;
  for (const [lane, position] of more) {
    if (position <= ((result ?? positions).get(lane) ?? -1) || lane.isPast(position)) continue;
    if (result === undefined) {
      result = new Map();
      for (const [kept, at] of positions) if (!kept.isPast(at)) result.set(kept, at);
    }
    result.set(lane, position);
  }
  return result ?? positions;
}

/** Joins the clocks that the predecessors have so far to `base`. Gives `base` itself if they add nothing. */
function advanced(base: Clock, { batch, predecessors, open: waitsOpenly, provisional: waits }: Inputs): Clock {
  let { before, open } = base;
  let provisional = base.provisional || waits;
  for (const { lane, position, clock } of predecessors) {
    if (lane !== batch.lane || position >= batch.position) before = joined(before, [[lane, position]]);
    if (clock === undefined || clock === base) continue;
    before = joined(before, clock.before);
    open = joined(open, clock.open);
    provisional ||= clock.provisional;
  }
  if (waitsOpenly && (open.get(batch.lane) ?? -1) < batch.position)
    open = new Map(open).set(batch.lane, batch.position);
  const same = before === base.before && open === base.open && provisional === base.provisional;
  return same ? base : new Clock(before, open, provisional);
}

/** The batches in the past of `last` that have no current clock, predecessors first. Their old clocks are dropped. */
function outdatedPast(last: Batch): { past: Inputs[]; cyclic: boolean } {
  const past: Inputs[] = [];
  const path = [{ inputs: inputsOf(last), next: 0 }];
  /** Whether each is on the path. */
  const met = new Map([[last, true]]);
  let cyclic = false;
  for (let step = path.at(-1); step !== undefined; step = path.at(-1)) {
    const { inputs } = step;
    const predecessor = inputs.predecessors[step.next++];
    if (predecessor === undefined) {
      path.pop();
      met.set(inputs.batch, false);
      inputs.batch.clock = undefined;
      past.push(inputs);
    } else if (met.has(predecessor)) cyclic ||= met.get(predecessor) === true;
    else if (!predecessor.clock?.isCurrent) {
      met.set(predecessor, true);
      path.push({ inputs: inputsOf(predecessor), next: 0 });
    }
  }
  return { past, cyclic };
}

/** The clock of a batch that has not finished. It need not be in its lane yet, but it has to have all its waits. */
export function clockOf(last: Batch): Clock {
  if (last.clock?.isCurrent) return last.clock;
  const { past, cyclic } = outdatedPast(last);
  const start = new Clock(NOWHERE, NOWHERE, false);
  // In a deadlock a batch is in its own past, and one pass does not carry everything around the cycle.
  for (let again = true; again; ) {
    again = false;
    for (const inputs of past) {
      const { batch, predecessors } = inputs;
      const clock = advanced(batch.clock ?? predecessors[0]?.clock ?? start, inputs);
      again ||= cyclic && clock !== batch.clock;
      batch.clock = clock;
    }
  }
  return last.clock as Clock;
}

function covers({ before }: Clock, { lane, position }: Batch): boolean {
  const reached = before.get(lane);
  return reached !== undefined && reached >= position && !lane.isPast(reached);
}

/** Whether the clocks that there are already put `other` first. Behind many waits that lack their signals, that saves renewing them. */
function isKnownAfter(batch: Batch, other: Batch): boolean {
  if (batch.lane === other.lane && batch.position >= other.position) return true;
  return inputsOf(batch).predecessors.some(
    ({ lane, position, clock }) =>
      (lane === other.lane && position >= other.position) || (clock?.isTrue === true && covers(clock, other)),
  );
}

/** `independent` means that `batch` can run now, as far as `other` is concerned, or with no `other`, the host. */
export function orderOf(batch: Batch, other?: Batch): Order {
  if (batch.finished) return "independent";
  if (other !== undefined && isKnownAfter(batch, other)) return "after";
  const clock = clockOf(batch);
  if (other !== undefined && covers(clock, other)) return "after";
  for (const [lane, position] of clock.open) {
    if (!lane.isPast(position) || (lane === batch.lane && position === batch.position)) return "unknown";
  }
  return "independent";
}
