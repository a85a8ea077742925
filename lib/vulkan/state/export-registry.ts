/**
 * Vulkan's exports of semaphores and fences, among the origins of all APIs. An export that is known only by its value
 * or name counts only while an object still holds its payload. Where the origin is not certain, it is unknown.
 */
import type { Call } from "../../core/call.ts";
import { MemoryExport } from "../../core/memory.ts";
import { isUnique, keyOfName, type Origin, type Origins, PayloadExport } from "../../core/origins.ts";
import { share } from "../../core/progress.ts";
import * as Vk from "../../generated/enums.ts";
import type { U64 } from "../../generated/types.ts";
import { handleTypesOf } from "./handle-types.ts";
import type { SyncObject } from "./resources.ts";
import type { Transfer } from "./transfer.ts";

export class Export extends PayloadExport<SyncObject> {
  /** Several, for a name: it serves each NT handle type that its object can export. */
  readonly handleTypes: number;
  /** The object had been exported as this type before. */
  readonly repeated: boolean;

  constructor(call: Call, object: SyncObject, handleTypes: number) {
    super(object, {
      call,
      // The object may be given its debug name later.
      get message() {
        return `exported ${object} as ${handleTypesOf(object).names(handleTypes)}`;
      },
    });
    this.handleTypes = handleTypes;
    this.copies = handleTypes === handleTypesOf(object).syncFd;
    if (this.copies) this.signal = object.payload.signal;
    this.repeated = object.exports?.has(handleTypes) ?? false;
  }
}

function keyOf(transfer: Transfer, value: U64, call: Call): string | undefined {
  if (transfer.transport === "descriptor") return undefined;
  if (isUnique(value)) return `unique ${value}`;
  if (transfer.transport === "win32") return transfer.handleType === transfer.types.kmt ? `global ${value}` : undefined;
  return transfer.handleType === transfer.types.sciSyncObject ? `pointer ${call.process.number} ${value}` : undefined;
}

function keyOfImport(transfer: Transfer, call: Call): string | undefined {
  return transfer.handle === 0 && transfer.name ? keyOfName(transfer.name) : keyOf(transfer, transfer.handle, call);
}

function ofSyncObject(origin: Origin | undefined): Export | undefined {
  return origin instanceof Export ? origin : undefined;
}

export class Exports {
  private readonly origins: Origins;
  private readonly names = new WeakMap<SyncObject, string>();

  constructor(origins: Origins) {
    this.origins = origins;
  }

  /** The exports whose handles are still open. */
  held(numbers: readonly number[]): Export[] {
    return this.origins.held(numbers).filter((origin) => origin instanceof Export);
  }

  /** The sync descriptors of these exports were still unsignalled when `call` began. */
  foundUnsignalled(numbers: readonly number[], call: Call): void {
    for (const number of numbers) {
      const glimpse = ofSyncObject(this.origins.numbered(number))?.glimpse;
      if (glimpse !== undefined) glimpse.pendingAt = call.number;
    }
  }

  add(exported: Export, transfer: Transfer): void {
    const { call } = exported;
    this.origins.add(exported, transfer.handleType === transfer.types.syncFd);
    const key = keyOf(transfer, call.output?.[0] ?? 0, call);
    if (key !== undefined) this.origins.byKey.set(key, exported);
  }

  /** Others can open a named object with no further call of its creator's. */
  addNamed(object: SyncObject, name: string): void {
    const nt = handleTypesOf(object).nt.reduce((all, type) => all | type) & object.traits.exportTypes;
    if (nt === 0) return;
    share(object.payload, object.creation.that(`gave ${object} the name "${name}"`), false);
    object.creation.process.census.exported(object.creation, object, object.payload);
    this.names.set(object, keyOfName(name));
    this.origins.byKey.set(keyOfName(name), new Export(object.creation, object, nt));
  }

  originOf(transfer: Transfer, call: Call): Export | undefined {
    const facts = call.notes?.handle;
    const identified = facts?.object ? ofSyncObject(this.origins.numbered(facts.object)) : undefined;
    if (identified && !this.mayHaveLostName(identified)) return identified;
    if (facts?.state === Vk.HANDLE_MISSING || facts?.state === Vk.HANDLE_WRONG_TYPE) return undefined;
    const key = keyOfImport(transfer, call);
    const origin = key === undefined ? undefined : ofSyncObject(this.origins.byKey.get(key));
    // Importers need not keep a name alive. Once its creator is gone, the name that Windows has may be another object's.
    if (facts?.state === Vk.HANDLE_OPEN && origin?.object.destroyed) return undefined;
    return origin && (origin.payload.references > 0 || isUnique(transfer.handle)) ? origin : undefined;
  }

  /** The origin of an imported handle that another API in our sight has made. */
  sourceOf(transfer: Transfer, call: Call): PayloadExport | undefined {
    const state = call.notes?.handle?.state;
    if (state === Vk.HANDLE_MISSING || state === Vk.HANDLE_WRONG_TYPE) return undefined;
    const origin = this.origins.payloadOf(call, keyOfImport(transfer, call));
    return origin instanceof Export ? undefined : origin;
  }

  /** The export of memory that an imported handle leads to. */
  memoryOf(call: Call): MemoryExport | undefined {
    const origin = this.origins.of(call);
    return origin instanceof MemoryExport ? origin : undefined;
  }

  /** The addon knows a named object by its name and a handle's value, and a later object can get both. */
  private mayHaveLostName({ object, payload }: Export): boolean {
    const key = this.names.get(object);
    return key !== undefined && (payload.references === 0 || this.origins.byKey.get(key)?.object !== object);
  }
}
