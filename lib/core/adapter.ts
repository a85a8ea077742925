import type { Call, CommandName, CommandType, Note } from "./call.ts";
import type { Process, Thread } from "./process.ts";

/** Turns the calls of one API into the core's lanes, batches and payloads. */
export interface Adapter {
  /** Whether a command is one of its API. */
  owns(name: CommandName): boolean;
  /** A process has introduced itself, and has made no call yet. */
  attach(process: Process): void;
  /** The process has gone. Ends the work and the objects that it still had. */
  detach(process: Process): void;
  /** Takes a record that is no call. False if it is not one of its API. */
  note(note: Note, thread: Thread): boolean;
  /** Makes the call and finds its target, but changes nothing that a rule would judge it by. */
  open(number: number, type: CommandType, thread: Thread, site: number, args: Call["arguments"]): Call;
  /** The notes of the call's thread have just been added to `call.notes`. */
  noted?(call: Call, notes: NonNullable<Call["notes"]>): void;
  /** The rules have seen the call, and the driver is about to. Submissions and host signals take effect here. */
  begin(call: Call): void;
  /** The call has returned. If it did not succeed, its batches have already been taken back. */
  end(call: Call, succeeded: boolean): void;
}
