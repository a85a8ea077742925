/** The effects of signals and waits, on queues and on the host. */
import { append, applySignal, applyWait, beginBatch, endBatch, newSignal, newWait } from "../core/batching.ts";
import type { Call, Evidence } from "../core/call.ts";
import { describeGoal, type HostWait } from "../core/host-wait.ts";
import type { Payload } from "../core/payload.ts";
import type { Counting } from "../core/payload-state.ts";
import { distrust, glimpse, reach, share, signalFromHost } from "../core/progress.ts";
import { higher } from "../core/values.ts";
import type { U64 } from "../generated/types.ts";
import { ALL_ONES, type CommandQueue, type D3d12Fence } from "./objects.ts";

/** The observer has read the fence just before `call`. The application has not seen that value. */
export function noteCompleted({ counter }: D3d12Fence, completed: U64, call: Call): void {
  if (completed === ALL_ONES) return;
  const { state } = counter;
  state.counter = completed;
  state.counterCall = call;
  // DirectStorage and video queues signal fences too.
  if (completed > state.highestInUse && completed > state.value) distrust(counter, call);
}

// Each call of a queue is a batch of its own. Command lists are not observed, so there is nothing between them.

export function submitWait({ lane }: CommandQueue, fence: D3d12Fence, value: U64, call: Call): void {
  const batch = beginBatch(lane, call, 0);
  applyWait(newWait(batch, fence, 0, value));
  endBatch(batch);
}

export function submitSignal({ lane }: CommandQueue, fence: D3d12Fence, value: U64, call: Call): void {
  const batch = beginBatch(lane, call, 0);
  const signal = newSignal(batch, fence, 0, value);
  applySignal(signal);
  append(signal);
  endBatch(batch);
}

export function signalOnHost({ counter }: D3d12Fence, value: U64, call: Call): void {
  if (value < counter.state.counter) counter.state.counter = value;
  signalFromHost(counter, value, call);
}

/** The runtime will give the signal with no queue. Like a signal that was forgotten, it is sure to come. */
export function leaveToRuntime(fence: D3d12Fence, value: U64, call: Call): void {
  const { state } = fence.counter;
  state.forgotten = higher(state.forgotten, value);
  state.highestInUse = higher(state.highestInUse, value);
  share(fence.payload, call.that(`left a signal of ${fence} with ${value} to the runtime`), false);
}

/** Carries a poll over to its return. A value below the one that was known before it began has been rewound. */
export function beginPoll({ counter, history }: D3d12Fence, call: Call): void {
  const { state } = counter;
  const before = state.value;
  call.settle = (succeeded) => {
    const value = succeeded ? call.output?.[0] : undefined;
    if (value === undefined) return;
    if (value >= before) reach(counter, value, call);
    else if (history.rewound && state.value === before) state.value = state.counter = value;
  };
}

/** The application may learn, in a way that we cannot see, that the counter has reached `value`. */
function mayLearn(counter: Payload<Counting>, value: U64, evidence: Evidence): void {
  const { signals, history } = counter.state;
  const next = signals.atLeast(value);
  if (history?.rewound) {
    // Any signal that reaches the value may be the one, and so may one that is still to come.
    for (const signal of [next, signals.highest()]) glimpse(signal?.batch.lane.last, evidence);
    history.expect(value, evidence);
  } else if (value > counter.value) {
    glimpse(next?.batch, evidence);
    if (next?.value !== value) history?.expect(value, evidence);
  }
}

/** A call that blocks has returned, or one that does not has been given its event. */
export function endCompletion(wait: HostWait, blocked: boolean): void {
  const { call, goals, any } = wait;
  if (!blocked) call.thread.event = wait;
  for (const goal of goals) {
    if (goal.kind !== "payload" || !goal.payload.isCounting()) continue;
    const verb = blocked ? "may have waited for" : "asked for an event, which waits for";
    if (blocked && !any) reach(goal.payload, goal.value, call);
    else mayLearn(goal.payload, goal.value, call.that(`${verb} ${describeGoal(goal)}`));
  }
}
