/** Where an operation stands among its call's arguments. */
import { findChained } from "../capture/chain.ts";
import type { Operation } from "../core/work.ts";
import type { VkBindSparseInfo, VkSubmitInfo } from "../generated/types.ts";

/** The struct that an operation of vkQueueSubmit or vkQueueBindSparse came from. */
export function arrayBatchOf({ batch }: Operation): VkSubmitInfo | VkBindSparseInfo | undefined {
  const { name, arguments: args } = batch.call.invocation;
  if (name === "vkQueueSubmit") return args.pSubmits?.[batch.index];
  return name === "vkQueueBindSparse" ? args.pBindInfo?.[batch.index] : undefined;
}

function batchPath({ batch }: Operation): string {
  return `${batch.call.name === "vkQueueBindSparse" ? "pBindInfo" : "pSubmits"}[${batch.index}]`;
}

function side({ kind }: Operation): string {
  return kind === "wait" ? "Wait" : "Signal";
}

function infoPath(operation: Operation): string {
  return `${batchPath(operation)}.p${side(operation)}SemaphoreInfos[${operation.index}]`;
}

export function semaphorePath(operation: Operation): string {
  const { name } = operation.batch.call;
  if (name === "vkQueuePresentKHR") return `pPresentInfo->pWaitSemaphores[${operation.index}]`;
  if (name === "vkQueueSubmit2") return `${infoPath(operation)}.semaphore`;
  return `${batchPath(operation)}.p${side(operation)}Semaphores[${operation.index}]`;
}

export function valuePath(operation: Operation): string {
  const info = arrayBatchOf(operation);
  if (info === undefined) return `${infoPath(operation)}.value`;
  const struct = findChained(info, "VkTimelineSemaphoreSubmitInfo")?.name ?? "VkD3D12FenceSubmitInfoKHR";
  return `${batchPath(operation)}.pNext<${struct}>.p${side(operation)}SemaphoreValues[${operation.index}]`;
}

export function stagePath(operation: Operation): string {
  if (operation.batch.call.name === "vkQueueSubmit2") return `${infoPath(operation)}.stageMask`;
  return `${batchPath(operation)}.pWaitDstStageMask[${operation.index}]`;
}

export function commandBufferPath(operation: Operation): string {
  const { index, batch } = operation;
  const field =
    batch.call.name === "vkQueueSubmit2" ? `pCommandBufferInfos[${index}].commandBuffer` : `pCommandBuffers[${index}]`;
  return `${batchPath(operation)}.${field}`;
}

export function fencePath({ batch, index }: Operation): string {
  const isPresent = batch.call.name === "vkQueuePresentKHR";
  return isPresent ? `pPresentInfo->pNext<VkSwapchainPresentFenceInfoKHR>.pFences[${index}]` : "fence";
}
