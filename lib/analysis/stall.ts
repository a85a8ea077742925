/** Follows a wait that does not end, across queues, threads and processes, to its root. */

import type { Evidence } from "../core/call.ts";
import { currentWait, describeGoal, type Goal, type HostWait } from "../core/host-wait.ts";
import { type ApiObject, PayloadHolder, type Resource } from "../core/objects.ts";
import type { Payload } from "../core/payload.ts";
import type { ImageChain } from "../core/presentation.ts";
import type { Process } from "../core/process.ts";
import type { Batch, Operation } from "../core/work.ts";
import type { U64 } from "../generated/types.ts";
import { type Forecast, type Forecasts, isHeldOutside } from "./forecast.ts";

/** A signal that somebody needs. */
export interface Need {
  readonly object: Resource;
  readonly payload: Payload;
  readonly value: U64;
  /** The value that the counter will come to. */
  readonly reachable: U64;
}

export type Root =
  /** Nothing that has been submitted gives the signal. `others` are the other processes that hold the payload. */
  | { kind: "unsignalled"; need: Need; others: readonly Process[] }
  | { kind: "outside"; need: Need }
  | { kind: "exited"; need: Need; signaller: Process }
  | { kind: "behindItself"; need: Need; signal: Operation }
  | { kind: "cycle" }
  | { kind: "mutex"; lock: Operation; before: Operation | undefined }
  | { kind: "images"; swapchain: ImageChain; held: number }
  /** The wait would have ended, but its arguments were changed during the call. `now` is the stall that they lead to. */
  | { kind: "changed"; now: Stall }
  /** Nothing is known to be missing, but the wait has reached the limit that the user set. */
  | { kind: "tooLong" };

export interface Stall {
  readonly wait: HostWait;
  readonly goal: Goal;
  readonly root: Root;
  /** The calls from the wait to its root. */
  readonly chain: readonly Evidence[];
  readonly objects: readonly ApiObject[];
  /** The processes that could still do something about it. */
  readonly processes: readonly Process[];
  /** It is a fault however busy those are. Any other wait may be that of a worker which has nothing to do. */
  readonly certain: boolean;
}

/** Longer than any chain that a person would read, and it bounds the recursion. */
const MAX_LINKS = 200;

class Walk {
  readonly chain: Evidence[] = [];
  readonly objects = new Set<ApiObject>();
  readonly processes = new Set<Process>();
  private readonly forecast: Forecast;
  private readonly visited = new Set<object>();
  /** No valid call that is still to come could end a wait on the chain. */
  rigid = true;

  constructor(forecast: Forecast, wait: HostWait) {
    this.forecast = forecast;
    this.processes.add(wait.call.process);
    this.visited.add(wait.call.thread);
  }

  /** Undefined if the goal will be met by the work that is under way. */
  goal(goal: Goal, process: Process): Root | undefined {
    if (goal.kind === "batch") return this.batch(goal.batch);
    if (goal.kind === "mutex") return this.mutex(goal.lock, goal.before);
    if (goal.kind === "payload")
      return this.signal(goal.object, goal.payload, goal.value, goal.payload.signal, process);
    return this.image(goal.swapchain);
  }

  /** The engine keeps the image that is on the screen, so one present that has run need not give an image back. */
  private image(swapchain: ImageChain): Root | undefined {
    this.objects.add(swapchain);
    const presents = swapchain.imagesAway();
    const stuck = presents.find(({ batch }) => !this.forecast.willRun(batch));
    if (stuck !== undefined) return this.batch(stuck.batch);
    const held = swapchain.imagesHeld();
    if (held.length <= presents.length) return undefined;
    this.chain.push(...held);
    return { kind: "images", swapchain, held: held.length };
  }

  private batch(batch: Batch): Root | undefined {
    const obstacle = this.forecast.willRun(batch) ? undefined : this.forecast.obstacleOf(batch);
    if (obstacle === undefined || this.chain.length > MAX_LINKS) return undefined;
    if (this.visited.has(obstacle)) return { kind: "cycle" };
    this.visited.add(obstacle);
    this.chain.push(obstacle.evidence);
    const { object, payload, value, provider } = obstacle;
    const { process } = obstacle.batch.call;
    this.processes.add(process);
    return payload ? this.signal(object, payload, value, provider, process, obstacle) : this.mutex(obstacle, provider);
  }

  private mutex(lock: Operation, before: Operation | undefined): Root | undefined {
    this.objects.add(lock.object);
    if (before) this.chain.push(before.evidence);
    this.rigid = false;
    if (before?.kind === "unlock" && before.value === lock.value) return this.batch(before.batch);
    return this.forecast.hopeful ? undefined : { kind: "mutex", lock, before };
  }

  private signal(
    object: Resource,
    payload: Payload,
    value: U64,
    binary: Operation | undefined,
    process: Process,
    wait?: Operation,
  ): Root | undefined {
    const need = { object, payload, value, reachable: this.forecast.finalValue(payload) };
    if (payload.counts && need.reachable >= value && wait?.hasValue !== false) return undefined;
    this.objects.add(object);
    const signal = payload.counts ? payload.signals.atLeast(value) : binary;
    if (signal === undefined || signal.unseen || wait?.hasValue === false)
      return this.unsignalled(need, process, signal?.unseen === true);
    const exact = !payload.counts || signal.value === value;
    const behind =
      wait !== undefined && signal.batch.lane === wait.batch.lane && signal.batch.position >= wait.batch.position;
    // The queue that waits for 2 and then signals 3 expects somebody else to signal 2.
    if (behind && !exact) return this.unsignalled(need, process, false);
    if (!exact || payload.rewindable) this.rigid = false;
    this.chain.push(signal.evidence);
    return behind ? { kind: "behindItself", need, signal } : this.batch(signal.batch);
  }

