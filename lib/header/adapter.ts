/** The adapter of include/vk_interlock.h, through which a program tells what it asks of CUDA, OpenGL and the like. */
import type { Adapter } from "../core/adapter.ts";
import type { Call, CommandName, CommandType, Note } from "../core/call.ts";
import type { Origins } from "../core/origins.ts";
import type { Process, Thread } from "../core/process.ts";
import { finish } from "../core/progress.ts";
import type { U64 } from "../generated/types.ts";
import { HeaderCall } from "./call.ts";
import { HeaderObjects, Stream } from "./objects.ts";
import { Opener, type Source } from "./opening.ts";
import { addStep } from "./steps.ts";

export class HeaderAdapter implements Adapter {
  private readonly processes = new Map<Process, HeaderObjects>();
  /** The streams of each thread's calls of interlock_block since its last other call of the header. */
  private readonly blocked = new WeakMap<Thread, readonly Stream[]>();
  private readonly opener: Opener;
  private readonly incomplete: (reason: string) => void;

  constructor(origins: Origins, incomplete: (reason: string) => void) {
    this.opener = new Opener(origins);
    this.incomplete = incomplete;
  }

  owns(name: CommandName): boolean {
    return name.startsWith("interlock_") && !name.endsWith("_d3d12");
  }

  attach(process: Process): void {
    this.processes.set(process, new HeaderObjects());
  }

  detach(process: Process): void {
    this.processes.get(process)?.dissolve(process);
    this.processes.delete(process);
  }

  note({ name, args }: Note, { process }: Thread): boolean {
    if (name !== "headerRefused") return false;
    this.incomplete(
      `Process ${process.pid} was compiled with version ${args.version} of vk_interlock.h, but this vk-interlock knows only up to version ${args.newestKnown}, so those calls went unchecked. Update vk-interlock, or compile with the header in its include folder.`,
    );
    return true;
  }

  open(number: number, type: CommandType, thread: Thread, site: number, args: Call["arguments"]): Call {
    const objects = this.processes.get(thread.process) as HeaderObjects;
    const call = new HeaderCall(number, type, thread, site, args, objects);
    call.target = objects.stream((args as { stream?: U64 }).stream ?? 0);
    if (thread.notes === undefined) this.trace(call);
    return call;
  }

  begin(call: HeaderCall): void {
    const { thread, target: stream } = call;
    if (call.name !== "interlock_block") this.blocked.delete(thread);
    if (!(stream instanceof Stream)) this.makeOrClose(call);
    else if (call.name === "interlock_block") this.block(call, stream);
    else if (call.name === "interlock_unblock") unblock(stream, thread);
    else if (call.name === "interlock_stream_destroy") call.objects.close(stream, call);
    else addStep(call, stream);
  }

  /** The rules judge a handle by its origin, which is known once the addon's note has been taken. */
  noted(call: HeaderCall): void {
    this.trace(call);
  }

  end(call: HeaderCall): void {
    call.origin = call.blockedOn = undefined;
  }

  private trace(call: HeaderCall): void {
    if (call.name.includes("_open") && call.arguments !== undefined)
      call.origin = this.opener.originOf(call.arguments as Source, call);
  }

  private makeOrClose(call: HeaderCall): void {
    const { name, arguments: args } = call.invocation;
    const { objects } = call;
    if (name === "interlock_stream_create") objects.add(new Stream(args.stream, call), args.name);
    else if (name === "interlock_sync_open" || name === "interlock_sync_open_named")
      this.opener.openSync(args.sync, args.kind, args, call, args.name);
    else if (name === "interlock_memory_open" || name === "interlock_memory_open_named")
      this.opener.openMemory(args.memory, args, call, args.name);
    else if (name === "interlock_sync_close") objects.close(objects.sync(args.sync), call);
    else if (name === "interlock_memory_close") objects.close(objects.memory(args.memory), call);
  }

  private block(call: HeaderCall, stream: Stream): void {
    const { thread } = call;
    stream.awaited.set(thread, stream.lane.last);
    call.blockedOn = [...new Set(this.blocked.get(thread)).add(stream)];
    this.blocked.set(thread, call.blockedOn);
  }
}

/** Only what the stream had when the wait began is certain to be covered by it. */
function unblock({ awaited, lane }: Stream, thread: Thread): void {
  finish(awaited.has(thread) ? awaited.get(thread) : lane.last);
  awaited.delete(thread);
}
