/** Direct3D 12's devices, queues and fences. An object is known by its address. */
import type { Call, Evidence } from "../core/call.ts";
import { HandleMap } from "../core/handle-map.ts";
import { ApiObject, PayloadHolder, WorkQueue } from "../core/objects.ts";
import { Payload } from "../core/payload.ts";
import { Counting } from "../core/payload-state.ts";
import type { Process } from "../core/process.ts";
import { abandon, closeLane, finish, makeRewindable, share } from "../core/progress.ts";
import { SignalHistory } from "../core/rewindable.ts";
import type { Batch } from "../core/work.ts";
import type { U64 } from "../generated/types.ts";

export const FENCE_TYPE = "ID3D12Fence";

export class D3d12Device extends ApiObject {
  removed = false;

  constructor(handle: U64, creation: Call) {
    super("ID3D12Device", handle, creation);
  }
}

export class CommandQueue extends WorkQueue {
  constructor(handle: U64, creation: Call) {
    super("ID3D12CommandQueue", handle, creation);
  }
}

/** Direct3D's side of one payload. */
export interface FenceSide {
  /** The fences that hold it, and the release of the last one that has gone. */
  fences: number;
  released: Evidence | undefined;
}

const sides = new WeakMap<Payload, FenceSide>();

/** Undefined unless a fence in our sight holds the payload, or has held it. */
export function sideOf(payload: Payload): FenceSide | undefined {
  return sides.get(payload);
}

export class D3d12Fence extends PayloadHolder {
  readonly side: FenceSide;
  readonly history: SignalHistory;

  constructor(handle: U64, creation: Call, payload: Payload) {
    super(FENCE_TYPE, handle, creation, payload);
    makeRewindable(payload);
    const { state } = this.counter;
    state.history ??= new SignalHistory(state.signals.highest()?.value ?? state.value);
    this.history = state.history;
    this.side = sides.get(payload) ?? { fences: 0, released: undefined };
    this.side.fences++;
    sides.set(payload, this.side);
  }

  get counter(): Payload<Counting> {
    return this.permanent as Payload<Counting>;
  }

  override retire(): void {
    super.retire();
    this.side.fences--;
  }
}

/** The last batch of a lane whose end sets an event. */
function lastWithEvent(last: Batch | undefined): Batch | undefined {
  let batch = last;
  while (batch !== undefined && batch.glimpses === undefined) batch = batch.previous;
  return batch;
}

/** The objects of one process. One that was made before its device was watched is taken in when it is first used. */
export class D3d12Objects {
  readonly devices = new HandleMap<D3d12Device>();
  readonly queues = new HandleMap<CommandQueue>();
  readonly fences = new HandleMap<D3d12Fence>();
  /** Queues that were released with work that may still give signals. */
  private draining: CommandQueue[] = [];

  device(handle: U64, call: Call): D3d12Device {
    return this.devices.get(handle) ?? this.addDevice(handle, call);
  }

  addDevice(handle: U64, call: Call): D3d12Device {
    const device = new D3d12Device(handle, call);
    this.devices.set(handle, device);
    call.process.census.devices++;
    return device;
  }

  queue(handle: U64, call: Call): CommandQueue {
    return this.queues.get(handle) ?? this.addQueue(handle, call);
  }

  /** An object that had the address has been released, although the observer could not tell that. */
  addQueue(handle: U64, call: Call): CommandQueue {
    this.releaseQueue(handle, call);
    const queue = new CommandQueue(handle, call);
    this.queues.set(handle, queue);
    return queue;
  }

  releaseQueue(handle: U64, { process }: Call): void {
    const queue = this.queues.get(handle);
    if (queue === undefined) return;
    this.queues.delete(handle);
    this.draining.push(queue);
    // A queue's own signal is seldom seen to finish but through an event.
    finish(lastWithEvent(queue.lane.last));
    for (const { lane } of this.draining) if (lane.first === undefined) closeLane(lane, process);
    this.draining = this.draining.filter(({ lane }) => lane.first !== undefined);
  }

  fence(handle: U64, call: Call): D3d12Fence | undefined {
    const known = this.fences.get(handle);
    if (known !== undefined || handle === 0) return known;
    const fence = this.addFence(handle, call);
    share(fence.payload, call.that(`used ${fence}, which was made before its device was watched`), true);
    return fence;
  }

  addFence(handle: U64, call: Call, payload: Payload = new Payload(call, new Counting(call))): D3d12Fence {
    this.releaseFence(handle, call);
    const fence = new D3d12Fence(handle, call, payload);
    this.fences.set(handle, fence);
    return fence;
  }

  releaseFence(handle: U64, call: Call): void {
    const fence = this.fences.get(handle);
    if (fence === undefined) return;
    this.fences.delete(handle);
    fence.retire();
    fence.side.released = call.that(`released ${fence}`);
  }

  /** A removed device's work never runs, and its fences pass every value. */
  remove(device: D3d12Device, call: Call): void {
    if (device.removed) return;
    device.removed = true;
    const isOwn = ({ creation }: ApiObject): boolean => creation.target === device;
    for (const { lane } of [...this.queues.values(), ...this.draining].filter(isOwn)) abandon(lane);
    for (const fence of [...this.fences.values()].filter(isOwn)) {
      fence.history.rewound = true;
      fence.counter.state.counter = ALL_ONES;
      share(fence.payload, call.that(`found that ${device} was removed`), true);
    }
  }

  dissolve(process: Process): void {
    for (const { lane } of [...this.queues.values(), ...this.draining]) {
      if (process.state === "exited") finish(lastWithEvent(lane.last));
      closeLane(lane, process);
    }
    for (const fence of this.fences.values()) fence.retire();
  }
}

/** What a removed device's fences read. In a record, it also stands for a value that is not known. */
export const ALL_ONES = 0xffff_ffff_ffff_ffffn;