  private unsignalled(need: Need, process: Process, unseen: boolean): Root | undefined {
    const { sharing, creation } = need.payload;
    if (unseen || isHeldOutside(need.payload)) {
      this.chain.push(sharing?.how ?? creation.that(`imported a sync descriptor into ${need.object}`));
      return this.forecast.hopeful ? undefined : { kind: "outside", need };
    }
    const holders = [...(sharing?.holders ?? [])].filter(([holder]) => holder !== process);
    if (holders.length === 0) return { kind: "unsignalled", need, others: [] };
    const alive = holders.filter(([holder]) => !holder.gone);
    const [signaller, how] = (alive[0] ?? holders.at(-1)) as [Process, Evidence];
    this.chain.push(how);
    if (alive.length === 0) return { kind: "exited", need, signaller };
    for (const [holder] of alive) this.processes.add(holder);
    const root = this.throughHost(signaller);
    return root || this.forecast.hopeful
      ? root
      : { kind: "unsignalled", need, others: alive.map(([holder]) => holder) };
  }

  /** The process that should give the signal may itself be stuck in a wait. */
  private throughHost(process: Process): Root | undefined {
    this.rigid = false;
    for (const thread of process.threads.values()) {
      const wait = currentWait(thread);
      if (wait === undefined) continue;
      if (this.visited.has(thread)) return { kind: "cycle" };
      this.visited.add(thread);
      const start = this.chain.length;
      let root: Root | undefined;
      for (const goal of wait.goals) {
        this.chain.length = start;
        this.chain.push(wait.call.that(`is waiting for ${describeGoal(goal)}`));
        root = this.goal(goal, process);
        if (wait.any ? root === undefined : root !== undefined) break;
      }
      if (root !== undefined) return root;
      this.chain.length = start;
    }
    return undefined;
  }
}

function isCertain(root: Root, { rigid }: Walk, { call }: HostWait): boolean {
  if (root.kind === "cycle" || root.kind === "behindItself") return rigid;
  if (root.kind !== "unsignalled") return false;
  if (!(root.need.object instanceof PayloadHolder && root.need.object.isResetByHost)) return false;
  // The thread that resets a fence is the one that would have submitted it.
  const { shared, clearedBy } = root.need.payload;
  return !shared && clearedBy?.thread === call.thread;
}

function stallOf(wait: HostWait, goal: Goal, forecast: Forecast): Stall | undefined {
  const walk = new Walk(forecast, wait);
  const root = walk.goal(goal, wait.call.process);
  if (root === undefined) return undefined;
  const { chain, objects, processes } = walk;
  const certain = isCertain(root, walk, wait);
  return { wait, goal, root, chain, objects: [...objects], processes: [...processes], certain };
}

/** A wait for all of its goals is as stuck as the worst of them, and a wait for any as the most promising. */
function stallUnder(wait: HostWait, forecast: Forecast): Stall | undefined {
  const all = wait.goals.flatMap((goal) => stallOf(wait, goal, forecast) ?? []);
  if (!wait.any) return all.find(({ certain }) => certain) ?? all[0];
  if (all.length < wait.goals.length) return undefined;
  const stall = all.find(({ root }) => root.kind === "outside") ?? all.find(({ certain }) => !certain) ?? all[0];
  return stall && { ...stall, processes: [...new Set(all.flatMap(({ processes }) => processes))] };
}

/**
 * Undefined if the wait is merely slow: the work that has been submitted will end it. A signal from out of our sight may
 * have come long ago, so it is blamed only if nothing in our sight explains the wait.
 */
export function findStall(wait: HostWait, forecasts: Forecasts): Stall | undefined {
  for (const forecast of forecasts) {
    const stall = stallUnder(wait, forecast);
    if (stall !== undefined) return stall;
  }
  const { changedWait } = wait.call.thread;
  const now = changedWait?.call === wait.call && changedWait !== wait ? findStall(changedWait, forecasts) : undefined;
  return now && { ...now, wait, goal: goalBefore(now.goal, wait), root: { kind: "changed", now }, certain: false };
}

/** What stood in the place of `goal` when the call began. */
function goalBefore(goal: Goal, { goals }: HostWait): Goal {
  const field = goal.kind === "payload" ? goal.field : undefined;
  return goals.find((each) => each.kind === "payload" && each.field === field) ?? (goals[0] as Goal);
}

/** The work whose end a goal stands for, if it has been submitted. */
function workOf(goal: Goal): Evidence | undefined {
  if (goal.kind === "batch") return goal.batch.call.that(`submitted the last of ${describeGoal(goal)}`);
  if (goal.kind !== "payload") return undefined;
  const signal = goal.payload.counts ? goal.payload.signals.atLeast(goal.value) : goal.payload.signal;
  return signal?.batch.finished === false ? signal.evidence : undefined;
}

/** For a wait that is a hang by its length alone. */
export function tooLongStall(wait: HostWait): Stall {
  const goal = wait.goals.find(workOf) ?? (wait.goals[0] as Goal);
  const work = workOf(goal);
  const objects = goal.kind === "payload" ? [goal.object] : [];
  const processes = [wait.call.process];
  return { wait, goal, root: { kind: "tooLong" }, chain: work ? [work] : [], objects, processes, certain: true };
}
