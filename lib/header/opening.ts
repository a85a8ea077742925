/**
 * Joins an object of the header to the payload or the allocation behind its handle.
 *
 * A handle that no export in our sight explains was made by the API that the program is describing: a Direct3D 11
 * texture, an NvSciSync object. The header's object is then the origin, which a later import finds.
 */
import { Allocation, MemoryExport } from "../core/memory.ts";
import {
  countDescriptor,
  isUnique,
  join,
  keyOfName,
  type Origin,
  type Origins,
  PayloadExport,
} from "../core/origins.ts";
import { Payload } from "../core/payload.ts";
import { Binary, Counting } from "../core/payload-state.ts";
import { share } from "../core/progress.ts";
import { settledSignal } from "../core/work.ts";
import { HANDLE_MISSING, HANDLE_WRONG_TYPE } from "../generated/enums.ts";
import type { Pointee, U64 } from "../generated/types.ts";
import type { HeaderCall } from "./call.ts";
import { INTERLOCK_BINARY, INTERLOCK_TIMELINE, Memory, Sync } from "./objects.ts";

export interface Source {
  readonly handle?: U64;
  readonly isDescriptor?: number;
  readonly objectName?: Pointee<string>;
}

/** Whether the call names nothing that could be opened. */
export function isUnusable({ handle, objectName }: Source, call: HeaderCall): boolean {
  const facts = call.notes?.handle;
  if (facts?.state === HANDLE_MISSING || facts?.state === HANDLE_WRONG_TYPE) return true;
  return handle === undefined ? !objectName : handle === 0 || handle === 0xffff_ffff_ffff_ffffn;
}

/** A value that the system cannot examine is a pointer, or else a global handle of Direct3D. */
function keysOf({ handle, objectName }: Source, call: HeaderCall): string[] {
  if (handle === undefined) return [keyOfName(objectName ?? "")];
  if (call.notes?.handle !== undefined) return [];
  return isUnique(handle) ? [`unique ${handle}`] : [`pointer ${call.process.number} ${handle}`, `global ${handle}`];
}

/** A name or an address outlives the object that it stood for, and can be given to another. */
function isGone(origin: Origin): boolean {
  if (origin instanceof PayloadExport) return origin.payload.references === 0;
  return "destroyed" in origin.object && origin.object.destroyed === true;
}

/** Whether a payload is of the kind that the program says. A Direct3D fence counts, whatever Vulkan takes it for. */
export function isOfKind({ counts, rewindable }: Payload, kind: number): boolean {
  return kind === INTERLOCK_TIMELINE ? counts : kind === INTERLOCK_BINARY && !counts && !rewindable;
}

export class Opener {
  private readonly origins: Origins;

  constructor(origins: Origins) {
    this.origins = origins;
  }

  originOf(source: Source, call: HeaderCall): Origin | undefined {
    if (isUnusable(source, call)) return undefined;
    const { handle } = source;
    const identified = this.origins.of(call);
    if (identified !== undefined && handle !== undefined) return identified;
    const found = [identified, ...keysOf(source, call).map((key) => this.origins.byKey.get(key))];
    return found.find((origin) => origin !== undefined && (!isGone(origin) || isUnique(handle ?? 0)));
  }

  openSync(handle: U64, kind: number, source: Source, call: HeaderCall, name: Pointee<string>): void {
    const { origin } = call;
    const known = origin instanceof PayloadExport && isOfKind(origin.payload, kind) ? origin : undefined;
    const shared = known?.copies ? undefined : known?.payload;
    const payload = shared ?? new Payload(call, kind === INTERLOCK_BINARY ? new Binary() : new Counting(call));
    const sync = new Sync(handle, call, payload);
    call.objects.add(sync, name);
    const how = call.that(`opened ${sync}`);
    const isOrigin = this.isOrigin(source, call);
    const { census } = call.process;
    if (isOrigin && !source.isDescriptor) census.exported(call, sync, payload);
    else census.imported(call, sync, known?.copies ? undefined : payload, known !== undefined);
    if (source.isDescriptor) countDescriptor(payload, -1);
    if (shared !== undefined) join(shared, how);
    else if (known !== undefined && payload.isBinary()) {
      payload.state.signal = known.signal ?? settledSignal(call, sync, payload);
      if (known.signal === undefined) payload.state.signal.unseen = true;
      if (known.glimpse !== undefined) known.glimpse.accountedFor = true;
    } else {
      // Only Vulkan exports a semaphore as a descriptor, so one that is not known comes from a process out of sight.
      share(payload, how, !isOrigin || Boolean(source.isDescriptor));
      if (isOrigin) this.file(new PayloadExport(sync, how), source, call);
    }
  }

  openMemory(handle: U64, source: Source, call: HeaderCall, name: Pointee<string>): void {
    const origin = call.origin instanceof MemoryExport ? call.origin : undefined;
    const memory = new Memory(handle, call);
    const allocation = origin?.allocation ?? new Allocation();
    call.objects.add(memory, name);
    memory.allocation = allocation;
    memory.mutex = allocation.mutex;
    const evidence = call.that(`opened ${memory}`);
    if (this.isOrigin(source, call)) {
      const exported = new MemoryExport(memory, allocation, evidence);
      allocation.addExport(exported);
      this.file(exported, source, call);
    } else allocation.addImport({ object: memory, evidence, origin });
  }

  private isOrigin(source: Source, call: HeaderCall): boolean {
    const facts = call.notes?.handle;
    return call.origin === undefined && !isUnusable(source, call) && facts?.object === facts?.exportNumber;
  }

  private file(origin: Origin, source: Source, call: HeaderCall): void {
    this.origins.add(origin, false);
    for (const key of keysOf(source, call)) this.origins.byKey.set(key, origin);
  }
}
