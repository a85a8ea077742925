/** What is known of all processes, kept up to date call by call. It records, and never judges. */
import * as Vk from "../generated/enums.ts";
import type { CommandArguments, U64 } from "../generated/types.ts";
import { undoSubmission } from "./batching.ts";
import type { Call, CallNotes, CommandName } from "./call.ts";
import { creationEffects } from "./creation.ts";
import type { Device } from "./device.ts";
import type { Effect, Effects, World } from "./effect.ts";
import type { OperationListener } from "./events.ts";
import { Exports } from "./exports.ts";
import { hostEffects } from "./host.ts";
import { dissolveDevice, endInstanceCommand, lifetimeEffects, loseDevice } from "./lifetime.ts";
import { presentationEffects } from "./presentation.ts";
import type { Process, Thread } from "./process.ts";
import { sharingEffects } from "./sharing.ts";
import { submissionEffects } from "./submission.ts";
import { followRetries, RETRY_PATIENCE } from "./waits.ts";

const effects: Effects = {
  ...lifetimeEffects,
  ...creationEffects,
  ...submissionEffects,
  ...hostEffects,
  ...presentationEffects,
  ...sharingEffects,
};

export type AnyEffect = Effect<CommandArguments[CommandName]>;

export function effectOf(name: CommandName): AnyEffect {
  // All get one shape, so that reading a member is quick whatever the command.
  const { begin, end } = (effects[name] ?? {}) as AnyEffect;
  return { begin, end };
}

/** A present that fails in one of these ways has still waited on its semaphores and taken its images. */
const PRESENTED: readonly number[] = [
  Vk.VK_ERROR_OUT_OF_DATE_KHR,
  Vk.VK_ERROR_SURFACE_LOST_KHR,
  Vk.VK_ERROR_FULL_SCREEN_EXCLUSIVE_MODE_LOST_EXT,
];

/** Of a call that has returned something other than VK_SUCCESS. */
function tookEffect({ name, result }: Call): boolean {
  return result === Vk.VK_SUBOPTIMAL_KHR || (name === "vkQueuePresentKHR" && PRESENTED.includes(result));
}

/** Of a call that is not made on a queue. */
function deviceOf({ process, arguments: args }: Call): Device | undefined {
  const { device, commandBuffer } = args as { device?: U64; commandBuffer?: U64 };
  if (device !== undefined) return process.devices.get(device);
  return commandBuffer === undefined ? undefined : process.commandBuffers.get(commandBuffer)?.device;
}

function addNotes(call: Call, notes: CallNotes): void {
  for (const { semaphore, value } of notes.counters ?? []) {
    const payload = call.device?.semaphores.get(semaphore)?.payload;
    if (payload === undefined) continue;
    payload.counter = value;
    payload.counterCall = call;
  }
  call.notes = call.notes === undefined ? notes : { ...call.notes, ...notes };
  call.thread.notes = undefined;
}

export class Model implements World {
  readonly exports = new Exports();
  /** The processes that are attached, by the numbers that their frames carry. */
  readonly processes = new Map<number, Process>();
  /** Seconds for which somebody has been waiting while no process was stopped. */
  clock = 0;
  /** The open calls, and the threads that are in a loop of waits. While there are any, the clock has to run. */
  waiting = 0;

  /** A call begins. This finds its device, and changes nothing that a rule would judge it by. */
  open(call: Call): void {
    const { thread, process } = call;
    call.outer = thread.call;
    thread.call = process.lastCall = call;
    process.calls++;
    this.waiting++;
    if (thread.retry === undefined) thread.since = this.clock;

    const handle = (call.arguments as { queue?: U64 }).queue;
    if (handle === undefined) call.device = deviceOf(call);
    else {
      call.queue = process.queues.get(handle);
      call.device = call.queue?.device;
    }
    this.takeNotes(call);
  }

  /** The rules have seen the call, and the driver is about to. */
  begin(call: Call, { begin }: AnyEffect, listener: OperationListener): void {
    const { device, arguments: args } = call;
    if (begin !== undefined && device !== undefined && args !== undefined) begin(args, call, device, listener);
  }

  /** The call has returned, with its `result` and `output` set. */
  end(call: Call, { end }: AnyEffect): void {
    const { result, device, thread, settle, arguments: args } = call;
    if (result !== Vk.VK_SUCCESS && !tookEffect(call)) {
      this.fail(call);
      return;
    }
    if (thread.retry !== undefined || call.type.name === "vkGetSemaphoreCounterValue") this.follow(call);
    else thread.process.progressed = this.clock;
    if (settle !== undefined) settle(true);
    if (device === undefined) endInstanceCommand(call);
    else if (end !== undefined && args !== undefined) end(args, call, device, this);
  }

  /** Nothing more will be asked about the call's arguments. */
  close(call: Call): void {
    call.thread.call = call.outer;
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
    for (const device of process.devices.values()) dissolveDevice(device, device.creation);
    for (const objects of [process.devices, process.instances, process.threads]) objects.clear();
  }

  /** Gives a call the notes that its thread has sent since it last began or returned from one. */
  takeNotes(call: Call): void {
    const { notes } = call.thread;
    if (notes !== undefined) addNotes(call, notes);
  }

  private fail(call: Call): void {
    const { result, device } = call;
    this.follow(call);
    undoSubmission(call);
    call.settle?.(false);
    if (result === Vk.VK_ERROR_DEVICE_LOST && device?.lost === false) loseDevice(device, call);
  }

  private follow(call: Call): void {
    const { thread } = call;
    const before = thread.retry;
    followRetries(call, this.clock);
    this.waiting += Number(thread.retry !== undefined) - Number(before !== undefined);
  }
}
