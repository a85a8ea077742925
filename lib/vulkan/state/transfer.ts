/** One shape for the fourteen commands that import or export a payload. */

import type { Call, CommandName } from "../../core/call.ts";
import { VK_SEMAPHORE_IMPORT_TEMPORARY_BIT } from "../../generated/enums.ts";
import type { Pointee, U64 } from "../../generated/types.ts";
import { fenceTypes, type HandleTypes, semaphoreTypes } from "./handle-types.ts";
import type { SyncObject } from "./resources.ts";

export type Transport = "win32" | "descriptor" | "sciSync";

export interface Transfer {
  readonly direction: "import" | "export";
  readonly transport: Transport;
  /** The name of the parameter that holds the rest. */
  readonly parameter: string;
  readonly types: HandleTypes;
  readonly objectHandle: U64;
  /** Undefined if the handle is not one of the device's. */
  readonly object: SyncObject | undefined;
  readonly handleType: number;
  readonly temporary: boolean;
  /** The imported handle, descriptor or SciSync object. */
  readonly handle: U64;
  readonly name: Pointee<string>;
}

interface TransferInfo {
  semaphore?: U64;
  fence?: U64;
  handleType: number;
  flags?: number;
  handle?: U64;
  fd?: number;
  name?: Pointee<string>;
}

export const transferCommands = {
  vkImportSemaphoreWin32HandleKHR: ["import", "win32", "pImportSemaphoreWin32HandleInfo"],
  vkImportFenceWin32HandleKHR: ["import", "win32", "pImportFenceWin32HandleInfo"],
  vkImportSemaphoreFdKHR: ["import", "descriptor", "pImportSemaphoreFdInfo"],
  vkImportFenceFdKHR: ["import", "descriptor", "pImportFenceFdInfo"],
  vkImportSemaphoreSciSyncObjNV: ["import", "sciSync", "pImportSemaphoreSciSyncInfo"],
  vkImportFenceSciSyncFenceNV: ["import", "sciSync", "pImportFenceSciSyncInfo"],
  vkImportFenceSciSyncObjNV: ["import", "sciSync", "pImportFenceSciSyncInfo"],
  vkGetSemaphoreWin32HandleKHR: ["export", "win32", "pGetWin32HandleInfo"],
  vkGetFenceWin32HandleKHR: ["export", "win32", "pGetWin32HandleInfo"],
  vkGetSemaphoreFdKHR: ["export", "descriptor", "pGetFdInfo"],
  vkGetFenceFdKHR: ["export", "descriptor", "pGetFdInfo"],
  vkGetSemaphoreSciSyncObjNV: ["export", "sciSync", "pGetSciSyncInfo"],
  vkGetFenceSciSyncFenceNV: ["export", "sciSync", "pGetSciSyncHandleInfo"],
  vkGetFenceSciSyncObjNV: ["export", "sciSync", "pGetSciSyncHandleInfo"],
} as const satisfies Partial<Record<CommandName, readonly [Transfer["direction"], Transport, string]>>;

export type TransferCommand = keyof typeof transferCommands;

/** Undefined for any other command, and if the arguments could not be read. The call must be open. */
export function transferOf(call: Call): Transfer | undefined {
  if (!(call.name in transferCommands)) return undefined;
  const [direction, transport, parameter] = transferCommands[call.name as TransferCommand];
  const info = (call.arguments as unknown as Record<string, Pointee<TransferInfo>>)[parameter];
  if (!info) return undefined;
  const isSemaphore = info.semaphore !== undefined;
  const objectHandle = info.semaphore ?? info.fence ?? 0;
  return {
    direction,
    transport,
    parameter,
    types: isSemaphore ? semaphoreTypes : fenceTypes,
    objectHandle,
    object: (isSemaphore ? call.device?.semaphores : call.device?.fences)?.get(objectHandle),
    handleType: info.handleType,
    // The fences' flag is the same bit.
    temporary: ((info.flags ?? 0) & VK_SEMAPHORE_IMPORT_TEMPORARY_BIT) !== 0,
    handle: info.handle ?? info.fd ?? 0,
    name: "name" in info ? info.name : null,
  };
}
