/** The objects that submissions refer to. */
import type { Access } from "../../core/access.ts";
import type { Call } from "../../core/call.ts";
import { ApiObject, PayloadHolder, Resource } from "../../core/objects.ts";
import type { Payload } from "../../core/payload.ts";
import type { U64 } from "../../generated/types.ts";
import type { Device } from "./device.ts";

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

/** A VkSemaphore or a VkFence. */
export class SyncObject extends PayloadHolder {
  override readonly device: Device;
  readonly traits: SyncObjectTraits;
  permanentImport: Import | undefined = undefined;
  temporaryImport: Import | undefined = undefined;
  /** The first export of each handle type. */
  exports: Map<number, Call> | undefined = undefined;

  constructor(
    handleType: string,
    handle: U64,
    creation: Call,
    device: Device,
    traits: SyncObjectTraits,
    payload: Payload,
  ) {
    super(handleType, handle, creation, payload);
    this.device = device;
    this.traits = traits;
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

export class Fence extends SyncObject {
  override get isResetByHost(): boolean {
    return true;
  }
}

export class CommandPool extends ApiObject {
  family = 0;
  isProtected = false;
  readonly buffers = new Set<CommandBuffer>();
}

export class CommandBuffer extends Resource {
  override readonly device: Device;
  readonly pool: CommandPool;
  readonly secondary: boolean;
  simultaneous = false;
  /** What its current recording does to shared memory. Undefined if it does nothing. */
  accesses: readonly Access[] | undefined = undefined;

  constructor(handle: U64, creation: Call, device: Device, pool: CommandPool, secondary: boolean) {
    super("VkCommandBuffer", handle, creation);
    this.device = device;
    this.pool = pool;
    this.secondary = secondary;
  }
}
