/** What is known of all processes, kept up to date call by call. It records, and never judges. */
import type { Adapter } from "./adapter.ts";
import { undoSubmission } from "./batching.ts";
import type { Call } from "./call.ts";
import { Census } from "./census.ts";
import { followRetries, RETRY_PATIENCE } from "./host-wait.ts";
import type { Process, Thread } from "./process.ts";

export class Model {
  readonly adapters: readonly Adapter[];
  /** The processes that are attached, by the numbers that their frames carry. */
  readonly processes = new Map<number, Process>();
  readonly census = new Census();
  /** Seconds for which somebody has been waiting while no process was stopped. */
  clock = 0;
  /** The open calls, and the threads that are in a loop of waits. While there are any, the clock has to run. */
  waiting = 0;

  constructor(adapters: readonly Adapter[]) {
    this.adapters = adapters;
  }

  add(process: Process): void {
    process.progressed = this.clock;
    this.processes.set(process.number, process);
    for (const adapter of this.adapters) adapter.attach(process);
  }

  /** A call begins. This changes nothing that a rule would judge it by. */
  open(call: Call, adapter: Adapter): void {
    const { thread } = call;
    const { process } = thread;
    call.outer = thread.call;
    if (call.outer === undefined) process.inCall.push(thread);
    thread.call = process.lastCall = call;
    process.calls++;
    this.waiting++;
    if (thread.retry === undefined) thread.since = this.clock;
    if (thread.notes !== undefined) this.takeNotes(call, adapter);
  }

  /** The call has returned, with its `result` and `output` set. */
  end(call: Call, adapter: Adapter): void {
    const { thread } = call;
    const succeeded = call.result === 0 || call.tookEffect;
    if (!succeeded || thread.retry !== undefined || call.readsCounter) this.follow(call);
    else thread.process.progressed = this.clock;
    if (!succeeded) undoSubmission(call);
    if (call.settle !== undefined) call.settle(succeeded);
    adapter.end(call, succeeded);
  }

  /** Nothing more will be asked about the call's arguments. */
  close(call: Call): void {
    const { thread } = call;
    thread.call = call.outer;
    if (call.outer === undefined) {
      const { inCall } = thread.process;
      const last = inCall.pop() as Thread;
      if (last !== thread) inCall[inCall.indexOf(thread)] = last;
    }
    call.arguments = call.notes = call.outer = call.batch = call.settle = call.output = undefined;
    this.waiting--;
  }

  tick(seconds: number): void {
    this.clock += seconds;
    for (const thread of this.threads()) {
      if (thread.retry === undefined || thread.call !== undefined || this.clock - thread.retry.at < RETRY_PATIENCE)
        continue;
      thread.retry = undefined;
      this.waiting--;
    }
  }

  threads(): Thread[] {
    return [...this.processes.values()].flatMap(({ threads }) => [...threads.values()]);
  }

  remove(process: Process): void {
    process.state = process.state === "exiting" ? "exited" : "died";
    this.processes.delete(process.number);
    for (const thread of process.threads.values()) {
      while (thread.call !== undefined) this.close(thread.call);
      if (thread.retry !== undefined) this.waiting--;
      thread.retry = undefined;
    }
    for (const adapter of this.adapters) adapter.detach(process);
    process.threads.clear();
  }

  /** Gives a call the notes that its thread has sent since it last began or returned from one. */
  takeNotes(call: Call, adapter: Adapter): void {
    const { notes } = call.thread;
    if (notes === undefined) return;
    call.notes = call.notes === undefined ? notes : { ...call.notes, ...notes };
    call.thread.notes = undefined;
    adapter.noted?.(call, notes);
  }

  private follow(call: Call): void {
    const { thread } = call;
    const before = thread.retry;
    followRetries(call, this.clock);
    this.waiting += Number(thread.retry !== undefined) - Number(before !== undefined);
  }
}
