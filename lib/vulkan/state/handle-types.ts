/** The kinds of external handle. Semaphores and fences have much the same ones, under different bits. */
import { enumName, flagNames, isEnumValue } from "../../capture/names.ts";
import * as Vk from "../../generated/enums.ts";
import type { EnumName } from "../../generated/walk.ts";
import { Semaphore, type SyncObject } from "./resources.ts";

export class HandleTypes {
  readonly noun: "semaphore" | "fence";
  readonly objectType: number;
  private readonly enumName: EnumName;
  readonly opaqueFd = Vk.VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;
  readonly opaqueWin32 = Vk.VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_BIT;
  readonly kmt = Vk.VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT;
  /** The one type that copies a payload, where the others refer to it. */
  readonly syncFd: number;
  readonly sciSyncObject: number;
  /** Fences have no such type. */
  readonly d3d12: number | undefined;
  readonly nt: readonly number[];
  readonly win32: readonly number[];
  readonly descriptors: readonly number[];
  readonly sciSync: readonly number[];

  constructor(noun: "semaphore" | "fence") {
    const semaphore = noun === "semaphore";
    this.noun = noun;
    this.objectType = semaphore ? Vk.VK_OBJECT_TYPE_SEMAPHORE : Vk.VK_OBJECT_TYPE_FENCE;
    this.enumName = semaphore ? "VkExternalSemaphoreHandleTypeFlagBits" : "VkExternalFenceHandleTypeFlagBits";
    this.syncFd = semaphore
      ? Vk.VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT
      : Vk.VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT;
    this.sciSyncObject = semaphore
      ? Vk.VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SCI_SYNC_OBJ_BIT_NV
      : Vk.VK_EXTERNAL_FENCE_HANDLE_TYPE_SCI_SYNC_OBJ_BIT_NV;
    this.d3d12 = semaphore ? Vk.VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_D3D12_FENCE_BIT : undefined;
    this.nt = this.d3d12 === undefined ? [this.opaqueWin32] : [this.opaqueWin32, this.d3d12];
    this.win32 = [...this.nt, this.kmt];
    this.descriptors = [this.opaqueFd, this.syncFd];
    this.sciSync = [this.sciSyncObject, ...(semaphore ? [] : [Vk.VK_EXTERNAL_FENCE_HANDLE_TYPE_SCI_SYNC_FENCE_BIT_NV])];
  }

  isKnown(type: number): boolean {
    return isEnumValue(this.enumName, type);
  }

  name(type: number): string {
    return enumName(this.enumName, type);
  }

  names(types: number): string {
    return flagNames(this.enumName, types);
  }
}

export const semaphoreTypes = new HandleTypes("semaphore");
export const fenceTypes = new HandleTypes("fence");

export function handleTypesOf(object: SyncObject): HandleTypes {
  return object instanceof Semaphore ? semaphoreTypes : fenceTypes;
}
