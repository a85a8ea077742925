/** The objects that submissions refer to. */
import type { U64 } from "../generated/types.ts";
import type { Call } from "./call.ts";
import type { Device } from "./device.ts";
import { VulkanObject } from "./object.ts";
import type { Payload } from "./payload.ts";
import type { Operation } from "./work.ts";

function givesWay({ batch }: Operation, later: Operation): boolean {
  return batch.lane === later.batch.lane || batch.finished;
}

/** An object that has to stay as it is while work refers to it. */
export class Resource extends VulkanObject {
  readonly device: Device;
  // Its latest use in each lane. Most objects are in one lane at a time, and so need no array.
  private firstUse: Operation | undefined = undefined;
  private moreUses: Operation[] | undefined = undefined;

  constructor(handleType: string, handle: U64, creation: Call, device: Device) {
    super(handleType, handle, creation);
    this.device = device;
  }

  /** Its latest use in each lane. One that has finished may be missing. */
  get uses(): Operation[] {
    const more = this.moreUses ?? [];
    return this.firstUse === undefined ? [...more] : [this.firstUse, ...more];
  }

  set uses([first, ...more]: readonly Operation[]) {
    this.firstUse = first;
    this.moreUses = more.length === 0 ? undefined : more;
  }

  /** Gives the use whose place it has taken. */
  addUse(use: Operation): Operation | undefined {
    const { firstUse } = this;
    if (firstUse !== undefined && !givesWay(firstUse, use)) return this.addFurtherUse(use);
    this.firstUse = use;
    return firstUse;
  }

  /** Among many objects, a finished use would stay long enough to cost the garbage collector dear. */
  dropUse(use: Operation): void {
    if (this.firstUse === use) this.firstUse = undefined;
  }

  dropUses(): void {
    this.firstUse = this.moreUses = undefined;
  }

  /** A use that the application has not seen finish. One that it cannot have seen finish is preferred. */
  pendingUse(): Operation | undefined {
    const { firstUse, moreUses } = this;
    if (moreUses === undefined) return firstUse?.batch.finished ? undefined : firstUse;
    const pending = this.uses.filter(({ batch }) => !batch.finished);
    return pending.find(({ batch }) => !batch.mayHaveBeenSeen) ?? pending.at(-1);
  }

  private addFurtherUse(use: Operation): Operation | undefined {
    this.moreUses ??= [];
    const { moreUses } = this;
    let place = 0;
    while (place < moreUses.length && !givesWay(moreUses[place] as Operation, use)) place++;
    const replaced = place < moreUses.length ? moreUses[place] : undefined;
    moreUses[place] = use;
    return replaced;
  }
}

/** The import that gave an object one of its payloads. */
export interface Import {
  readonly call: Call;
  readonly handleType: number;
}

export interface SyncObjectTraits {
  readonly flags: number;
  readonly exportTypes: number;
  readonly hasAllocator: boolean;
  /** It was created with SciSync export attributes. */
  readonly sciSyncExportable: boolean;
}

/** A semaphore or a fence. */
export class SyncObject extends Resource {
  readonly traits: SyncObjectTraits;
  permanent: Payload;
  permanentImport: Import | undefined = undefined;
  temporary: Payload | undefined = undefined;
  temporaryImport: Import | undefined = undefined;
  /** The first export of each handle type. */
  exports: Map<number, Call> | undefined = undefined;
  destroyed = false;

  constructor(
    handleType: string,
    handle: U64,
    creation: Call,
    device: Device,
    traits: SyncObjectTraits,
    payload: Payload,
  ) {
    super(handleType, handle, creation, device);
    this.traits = traits;
    this.permanent = payload;
  }

  /** The current payload. */
  get payload(): Payload {
    return this.temporary ?? this.permanent;
  }

  /** The import of the current payload, if it was imported. */
  get imported(): Import | undefined {
    return this.temporary ? this.temporaryImport : this.permanentImport;
  }
}

export class Semaphore extends SyncObject {
  type: "binary" | "timeline" = "binary";
  /** It came from a SciSync pool, which keeps its payload alive. */
  pooled = false;
}

export class Fence extends SyncObject {}

export class CommandPool extends VulkanObject {
  family = 0;
  isProtected = false;
  readonly buffers = new Set<CommandBuffer>();
}

export class CommandBuffer extends Resource {
  readonly pool: CommandPool;
  readonly secondary: boolean;
  simultaneous = false;

  constructor(handle: U64, creation: Call, device: Device, pool: CommandPool, secondary: boolean) {
    super("VkCommandBuffer", handle, creation, device);
    this.pool = pool;
    this.secondary = secondary;
  }
}

/** The keyed mutex of a Direct3D 11 texture, as far as we see it: Direct3D takes its own turns out of our sight. */
export class KeyedMutex {
  /** The last acquire or release. */
  last: Operation | undefined = undefined;
}

export class Memory extends Resource {
  /** Set if it was imported from a Direct3D 11 texture. */
  mutex: KeyedMutex | undefined = undefined;
  /** The devices of the group that have an instance of it. Undefined means all. */
  deviceMask: number | undefined = undefined;
}
