/**
 * Moves the marks of work.ts along the lanes. Each mark passes over each batch once, so the cost of a call does not
 * grow with the work that is pending. Chains of dependencies may be of any length, so nothing here recurses along them.
 */
import type { U64 } from "../generated/types.ts";
import type { Call, Evidence } from "./call.ts";
import { outdateClocks, outdateWaitingClocks } from "./clock.ts";
import { releaseBefore } from "./keyed-mutex.ts";
import type { Payload } from "./payload.ts";
import { Counting } from "./payload-state.ts";
import { higher } from "./values.ts";
import type { Batch, Glimpse, Lane, Operation } from "./work.ts";

type Counter = Payload<Counting>;

/** Beyond this many batches that could run and were never waited for, the oldest are forgotten. */
export const MAX_PENDING_BATCHES = 16_384;

const PASSED_VALUE = "saw a shared counter reach a value that no signal in sight gives exactly";

const toResolve: Lane[] = [];
const toFinish: Batch[] = [];

/** Whether a wait needs something that has not been submitted. */
export function isUnresolved(wait: Operation): boolean {
  const { payload } = wait;
  if (wait.kind !== "wait" || payload === undefined || payload.sharing !== undefined) return false;
  const { state } = payload;
  return state.counts ? state.promised < wait.value : wait.provider?.batch.resolved === false;
}

function unblock(payload: Payload): void {
  if (payload.blocked === undefined) return;
  toResolve.push(...payload.blocked);
  payload.blocked = undefined;
}

/** The signals that an exposed batch waits for may have been submitted since it was exposed. */
function exposeProviders(batch: Batch): void {
  for (let each = batch.firstOperation; each !== undefined; each = each.next) expose(providerOf(each)?.batch);
}

function markResolved(batch: Batch): void {
  batch.resolved = true;
  batch.lane.firstUnresolved = batch.next;
  if (batch.exposed) exposeProviders(batch);
  for (let each = batch.firstOperation; each !== undefined; each = each.next) {
    const { payload } = each;
    if (each.kind !== "signal" || payload === undefined) continue;
    const { state } = payload;
    if (state.counts && each.value > state.promised) state.promised = each.value;
    unblock(payload);
  }
}

function block(lane: Lane, wait: Operation): void {
  const awaited = (wait.provider ?? wait).payload as Payload;
  awaited.blocked ??= new Set();
  awaited.blocked.add(lane);
}

/** Resolves a lane's batches from `first`, which is its first unresolved one, for as far as that goes. */
function resolveFrom(first: Batch | undefined): void {
  for (let batch = first; batch !== undefined; batch = batch.next) {
    // A batch's waits come before its other operations.
    for (let wait = batch.firstOperation; wait?.kind === "wait"; wait = wait.next) {
      if (!isUnresolved(wait)) continue;
      batch.lane.firstUnresolved = batch;
      block(batch.lane, wait);
      return;
    }
    markResolved(batch);
  }
}

function resolveQueued(): void {
  while (toResolve.length > 0) resolveFrom((toResolve.pop() as Lane).firstUnresolved);
}

/** A signal has been taken back, and so the work that it released may be blocked again. */
export function resolveAgain(lanes: Iterable<Lane>): void {
  for (const lane of lanes) {
    for (let batch = lane.first; batch !== undefined; batch = batch.next) {
      batch.resolved = false;
      for (const { kind, payload } of batch.operations()) {
        const state = kind === "signal" && payload?.shared === false ? payload.state : undefined;
        if (state?.counts) state.promised = higher(state.value, state.forgotten);
      }
    }
    lane.firstUnresolved = lane.first;
    toResolve.push(lane);
  }
  resolveQueued();
}

/** Puts a complete batch at the end of its lane. */
export function enqueue(batch: Batch): void {
  const { lane } = batch;
  batch.previous = lane.last;
  if (lane.last === undefined) lane.first = batch;
  else lane.last.next = batch;
  lane.last = batch;
  if (lane.firstUnresolved === undefined) {
    resolveFrom(batch);
    resolveQueued();
  }
  while (batch.position - (lane.first as Batch).position >= MAX_PENDING_BATCHES && lane.first?.resolved)
    forget(lane.first);
}

/** Neither does the operation keep others alive, nor its object and its payload keep it. */
function letGo(operation: Operation): void {
  const state = operation.payload?.state;
  operation.provider = operation.replacedUse = operation.replacedOperation = undefined;
  // The wait that ended a temporary import explains why a later one finds no signal.
  if (!operation.endedTemporary) operation.object.dropUse(operation);
  if (state === undefined || !state.counts) return;
  if (operation.kind === "signal") state.signals.dropFinished();
  if (state.lowestWait === operation) state.lowestWait = undefined;
  if (state.highestWait === operation) state.highestWait = undefined;
}

