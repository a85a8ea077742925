/** Steps that the cases on exports and imports have in common. */
import { randomUUID } from "node:crypto";
import {
  type Device,
  FENCE_SCI_SYNC_FENCE,
  FENCE_SCI_SYNC_OBJ,
  type Fields,
  OPAQUE_FD,
  OPAQUE_KMT,
  OPAQUE_WIN32,
  type Operand,
  SCI_SYNC_OBJ,
  type Variable,
} from "../../../support/index.ts";
import type { ObjectOptions } from "../../../support/vulkan/device.ts";
import { SCI_SYNC_FENCE_SIZE } from "../../../support/vulkan/external.ts";

/** Lets one case serve for binary semaphores, timeline semaphores and fences. */
export interface Kind {
  create(d: Device, options?: ObjectOptions): Variable;
  external(d: Device): Device["semaphores"];
  /** Submits a batch that signals the object. */
  signal(d: Device, object: Operand): void;
}

export const BINARY: Kind = {
  create: (d, options) => d.binary(options),
  external: (d) => d.semaphores,
  signal: (d, object) => void d.queue.submit({ signal: [object] }),
};

export const TIMELINE: Kind = {
  create: (d, options) => d.timeline(0, options),
  external: (d) => d.semaphores,
  signal: (d, object) => void d.queue.submit({ signal: [[object, 1]] }),
};

export const FENCE: Kind = {
  create: (d, options) => d.fence(options),
  external: (d) => d.fences,
  signal: (d, fence) => void d.queue.submit({ fence }),
};

/** A Win32 handle of `object`, which is closed at the end. */
export function handleOf(d: Device, kind: Kind, object: Operand, type: number = OPAQUE_WIN32): Variable {
  const handle = kind.external(d).exportWin32(object, type);
  if (type !== OPAQUE_KMT) d.program.defer(() => d.program.closeNtHandle(handle));
  return handle;
}

/** The Win32 handle of a new object. */
export function newHandle(d: Device, kind: Kind, type: number = OPAQUE_WIN32, options?: ObjectOptions): Variable {
  return handleOf(d, kind, kind.create(d, { exportable: type, ...options }), type);
}

/** The name of a new object's NT handle. All of a user's processes see it, so it must be unique. */
export function newName(d: Device, kind: Kind, type: number = OPAQUE_WIN32): string {
  const win32Name = randomUUID();
  newHandle(d, kind, type, { win32Name });
  return win32Name;
}

/** The opaque descriptor of a new object. */
export function newFd(d: Device, kind: Kind): Variable {
  return kind.external(d).exportFd(kind.create(d, { exportable: OPAQUE_FD }));
}

/** Stands for an NvSciSyncAttrList, which is opaque. */
export function attributeList(d: Device): Operand {
  return d.program.memory(64);
}

export function sciSyncOptions(d: Device, kind: Kind, pAttributes = attributeList(d)): ObjectOptions {
  return kind === FENCE
    ? { exportable: FENCE_SCI_SYNC_OBJ | FENCE_SCI_SYNC_FENCE, pNext: { VkExportFenceSciSyncInfoNV: { pAttributes } } }
    : { exportable: SCI_SYNC_OBJ, pNext: { VkExportSemaphoreSciSyncInfoNV: { pAttributes } } };
}

/** An object that can be exported as an NvSciSyncObj. */
export function sciSyncExportable(d: Device, kind: Kind): Variable {
  return kind.create(d, sciSyncOptions(d, kind));
}

export function newSciSyncObj(d: Device, kind: Kind): Variable {
  return kind.external(d).exportSciSyncObj(sciSyncExportable(d, kind));
}

/** The NvSciSyncFence of a new, submitted fence. */
export function newSciSyncFence(d: Device): Operand {
  const fence = sciSyncExportable(d, FENCE);
  FENCE.signal(d, fence);
  return d.fences.exportSciSyncFence(fence);
}

export function newPool(d: Device, handle: Operand): Variable {
  return d.create("SemaphoreSciSyncPoolNV", "semaphorePool", { handle });
}

/** The chain of a semaphore that comes from a pool. */
export function fromPool(d: Device, semaphorePool: Operand): Fields {
  return { VkSemaphoreSciSyncCreateInfoNV: { semaphorePool, pFence: d.program.memory(SCI_SYNC_FENCE_SIZE) } };
}

/** A binary semaphore that a submitted batch signals. */
export function signaled(d: Device, options?: ObjectOptions): Variable {
  const semaphore = d.binary(options);
  BINARY.signal(d, semaphore);
  return semaphore;
}

/** Keeps what is submitted next from starting. The correct program opens the gate at once. */
export function gate(d: Device, shut: boolean): readonly [Variable, number] {
  return [d.timeline(shut ? 0 : 1), 1];
}
