/**
 * Moves the marks of work.ts along the lanes. Each mark passes over each batch once, so the cost of a call does not
 * grow with the work that is pending. Chains of dependencies may be of any length, so nothing here recurses along them.
 */
import type { U64 } from "../generated/types.ts";
import type { Call, Evidence } from "./call.ts";
import type { Payload } from "./payload.ts";
import { higher } from "./values.ts";
import type { Batch, Lane, Operation } from "./work.ts";

/** Beyond this many batches that could run and were never waited for, the oldest are forgotten. */
export const MAX_PENDING_BATCHES = 16_384;

const toResolve: Lane[] = [];
const toFinish: Batch[] = [];

/** Whether a wait needs something that has not been submitted. */
export function isUnresolved(wait: Operation): boolean {
  const { payload } = wait;
  if (wait.kind !== "wait" || payload === undefined || payload.shared) return false;
  return payload.counts ? payload.promised < wait.value : wait.provider?.batch.resolved === false;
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
    if (each.value > payload.promised) payload.promised = each.value;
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
export function resolveAgain(lanes: readonly Lane[]): void {
  for (const lane of lanes) {
    for (let batch = lane.first; batch !== undefined; batch = batch.next) {
      batch.resolved = false;
      for (const { kind, payload } of batch.operations()) {
        if (kind === "signal" && payload?.shared === false) payload.promised = higher(payload.value, payload.forgotten);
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
  const { payload } = operation;
  operation.provider = operation.replacedUse = operation.replacedOperation = undefined;
  // The wait that ended a temporary import explains why a later one finds no signal.
  if (!operation.endedTemporary) operation.object.dropUse(operation);
  if (payload === undefined) return;
  if (operation.kind === "signal") payload.signals.dropFinished();
  if (payload.lowestWait === operation) payload.lowestWait = undefined;
  if (payload.highestWait === operation) payload.highestWait = undefined;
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
  batch.previous = batch.next = batch.after = batch.firstOperation = batch.lastOperation = undefined;
  batch.onFinished?.();
}

function forget(batch: Batch): void {
  for (let each = batch.firstOperation; each !== undefined; each = each.next) {
    const { payload } = each;
    if (each.kind === "signal" && payload?.counts && each.value > payload.forgotten) payload.forgotten = each.value;
  }
  unlink(batch);
}

/** Ends a lane's work without concluding anything from it, as it may never have run. */
export function abandon(lane: Lane): void {
  while (lane.first !== undefined) unlink(lane.first);
}

function raise(payload: Payload, value: U64, call: Call): void {
  if (value <= payload.value) return;
  payload.value = value;
  payload.setter.set(call);
  if (value <= payload.promised) return;
  payload.promised = value;
  unblock(payload);
}

/** A counter has reached `value`, so the signals up to it have run. */
function noteReached(payload: Payload, value: U64, witness: Call): void {
  // A shared counter may have been moved past signals whose end we did not see.
  if (value > payload.value || payload.shared) queueSignalsUpTo(payload, value, witness);
}

function queueSignalsUpTo(payload: Payload, value: U64, witness: Call): void {
  const { signals } = payload;
  let ender = signals.atLeast(value);
  // Unless others can signal it too, a counter that stops at no exact match has gone on to our next signal.
  if (ender !== undefined && ender.value !== value && (payload.shared || value <= payload.forgotten)) ender = undefined;
  if (ender === undefined && value > payload.promised) distrust(payload, witness);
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
    if (payload === undefined) continue;
    if (!payload.counts) {
      if (each.provider !== undefined) toFinish.push(each.provider.batch);
    } else if (each.kind === "signal") raise(payload, each.value, batch.call);
    else noteReached(payload, each.value, batch.call);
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

/** The application has seen, in `call`, that a counter has reached `value`. */
export function reach(payload: Payload, value: U64, call: Call): void {
  noteReached(payload, value, call);
  finishQueued();
}

/** The host sets a counter. */
export function signalFromHost(payload: Payload, value: U64, call: Call): void {
  raise(payload, value, call);
  resolveQueued();
}

/** The pending signal that a wait depends on, as far as submissions show. */
export function providerOf(wait: Operation): Operation | undefined {
  const { payload } = wait;
  if (wait.kind !== "wait" || payload === undefined) return undefined;
  if (!payload.counts) return wait.provider;
  return payload.value < wait.value || payload.rewindable ? payload.signals.atLeast(wait.value) : undefined;
}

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

function markShared(payload: Payload, how: Evidence, foreign: boolean): void {
  if (payload.sharing === undefined) {
    payload.sharing = { how, foreign, holders: new Map() };
    for (const signal of payload.signals.all()) expose(signal.batch);
    expose(payload.signal?.batch);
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