/** Ends a batch, which is the first or the last of its lane, and lets go of all that it refers to. */
export function unlink(batch: Batch): void {
  const { lane, previous, next } = batch;
  if (previous === undefined) lane.first = next;
  else previous.next = next;
  if (next === undefined) lane.last = previous;
  else next.previous = previous;
  if (lane.firstUnresolved === batch) lane.firstUnresolved = next;
  batch.finished = batch.resolved = true;
  for (let each = batch.firstOperation; each !== undefined; each = each.next) letGo(each);
  batch.previous = batch.next = batch.after = batch.firstOperation = batch.lastOperation = batch.clock = undefined;
  batch.onFinished?.();
}

function forget(batch: Batch): void {
  for (let each = batch.firstOperation; each !== undefined; each = each.next) {
    const state = each.payload?.state;
    if (each.kind === "signal" && state?.counts && each.value > state.forgotten) state.forgotten = each.value;
  }
  unlink(batch);
}

/** Ends a lane's work without concluding anything from it, as it may never have run. */
export function abandon(lane: Lane): void {
  while (lane.first !== undefined) unlink(lane.first);
}

/** A lane's queue or image is gone. */
export function closeLane(lane: Lane, { lanes }: Call["process"]): void {
  abandon(lane);
  lanes.delete(lane);
}

function raise(payload: Counter, value: U64, call: Call): void {
  const { state } = payload;
  if (value <= state.value) return;
  state.value = value;
  state.setter.set(call);
  if (state.missing !== undefined) outdateWaitingClocks(state);
  if (value <= state.promised) return;
  state.promised = value;
  unblock(payload);
}

/** A counter has reached `value`, so the signals up to it have run. */
function noteReached(payload: Counter, value: U64, witness: Call, waiter?: Batch): void {
  // A shared counter may have been moved past signals whose end we did not see.
  if (value > payload.state.value || payload.sharing !== undefined) queueSignalsUpTo(payload, value, witness, waiter);
}

/** The lowest signal that can have ended a wait for `value`. One that is queued behind the waiting batch cannot. */
function enderOf({ signals }: Counting, value: U64, waiter: Batch | undefined): Operation | undefined {
  const lowest = signals.atLeast(value);
  if (waiter === undefined || lowest?.batch.lane !== waiter.lane || lowest.batch.position < waiter.position)
    return lowest;
  return (
    signals.all().find((each) => each.value >= value && each.batch.lane !== waiter.lane && each.batch.resolved) ??
    lowest
  );
}

function queueSignalsUpTo(payload: Counter, value: U64, witness: Call, waiter: Batch | undefined): void {
  const { signals, forgotten, promised } = payload.state;
  let ender = enderOf(payload.state, value, payload.shared ? undefined : waiter);
  // Unless others can signal it too, a counter that stops at no exact match has gone on to our next signal.
  if (ender !== undefined && ender.value !== value && (payload.shared || value <= forgotten)) {
    if (value > payload.state.value && value > forgotten) glimpse(ender.batch, witness.that(PASSED_VALUE));
    ender = undefined;
  }
  if (ender === undefined && value > promised) distrust(payload, witness);
  const highest = ender?.value ?? value;
  if (ender !== undefined) toFinish.push(ender.batch);
  signals.takeBelow(highest, toFinish);
  raise(payload, highest, ender?.batch.call ?? witness);
}

function finishFirst(batch: Batch): void {
  if (!batch.resolved) {
    markResolved(batch);
    toResolve.push(batch.lane);
  }
  if (batch.after !== undefined) toFinish.push(batch.after);
  for (let each = batch.firstOperation; each !== undefined; each = each.next) {
    const { payload } = each;
    if (payload === undefined) {
      const release = each.kind === "lock" ? releaseBefore(each) : undefined;
      if (release !== undefined) toFinish.push(release.batch);
    } else if (!payload.state.counts) {
      if (each.provider !== undefined) toFinish.push(each.provider.batch);
    } else if (each.kind === "signal") raise(payload as Counter, each.value, batch.call);
    else noteReached(payload as Counter, each.value, batch.call, batch);
  }
  unlink(batch);
}

function finishQueued(): void {
  while (toFinish.length > 0) {
    const batch = toFinish.pop() as Batch;
    const { lane } = batch;
    while (!batch.finished && lane.first !== undefined) finishFirst(lane.first);
  }
  resolveQueued();
}

/** The application has seen this batch end, and so all that is ordered before it. */
export function finish(batch: Batch | undefined): void {
  if (batch === undefined) return;
  toFinish.push(batch);
  finishQueued();
}

