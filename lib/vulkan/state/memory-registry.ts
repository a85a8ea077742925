/**
 * Vulkan's exports of memory, among the origins of all APIs. One that is known only by its value or name counts only
 * while its memory lives, since another can then be given the same.
 */
import { flagNames } from "../../capture/names.ts";
import { RecentMap } from "../../common/recent-map.ts";
import type { Call, Evidence } from "../../core/call.ts";
import { type Allocation, MemoryExport } from "../../core/memory.ts";
import { KeyedMutex } from "../../core/objects.ts";
import { isUnique, keyOfName, type Origin, type Origins } from "../../core/origins.ts";
import { HANDLE_MISSING, HANDLE_WRONG_TYPE } from "../../generated/enums.ts";
import type { Device } from "./device.ts";
import type { Memory } from "./memory.ts";
import { D3D11_KMT, D3D11_TEXTURE, GLOBAL_TYPES, type MemoryHandle, NT_TYPES } from "./memory-info.ts";

export function memoryTypeNames(handleTypes: number): string {
  return flagNames("VkExternalMemoryHandleTypeFlagBits", handleTypes);
}

export class DeviceMemoryExport extends MemoryExport {
  declare readonly object: Memory;
  /** Several, for a name: it serves each NT handle type that its memory can export. */
  readonly handleTypes: number;
  /** The memory had been exported as this type before. */
  readonly repeated: boolean;

  constructor(memory: Memory, allocation: Allocation, call: Call, handleTypes: number) {
    super(memory, allocation, {
      call,
      // The memory may be given its debug name later.
      get message() {
        return `exported ${memory} as ${memoryTypeNames(handleTypes)}`;
      },
    });
    this.handleTypes = handleTypes;
    this.repeated = memory.exports?.has(handleTypes) ?? false;
  }
}

/** A descriptor whose import has failed. It is among the origins only so that it can be found to be still open. */
export class RefusedDescriptor implements Origin {
  readonly call: Call;
  readonly object: Device;
  readonly evidence: Evidence;

  constructor(call: Call, device: Device, descriptor: MemoryHandle["handle"]) {
    this.call = call;
    this.object = device;
    this.evidence = call.that(`failed to import descriptor ${descriptor}`);
  }
}

function keyOf({ transport, handleType, handle, name }: MemoryHandle, call: Call): string | undefined {
  if (transport === "descriptor" || transport === "host") return undefined;
  if (handle === 0) return name ? keyOfName(name) : undefined;
  if (isUnique(handle)) return `unique ${handle}`;
  if (transport === "sciBuf") return `pointer ${call.process.number} ${handle}`;
  return GLOBAL_TYPES.includes(handleType) ? `global ${handle}` : undefined;
}

export class MemoryRegistry {
  private readonly origins: Origins;
  private readonly names = new WeakMap<Memory, { key: string; exported: DeviceMemoryExport }>();
  private readonly mutexesByKey = new RecentMap<string, KeyedMutex>(4096);

  constructor(origins: Origins) {
    this.origins = origins;
  }

  add(exported: DeviceMemoryExport, handle: MemoryHandle): void {
    const { allocation, call, object } = exported;
    allocation.addExport(exported);
    this.origins.add(exported, false);
    const key = keyOf(handle, call);
    if (key !== undefined) this.origins.byKey.set(key, exported);
    // A name and the first handle are one way out, which an import by either accounts for.
    const named = NT_TYPES.includes(handle.handleType) ? this.names.get(object) : undefined;
    if (named === undefined || named.exported.call !== object.creation) return;
    allocation.accountFor(named.exported);
    named.exported = exported;
    this.origins.byKey.set(named.key, exported);
  }

  addRefused(refused: RefusedDescriptor): void {
    this.origins.add(refused, false);
  }

  /** Others can open named memory with no further call of its creator's. */
  addNamed(memory: Memory, allocation: Allocation, name: string): void {
    const nt = NT_TYPES.reduce((all, type) => all | type) & memory.exportTypes;
    if (nt === 0) return;
    const named = { key: keyOfName(name), exported: new DeviceMemoryExport(memory, allocation, memory.creation, nt) };
    allocation.addExport(named.exported);
    this.names.set(memory, named);
    this.origins.byKey.set(named.key, named.exported);
  }

  /** The export behind a handle of the open call. It may be one of a semaphore, or of another API. */
  originOf(handle: MemoryHandle, call: Call): Origin | undefined {
    const facts = call.notes?.imported ?? call.notes?.handle;
    const identified = facts?.object ? this.origins.numbered(facts.object) : undefined;
    if (identified && !this.mayHaveLostName(identified)) return identified;
    if (facts?.state === HANDLE_MISSING || facts?.state === HANDLE_WRONG_TYPE) return undefined;
    const key = keyOf(handle, call);
    const origin = key === undefined ? undefined : this.origins.byKey.get(key);
    const gone = origin !== undefined && "destroyed" in origin.object && origin.object.destroyed === true;
    return gone && !isUnique(handle.handle) ? undefined : origin;
  }

  /** Undefined unless the memory comes from a Direct3D 11 texture. */
  keyedMutexOf({ handleType, handle, name }: MemoryHandle, origin: MemoryExport | undefined): KeyedMutex | undefined {
    if (handleType !== D3D11_KMT && handleType !== D3D11_TEXTURE) return undefined;
    if (origin !== undefined) return origin.allocation.mutex;
    if (handleType === D3D11_TEXTURE && !name && !isUnique(handle)) return new KeyedMutex();
    const key = name ? keyOfName(name) : `global ${handle}`;
    const mutex = this.mutexesByKey.get(key) ?? new KeyedMutex();
    this.mutexesByKey.set(key, mutex);
    return mutex;
  }

  /** The addon knows named memory by its name and a handle's value, and later memory can get both. */
  private mayHaveLostName(origin: Origin): boolean {
    return origin instanceof DeviceMemoryExport && origin.object.destroyed && this.names.has(origin.object);
  }
}
