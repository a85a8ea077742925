import type { RecordType } from "../generated/decoders.ts";
import type { CommandArguments, NoteArguments, U64 } from "../generated/types.ts";
import type { HostSignal, HostWait } from "./host-wait.ts";
import type { ApiObject } from "./objects.ts";
import type { Process, Thread } from "./process.ts";
import type { Batch } from "./work.ts";

export type CommandName = keyof CommandArguments;
export type CommandType = Extract<RecordType, { kind: "command" }>;

/** An earlier call, and a phrase for what it did, such as `exported` and the name of a semaphore. */
export interface Evidence {
  readonly call: Call;
  readonly message: string;
}

/** A call's name and its arguments, which a switch on the name tells apart. */
export type Invocation = { [Name in CommandName]: { name: Name; arguments: CommandArguments[Name] } }[CommandName];

/** A record that is no call. */
export type Note = { [Name in keyof NoteArguments]: { name: Name; args: NoteArguments[Name] } }[keyof NoteArguments];

/** What the notes around a call have added to it. Adapters declare more members. */
export interface CallNotes {
  handle?: NoteArguments["handleFacts"];
  /** The numbers of the exports whose handles the process still holds. */
  held?: readonly number[];
}

/**
 * One call of any API. Each adapter has a subclass, which says what its calls wait for and what their results mean.
 * The model keeps calls as evidence long after they return, so by then they hold very little.
 */
export class Call {
  /** Counted from 1 across all processes. */
  readonly number: number;
  readonly type: CommandType;
  readonly thread: Thread;
  readonly site: number;
  /** The queue, or else the device, that it was made on. Undefined if there is none, or the model does not know it. */
  target: ApiObject | undefined = undefined;

  // These last until the call has returned.
  arguments: CommandArguments[CommandName] | undefined;
  notes: CallNotes | undefined = undefined;
  /** The call whose debug callback made this one. */
  outer: Call | undefined = undefined;
  /** The first of the batches that it has submitted. */
  batch: Batch | undefined = undefined;
  /** Carries what the call saw when it began over to its return. */
  settle: ((succeeded: boolean) => void) | undefined = undefined;
  /** 0 is plain success, and a negative result is a failure. */
  result = 0;
  output: readonly U64[] | undefined = undefined;
  /** Whether a rule has found fault with it. */
  faulty = false;

  constructor(number: number, type: CommandType, thread: Thread, site: number, args: Call["arguments"]) {
    this.number = number;
    this.type = type;
    this.thread = thread;
    this.site = site;
    this.arguments = args;
  }

  /** The command's core name, whichever alias the application used. */
  get name(): CommandName {
    return this.type.name;
  }

  get process(): Process {
    return this.thread.process;
  }

  /** Only while the call is open. */
  get invocation(): Invocation {
    return this as unknown as Invocation;
  }

  that(message: string): Evidence {
    return { call: this, message };
  }

  madeOn(target: ApiObject | undefined): void {
    this.target = target;
  }

  /** What the thread waits for while it is in this call. Undefined for a command that does not wait. */
  hostWait(): HostWait | undefined {
    return undefined;
  }

  /** The counters that the call itself sets, without a queue. */
  hostSignals(): HostSignal[] {
    return [];
  }

  /** It reads a counter. That names no value, and so is a wait only as part of a loop. */
  get readsCounter(): boolean {
    return false;
  }

  /** It has begun, and has given work to a queue or a stream. */
  get isSubmit(): boolean {
    return this.batch?.lane.owner !== undefined;
  }

  // The rest is asked of a call that has returned, and has yet to change the model.

  get tookEffect(): boolean {
    return this.result === 0;
  }

  /** It is a wait that timed out, or a poll that brought no news. */
  get wasFruitless(): boolean {
    return false;
  }

  get foundDeviceLost(): boolean {
    return false;
  }

  get resultName(): string {
    return String(this.result);
  }
}
