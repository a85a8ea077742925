/** The adapter of Direct3D 12, whose calls native/d3d12 observes. A queue is a lane, and a fence's payload counts. */
import type { Adapter } from "../core/adapter.ts";
import type { Call, CommandName, CommandType, Note } from "../core/call.ts";
import { keyOfName, type Origins } from "../core/origins.ts";
import { Payload } from "../core/payload.ts";
import { Counting } from "../core/payload-state.ts";
import type { Process, Thread } from "../core/process.ts";
import { HANDLE_OPEN } from "../generated/enums.ts";
import type { U64 } from "../generated/types.ts";
import { D3d12Call } from "./call.ts";
import {
  beginPoll,
  endCompletion,
  leaveToRuntime,
  noteCompleted,
  signalOnHost,
  submitSignal,
  submitWait,
} from "./fences.ts";
import { CommandQueue, D3d12Device, D3d12Objects } from "./objects.ts";
import { exportFence, exportMemory, openFence, openName } from "./sharing.ts";

/** The parameters that several commands have. */
type Common = Partial<Record<"device" | "queue" | "fence" | "completed", U64>>;

function deviceOf({ target }: Call): D3d12Device | undefined {
  const device = target instanceof CommandQueue ? target.creation.target : target;
  return device instanceof D3d12Device ? device : undefined;
}

export class D3d12Adapter implements Adapter {
  private readonly processes = new Map<Process, D3d12Objects>();
  private readonly origins: Origins;
  private readonly incomplete: (reason: string) => void;

  constructor(origins: Origins, incomplete: (reason: string) => void) {
    this.origins = origins;
    this.incomplete = incomplete;
  }

  owns(name: CommandName): boolean {
    return /^I?D3D12|_d3d12$/.test(name);
  }

  attach(process: Process): void {
    this.processes.set(process, new D3d12Objects());
  }

  detach(process: Process): void {
    this.processes.get(process)?.dissolve(process);
    this.processes.delete(process);
  }

  note({ name, args }: Note): boolean {
    if (name !== "d3d12Unobserved") return false;
    this.incomplete(`Direct3D 12 was not observed in ${args.program || "a program"}, because ${args.reason}.`);
    return true;
  }

  open(number: number, type: CommandType, thread: Thread, site: number, args: Call["arguments"]): Call {
    const objects = this.processes.get(thread.process) as D3d12Objects;
    const call = new D3d12Call(number, type, thread, site, args, objects);
    const { device, queue, fence, completed } = args as Common;
    if (fence !== undefined) call.fence = objects.fence(fence, call);
    if (queue !== undefined) call.target = objects.queue(queue, call);
    else if (device === undefined) call.target = call.fence?.creation.target;
    else if (type.name.startsWith("ID3D12")) call.target = objects.device(device, call);
    if (completed !== undefined && call.fence !== undefined) noteCompleted(call.fence, completed, call);
    return call;
  }

  /** The rules judge a handle by its origin, which is known once the addon's note has been taken. */
  noted(call: D3d12Call): void {
    const { name, arguments: args } = call.invocation;
    const facts = call.notes?.handle;
    // The second note of a call is about the handle that it has made.
    if (facts?.state !== HANDLE_OPEN || facts.exportNumber) return;
    if (name === "ID3D12Device_OpenSharedHandle") call.origin = this.origins.of(call);
    else if (name === "ID3D12Device_OpenSharedHandleByName")
      call.origin = this.origins.payloadOf(call, keyOfName(args.Name ?? ""));
  }

  begin(call: D3d12Call): void {
    const { name, arguments: args } = call.invocation;
    const { objects, fence, target } = call;
    if (name === "ID3D12CommandQueue_Release") objects.releaseQueue(args.queue, call);
    else if (name === "ID3D12Device_RemoveDevice") objects.remove(target as D3d12Device, call);
    else if (fence === undefined) return;
    else if (name === "ID3D12CommandQueue_Signal") submitSignal(target as CommandQueue, fence, args.Value, call);
    else if (name === "ID3D12CommandQueue_Wait") submitWait(target as CommandQueue, fence, args.Value, call);
    else if (name === "ID3D12Fence_GetCompletedValue") beginPoll(fence, call);
    else if (name === "ID3D12Fence_Signal") signalOnHost(fence, args.Value, call);
    else if (name === "ID3D12Fence_Release") objects.releaseFence(args.fence, call);
    else if (name === "ID3D12Device_EnqueueMakeResident") leaveToRuntime(fence, args.Value, call);
  }

  end(call: D3d12Call, succeeded: boolean): void {
    const completion = succeeded ? call.completion() : undefined;
    if (completion !== undefined) endCompletion(completion, completion.blocks);
    else if (succeeded) this.make(call, call.output?.[0] ?? 0);
    else if (call.foundDeviceLost) {
      const device = deviceOf(call);
      if (device !== undefined) call.objects.remove(device, call);
    }
    call.origin = undefined;
  }

  /** The effects of the calls that make or name something. `made` is 0 if the program only asked whether it could. */
  private make(call: D3d12Call, made: U64): void {
    const { name, arguments: args } = call.invocation;
    const { objects } = call;
    if (name === "D3D12CreateDevice" || (name === "interlock_watch_d3d12" && args.isDevice)) {
      // Windows gives the same device again, for as long as that lives.
      if (objects.devices.get(args.device)?.removed !== false) objects.addDevice(args.device, call);
    } else if (name === "ID3D12Object_SetName") {
      const { fences, queues, devices } = objects;
      const object = fences.get(args.object) ?? queues.get(args.object) ?? devices.get(args.object);
      if (object !== undefined) object.name = args.Name || undefined;
    } else if (made === 0) return;
    else if (name === "ID3D12Device_CreateCommandQueue") objects.addQueue(made, call);
    else if (name === "ID3D12Device_CreateFence")
      objects.addFence(made, call, new Payload(call, new Counting(call, args.InitialValue)));
    else if (name === "ID3D12Device_OpenSharedHandle") openFence(made, call);
    else if (name === "ID3D12Device_OpenSharedHandleByName") openName(this.origins, args.Name, call);
    else if (name === "ID3D12Device_CreateSharedHandle") {
      const fence = args.isFence ? objects.fence(args.pObject, call) : undefined;
      if (fence !== undefined) exportFence(this.origins, fence, args.Name, call);
      else exportMemory(this.origins, args.pObject, args.Name, call);
    }
  }
}
