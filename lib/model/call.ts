import type { RecordType } from "../generated/decoders.ts";
import type { CommandArguments, NoteArguments, U64 } from "../generated/types.ts";
import type { Device, Queue } from "./device.ts";
import type { Process, Thread } from "./process.ts";
import type { Batch } from "./work.ts";

export type CommandName = keyof CommandArguments;
export type CommandType = Extract<RecordType, { kind: "command" }>;

/** An earlier call, and a phrase for what it did: `exported VkSemaphore 0x2a`. */
export interface Evidence {
  readonly call: Call;
  readonly message: string;
}

/** A call's name and its arguments, which a switch on the name tells apart. */
export type Invocation = { [Name in CommandName]: { name: Name; arguments: CommandArguments[Name] } }[CommandName];

/** What the notes around a call have added to it. */
export interface CallNotes {
  device?: NoteArguments["deviceInfo"];
  handle?: NoteArguments["handleFacts"];
  counters?: NoteArguments["counterValue"][];
  /** The numbers of the exports whose handles the process still holds. */
  held?: readonly number[];
}

/** One Vulkan call. The model keeps calls as evidence long after they return, so by then they hold very little. */
export class Call {
  /** Counted from 1 across all processes. */
  readonly number: number;
  readonly type: CommandType;
  readonly thread: Thread;
  readonly site: number;

  /** Undefined for a command of an instance, and for a handle that the model does not know. */
  device: Device | undefined = undefined;
  queue: Queue | undefined = undefined;

  // These last until the call has returned.
  arguments: CommandArguments[CommandName] | undefined;
  notes: CallNotes | undefined = undefined;
  /** The call whose debug callback made this one. */
  outer: Call | undefined = undefined;
  /** The first of the batches that it has submitted. */
  batch: Batch | undefined = undefined;
  /** Carries what the call saw when it began over to its return. */
  settle: ((succeeded: boolean) => void) | undefined = undefined;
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
}
