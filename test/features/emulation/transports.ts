/** The handle types that share a payload by reference. */
import {
  D3D12_FENCE,
  type Device,
  FD,
  FENCE_SCI_SYNC_OBJ,
  OPAQUE_FD,
  OPAQUE_KMT,
  OPAQUE_WIN32,
  type Operand,
  SCI_SYNC,
  SCI_SYNC_OBJ,
  type Variable,
  WIN32,
} from "../../support/index.ts";
import type { External } from "../../support/vulkan/external.ts";

export const EVERYTHING = [WIN32, FD, SCI_SYNC];

export interface Transport {
  name: string;
  exportable: number;
  give(from: External, object: Operand): Variable;
  take(into: External, object: Operand, handle: Operand, flags?: number): Variable;
}

function win32(name: string, type: number): Transport {
  return {
    name,
    exportable: type,
    give: (from, object) => from.exportWin32(object, type),
    take: (into, object, handle, flags) => into.importWin32(object, handle, type, flags),
  };
}

function sciSync(exportable: number): Transport {
  return {
    name: "an NvSciSyncObj",
    exportable,
    give: (from, object) => from.exportSciSyncObj(object),
    take: (into, object, handle) => into.importSciSyncObj(object, handle),
  };
}

export const NT = win32("an NT handle", OPAQUE_WIN32);
export const KMT = win32("a KMT value", OPAQUE_KMT);
export const D3D12 = win32("a D3D12 fence", D3D12_FENCE);
export const DESCRIPTOR: Transport = {
  name: "a descriptor",
  exportable: OPAQUE_FD,
  give: (from, object) => from.exportFd(object),
  take: (into, object, handle, flags) => into.importFd(object, handle, OPAQUE_FD, flags),
};
export const SCI_SYNC_SEMAPHORE = sciSync(SCI_SYNC_OBJ);
export const SCI_SYNC_FENCE = sciSync(FENCE_SCI_SYNC_OBJ);

export type Kind = "binary" | "timeline" | "fence";

/** An object of `a`, and one of `b` that has imported its payload. */
export function share(kind: Kind, a: Device, b: Device, transport = NT, flags = 0): [Variable, Variable] {
  const create = (d: Device, exportable?: number) =>
    kind === "timeline" ? d.timeline(0, { exportable }) : d[kind]({ exportable });
  const side = kind === "fence" ? "fences" : "semaphores";
  const [ours, theirs] = [create(a, transport.exportable), create(b)];
  transport.take(b[side], theirs, transport.give(a[side], ours), flags);
  return [ours, theirs];
}
