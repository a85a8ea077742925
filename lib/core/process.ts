import type { Pointee, StackFrame } from "../generated/types.ts";
import type { Call, CallNotes } from "./call.ts";
import type { Census } from "./census.ts";
import type { HostWait } from "./host-wait.ts";
import type { Lane } from "./work.ts";

/** Nothing tells us when a thread ends, so idle ones are swept out beyond this many. */
const MAX_IDLE_THREADS = 1024;

export class Thread {
  readonly process: Process;
  readonly id: number;
  /** The innermost call that has not returned. */
  call: Call | undefined = undefined;
  /** The notes for its next call or return. */
  notes: CallNotes | undefined = undefined;
  /** The model's clock when its current call began, or its current loop of waits that time out. */
  since = 0;
  /** What the last event that it asked for waits for. It may be blocked on that event, out of our sight. */
  event: HostWait | undefined = undefined;
  /** The last wait of that loop, and when it timed out. */
  retry: { wait: HostWait; at: number; count: number } | undefined = undefined;
  /** What the arguments of one of its waits came to say, when they were changed during the call. */
  changedWait: HostWait | undefined = undefined;

  constructor(process: Process, id: number) {
    this.process = process;
    this.id = id;
  }
}

export class Process {
  /** The number that its frames carry. Unlike a pid, it is never used again. */
  readonly number: number;
  readonly pid: number;
  readonly executable: string;
  /** That of the whole run. */
  readonly census: Census;
  /** Undefined if the system did not tell, and in a trace of format 1. */
  commandLine: string | undefined = undefined;
  calls = 0;
  /** For how many of its seconds auto mode made its threads wait. It tells that when it exits. */
  waited: { seconds: number; of: number } | undefined = undefined;
  state: "running" | "exiting" | "exited" | "died" = "running";
  /** The model's clock when it last finished a call, other than a fruitless wait. */
  progressed = 0;
  lastCall: Call | undefined = undefined;

  /** Every lane that can hold work, of whichever API. */
  readonly lanes = new Set<Lane>();
  readonly threads = new Map<number, Thread>();
  /** The threads that are in a call, in no order. */
  readonly inCall: Thread[] = [];
  readonly sites = new Map<number, Pointee<readonly StackFrame[]>>();
  private sweepAt = MAX_IDLE_THREADS;

  constructor(number: number, pid: number, executable: string, census: Census) {
    this.number = number;
    this.pid = pid;
    this.executable = executable;
    this.census = census;
  }

  get gone(): boolean {
    return this.state === "exited" || this.state === "died";
  }

  thread(id: number): Thread {
    let thread = this.threads.get(id);
    if (thread === undefined) {
      if (this.threads.size >= this.sweepAt) this.sweep();
      thread = new Thread(this, id);
      this.threads.set(id, thread);
    }
    return thread;
  }

  /** The calls that have not returned, in all threads. */
  openCalls(): Call[] {
    return [...this.threads.values()].flatMap((thread) => thread.call ?? []);
  }

  private sweep(): void {
    for (const [id, { call, notes, retry }] of this.threads) if (!call && !notes && !retry) this.threads.delete(id);
    this.sweepAt = this.threads.size + MAX_IDLE_THREADS;
  }
}