/** Only what was submitted before the wait began is certain to be covered by it. */
export function waitIdle(lanes: readonly Lane[], call: Call): void {
  const marks = lanes.map((lane) => ({ lane, last: lane.last, submitted: lane.submitted }));
  call.settle = (succeeded) => {
    for (const { lane, last, submitted } of succeeded ? marks : []) {
      lane.idleUpTo = submitted;
      finish(last);
    }
  };
}

/** A reset, or an export that copies, takes a binary payload's signal. */
export function clearSignal({ state }: Payload, call: Call): void {
  if (state.counts) return;
  state.signal = undefined;
  state.clearedBy = call;
}

/** The application has seen, in `call`, that a counter has reached `value`. */
export function reach(payload: Counter, value: U64, call: Call): void {
  noteReached(payload, value, call);
  finishQueued();
}

/** The host sets a counter. Like a submission, that may release another thread before `call` returns. */
export function signalFromHost(payload: Counter, value: U64, call: Call): void {
  const { state, valueSetBy } = payload;
  const before = { value: state.value, promised: state.promised };
  if (state.history !== undefined)
    for (const { object, value } of call.hostSignals()) state.history.add({ object, value, call });
  raise(payload, value, call);
  state.noteSignaller(call.thread);
  resolveQueued();
  call.settle = (succeeded) => {
    if (succeeded) {
      if (!state.rewindable) return;
      state.value = value;
      state.setter.set(call);
    } else if (state.setter.is(call)) {
      Object.assign(state, before);
      state.setter.set(valueSetBy);
      outdateClocks();
      if (!payload.shared) resolveAgain(call.process.lanes);
    }
  };
}

/** From now on the payload counts, if it did not yet, and its value may also go down. */
export function makeRewindable(payload: Payload): void {
  if (payload.rewindable) return;
  if (payload.lastWait !== undefined || payload.highestInUse > payload.value) outdateClocks();
  const state = payload.state.counts ? payload.state : new Counting(payload.creation);
  state.rewindable = true;
  payload.state = state;
}

/** The pending signal that a wait depends on, as far as submissions show. */
export function providerOf(wait: Operation): Operation | undefined {
  const { payload } = wait;
  if (wait.kind !== "wait" || payload === undefined) return undefined;
  const { state } = payload;
  if (!state.counts) return wait.provider;
  return state.value < wait.value || state.rewindable ? state.signals.atLeast(wait.value) : undefined;
}

/** Marks a batch as exposed, with all that comes before it. */
export function expose(last: Batch | undefined): void {
  const toExpose = [last];
  while (toExpose.length > 0) {
    for (let batch = toExpose.pop(); batch !== undefined && !batch.exposed && !batch.finished; batch = batch.previous) {
      batch.exposed = true;
      if (batch.after !== undefined) toExpose.push(batch.after);
      for (let each = batch.firstOperation; each !== undefined; each = each.next) {
        const provider = providerOf(each);
        if (provider !== undefined) toExpose.push(provider.batch);
      }
    }
  }
}

/** Exposes a batch, whose end may be learnt in the way that `evidence` tells. */
export function glimpse(batch: Batch | undefined, evidence: Evidence): Glimpse | undefined {
  if (batch === undefined || batch.finished) return undefined;
  expose(batch);
  batch.glimpses ??= [];
  // A loop of waits for any of several comes by again and again.
  const known = batch.glimpses.find((each) => each.evidence.message === evidence.message && !each.accountedFor);
  return known ?? batch.glimpses[batch.glimpses.push({ evidence, accountedFor: false, pendingAt: 0 }) - 1];
}

function markShared(payload: Payload, how: Evidence, foreign: boolean): void {
  if (payload.sharing === undefined) {
    payload.sharing = { how, foreign, holders: new Map(), strayDescriptors: 0 };
    for (const { batch } of [...payload.signals.all(), ...(payload.signal ? [payload.signal] : [])]) {
      batch.showsOutside = true;
      expose(batch);
    }
    if (payload.lastWait?.batch.finished === false) outdateClocks();
    unblock(payload);
  }
  const { holders } = payload.sharing;
  if (!holders.has(how.call.process)) holders.set(how.call.process, how);
}

/** From now on, parties that we cannot see may use the payload. `how.call`'s process is among its holders. */
export function share(payload: Payload, how: Evidence, foreign: boolean): void {
  markShared(payload, how, foreign);
  resolveQueued();
}

/** The driver shows a signal that nothing we saw explains. Then we miss something, and must not judge by what we saw. */
export function distrust(payload: Payload, witness: Call): void {
  if (!payload.shared) markShared(payload, witness.that("showed that something out of sight signals it"), true);
}
