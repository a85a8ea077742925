import { constants } from "../generated/layouts.ts";

type WithoutPrefix<T> = { [K in keyof T as K extends `VK_${infer Rest}` ? Rest : never]: T[K] };

/** Every declared constant: `VK.TIMEOUT`, `VK.FENCE_CREATE_SIGNALED_BIT`. */
export const VK = Object.fromEntries(
  Object.entries(constants).map(([name, value]) => [name.replace(/^VK_/, ""), value]),
) as WithoutPrefix<typeof constants>;

export const FOREVER = 2n ** 64n - 1n;

/** An address at which nothing is mapped, not even by AddressSanitizer, and a handle that nobody created. */
export const WILD = 0x2dea_dbee_f000n;

/** Semaphores and fences number these handle types alike. */
export const OPAQUE_FD = VK.EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;
export const OPAQUE_WIN32 = VK.EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_BIT;
export const OPAQUE_KMT = VK.EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT;

export const D3D12_FENCE = VK.EXTERNAL_SEMAPHORE_HANDLE_TYPE_D3D12_FENCE_BIT;
export const SYNC_FD = VK.EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT;
export const SCI_SYNC_OBJ = VK.EXTERNAL_SEMAPHORE_HANDLE_TYPE_SCI_SYNC_OBJ_BIT_NV;

export const FENCE_SYNC_FD = VK.EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT;
export const FENCE_SCI_SYNC_OBJ = VK.EXTERNAL_FENCE_HANDLE_TYPE_SCI_SYNC_OBJ_BIT_NV;
export const FENCE_SCI_SYNC_FENCE = VK.EXTERNAL_FENCE_HANDLE_TYPE_SCI_SYNC_FENCE_BIT_NV;

/** The import flag of semaphores and of fences. */
export const TEMPORARY = VK.SEMAPHORE_IMPORT_TEMPORARY_BIT;

export function apiVersion(major: number, minor: number, variant = 0): number {
  return (variant << 29) | (major << 22) | (minor << 12);
}
