/** Vulkan's adapter: it finds each call's device, and hands the call to the effect of its command. */
import { MalformedRecord } from "../capture/reader.ts";
import type { Adapter } from "../core/adapter.ts";
import type { Call, CallNotes, CommandName, CommandType, Note } from "../core/call.ts";
import { HandleMap } from "../core/handle-map.ts";
import type { Origins } from "../core/origins.ts";
import type { Process, Thread } from "../core/process.ts";
import { recordTypes } from "../generated/decoders.ts";
import type { CommandArguments, NoteArguments, U64 } from "../generated/types.ts";
import { VulkanCall } from "./call.ts";
import { deviceObjectEffects } from "./effects/device-objects.ts";
import type { Effect, Effects, World } from "./effects/effect.ts";
import { hostSyncEffects } from "./effects/host-sync.ts";
import { importExportEffects } from "./effects/import-export.ts";
import { deviceEffects, dissolveDevice, endInstanceCommand, loseDevice } from "./effects/instances-and-devices.ts";
import { memoryEffects } from "./effects/memory.ts";
import type { OperationListener } from "./effects/operation-events.ts";
import { presentationEffects } from "./effects/presentation.ts";
import { recordingEffects } from "./effects/recording.ts";
import { submissionEffects } from "./effects/submission.ts";
import { changedWaitOf } from "./host-waits.ts";
import type { Device } from "./state/device.ts";
import { Exports } from "./state/export-registry.ts";
import { MemoryRegistry } from "./state/memory-registry.ts";

const MAX_NOTES = 1 << 20;

const effects: Effects = {
  ...deviceEffects,
  ...deviceObjectEffects,
  ...recordingEffects,
  ...submissionEffects,
  ...hostSyncEffects,
  ...presentationEffects,
  ...importExportEffects,
  ...memoryEffects,
};

type AnyEffect = Effect<CommandArguments[CommandName]>;

/** By the record's number. All have one shape, so that reading a member is quick whatever the command. */
const effectsByRecord: readonly AnyEffect[] = recordTypes.map(({ name }) => {
  const { begin, end } = (effects[name as CommandName] ?? {}) as AnyEffect;
  return { begin, end };
});

/** Of a call that is not made on a queue. */
function deviceOf(process: Process, args: Call["arguments"]): Device | undefined {
  const { device, commandBuffer } = args as { device?: U64; commandBuffer?: U64 };
  if (device !== undefined) return process.devices.get(device);
  return commandBuffer === undefined ? undefined : process.commandBuffers.get(commandBuffer)?.device;
}

function noteChangedWait(thread: Thread | undefined, change: NoteArguments["waitChanged"]): void {
  if (thread?.call !== undefined) thread.changedWait = changedWaitOf(thread.call, change);
}

function keepDescriptor({ process, call }: Thread, fd: number): void {
  if (call === undefined || process.keptDescriptors.size >= MAX_NOTES)
    throw new MalformedRecord("it follows no import");
  process.keptDescriptors.set(fd, call);
}

/** Who hears of the steps of the call that is beginning. */
export interface Audience {
  readonly listener: OperationListener;
  announce(name: "closedDescriptor", subject: { fd: number }, imported: Call): void;
}

export class VulkanAdapter implements Adapter, World {
  readonly exports: Exports;
  readonly memory: MemoryRegistry;
  readonly unchecked: World["unchecked"];
  private readonly audience: Audience;

  constructor(origins: Origins, audience: Audience, unchecked: World["unchecked"]) {
    this.exports = new Exports(origins);
    this.memory = new MemoryRegistry(origins);
    this.audience = audience;
    this.unchecked = unchecked;
  }

  owns(name: CommandName): boolean {
    return name.startsWith("vk");
  }

  attach(process: Process): void {
    process.instances = new HandleMap();
    process.devices = new HandleMap();
    process.queues = new HandleMap();
    process.commandBuffers = new HandleMap();
    process.memoryRegistry = this.memory;
    process.keptDescriptors = new Map();
  }

  detach({ devices, instances }: Process): void {
    for (const device of devices.values()) dissolveDevice(device, device.creation);
    devices.clear();
    instances.clear();
  }

  note({ name, args }: Note, thread: Thread): boolean {
    const { process, notes } = thread;
    if (name === "externalProperties") process.devices.get(args.device)?.describeHandleType(args);
    else if (name === "unsignalledDescriptors") thread.notes = { ...notes, unsignalled: args.exports ?? [] };
    else if (name === "deviceInfo") thread.notes = { ...notes, device: args };
    else if (name === "recordedUses") thread.notes = { ...notes, uses: args };
    else if (name === "resourceSupport") thread.notes = { ...notes, support: args.types ?? [] };
    else if (name === "resourceSize") thread.notes = { ...notes, footprint: args.size };
    else if (name === "importableTypes") thread.notes = { ...notes, importableTypes: args.memoryTypeBits };
    else if (name === "hostPointerFacts") thread.notes = { ...notes, hostPointer: args };
    else if (name === "descriptorKept") keepDescriptor(thread, args.fd);
    else if (name === "descriptorClosed") this.descriptorClosed(process, args.fd);
    else if (name === "waitChanged") noteChangedWait(process.threads.get(args.thread), args);
    else if (name !== "counterValue") return false;
    else if (notes?.counters === undefined) thread.notes = { ...notes, counters: [args] };
    else if (notes.counters.push(args) > MAX_NOTES) throw new MalformedRecord("its notes lead to no call");
    return true;
  }

  private descriptorClosed({ keptDescriptors }: Process, fd: number): void {
    const imported = keptDescriptors.get(fd);
    keptDescriptors.delete(fd);
    if (imported !== undefined) this.audience.announce("closedDescriptor", { fd }, imported);
  }

  open(number: number, type: CommandType, thread: Thread, site: number, args: Call["arguments"]): Call {
    const call = new VulkanCall(number, type, thread, site, args);
    const handle = (args as { queue?: U64 }).queue;
    if (handle === undefined) call.target = call.device = deviceOf(thread.process, args);
    else {
      call.target = call.queue = thread.process.queues.get(handle);
      call.device = call.queue?.device;
    }
    return call;
  }

  noted(call: Call, { counters = [], unsignalled }: CallNotes): void {
    if (unsignalled !== undefined) this.exports.foundUnsignalled(unsignalled, call);
    for (const { semaphore, value } of counters) {
      const state = call.device?.semaphores.get(semaphore)?.payload.state;
      if (!state?.counts) continue;
      state.counter = value;
      state.counterCall = call;
    }
  }

  begin(call: Call): void {
    const { device, arguments: args } = call;
    const { begin } = effectsByRecord[call.type.number] as AnyEffect;
    if (begin !== undefined && device !== undefined && args !== undefined)
      begin(args, call, device, this.audience.listener);
  }

  end(call: Call, succeeded: boolean): void {
    const { device, arguments: args } = call;
    const { end } = effectsByRecord[call.type.number] as AnyEffect;
    if (!succeeded) {
      if (call.foundDeviceLost && device?.lost === false) loseDevice(device, call);
    } else if (device === undefined) endInstanceCommand(call);
    else if (end !== undefined && args !== undefined) end(args, call, device, this);
  }
}
