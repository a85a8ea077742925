/** The effects of the three commands that submit batches. */
import { findChained, isCutShort } from "../../capture/chain.ts";
import { addMutexOperation, beginBatch, endBatch } from "../../core/batching.ts";
import type { Call } from "../../core/call.ts";
import type { Batch } from "../../core/work.ts";
import { VK_SUBMIT_PROTECTED_BIT } from "../../generated/enums.ts";
import type {
  U64,
  VkBindSparseInfo,
  VkCommandBufferSubmitInfo,
  VkD3D12FenceSubmitInfoKHR,
  VkSemaphoreSubmitInfo,
  VkSubmitInfo,
  VkSubmitInfo2,
  VkTimelineSemaphoreSubmitInfo,
} from "../../generated/types.ts";
import type { Device } from "../state/device.ts";
import type { Semaphore } from "../state/resources.ts";
import { type Effects, NONE } from "./effect.ts";
import { type OperationListener, UNHEARD } from "./operation-events.ts";
import { ALL_STAGES, addExecution, addFence, addSignal, addWait } from "./operations.ts";

type Fill<Info> = (listener: OperationListener, batch: Batch, device: Device, info: Info) => void;

type ArrayBatch = VkSubmitInfo | VkBindSparseInfo;

/** A D3D12 fence value counts only where the current payload is a D3D12 fence, and gives way to a timeline's own value. */
function valuesFor(
  semaphore: Semaphore,
  info: ArrayBatch,
  timelineValues: VkTimelineSemaphoreSubmitInfo | undefined,
): VkTimelineSemaphoreSubmitInfo | VkD3D12FenceSubmitInfoKHR | undefined {
  if (timelineValues !== undefined && semaphore.type === "timeline") return timelineValues;
  return semaphore.payload.rewindable ? findChained(info, "VkD3D12FenceSubmitInfoKHR") : undefined;
}

function addWaits(
  listener: OperationListener,
  batch: Batch,
  device: Device,
  info: ArrayBatch,
  timelineValues: VkTimelineSemaphoreSubmitInfo | undefined,
  stages: readonly number[],
): void {
  const handles = info.pWaitSemaphores ?? NONE;
  for (let i = 0; i < handles.length; i++) {
    const semaphore = device.semaphores.get(handles[i] as U64);
    if (semaphore === undefined) continue;
    const value = valuesFor(semaphore, info, timelineValues)?.pWaitSemaphoreValues?.[i];
    addWait(listener, batch, semaphore, i, value, stages[i] ?? ALL_STAGES);
  }
}

function addSignals(
  listener: OperationListener,
  batch: Batch,
  device: Device,
  info: ArrayBatch,
  timelineValues: VkTimelineSemaphoreSubmitInfo | undefined,
): void {
  const handles = info.pSignalSemaphores ?? NONE;
  for (let i = 0; i < handles.length; i++) {
    const semaphore = device.semaphores.get(handles[i] as U64);
    if (semaphore === undefined) continue;
    const value = valuesFor(semaphore, info, timelineValues)?.pSignalSemaphoreValues?.[i];
    addSignal(listener, batch, semaphore, i, value, ALL_STAGES);
  }
}

function addCommandBuffer(listener: OperationListener, batch: Batch, device: Device, handle: U64, index: number): void {
  const buffer = batch.call.process.commandBuffers.get(handle);
  if (buffer !== undefined && buffer.device === device) addExecution(listener, batch, buffer, index);
}

function addMutexes(
  kind: "lock" | "unlock",
  batch: Batch,
  device: Device,
  { pNext }: VkSubmitInfo | VkSubmitInfo2,
): void {
  for (const entry of pNext) {
    if (
      entry.name !== "VkWin32KeyedMutexAcquireReleaseInfoKHR" &&
      entry.name !== "VkWin32KeyedMutexAcquireReleaseInfoNV"
    )
      continue;
    const [handles, keys] =
      kind === "lock" ? [entry.pAcquireSyncs, entry.pAcquireKeys] : [entry.pReleaseSyncs, entry.pReleaseKeys];
    handles?.forEach((handle, i) => {
      const memory = device.memories.get(handle);
      if (memory) addMutexOperation(kind, batch, memory, i, keys?.[i] ?? 0, true);
    });
  }
}

function asksProtection(info: VkSubmitInfo): boolean | undefined {
  if (findChained(info, "VkProtectedSubmitInfo")?.protectedSubmit) return true;
  return isCutShort(info) ? undefined : false;
}

const fillSubmit: Fill<VkSubmitInfo> = (listener, batch, device, info) => {
  const values = findChained(info, "VkTimelineSemaphoreSubmitInfo");
  const hasMore = info.pNext.length > (values === undefined ? 0 : 1);
  if (hasMore) batch.isProtected = asksProtection(info);
  addWaits(listener, batch, device, info, values, info.pWaitDstStageMask ?? NONE);
  if (hasMore) addMutexes("lock", batch, device, info);
  const buffers = info.pCommandBuffers ?? NONE;
  for (let i = 0; i < buffers.length; i++) addCommandBuffer(listener, batch, device, buffers[i] as U64, i);
  if (hasMore) addMutexes("unlock", batch, device, info);
  addSignals(listener, batch, device, info, values);
};

function addInfos(
  add: typeof addWait,
  listener: OperationListener,
  batch: Batch,
  device: Device,
  infos: readonly VkSemaphoreSubmitInfo[],
): void {
  for (let i = 0; i < infos.length; i++) {
    const { semaphore: handle, value, stageMask } = infos[i] as VkSemaphoreSubmitInfo;
    const semaphore = device.semaphores.get(handle);
    if (semaphore) add(listener, batch, semaphore, i, semaphore.type === "timeline" ? value : undefined, stageMask);
  }
}

function addStripes(batch: Batch, device: Device, buffer: VkCommandBufferSubmitInfo): void {
  const stripes = findChained(buffer, "VkRenderPassStripeSubmitInfoARM")?.pStripeSemaphoreInfos;
  if (stripes) addInfos(addSignal, UNHEARD, batch, device, stripes);
}

const fillSubmit2: Fill<VkSubmitInfo2> = (listener, batch, device, info) => {
  const hasChain = info.pNext.length > 0;
  batch.isProtected = (info.flags & VK_SUBMIT_PROTECTED_BIT) !== 0;
  addInfos(addWait, listener, batch, device, info.pWaitSemaphoreInfos ?? NONE);
  if (hasChain) addMutexes("lock", batch, device, info);
  const buffers = info.pCommandBufferInfos ?? NONE;
  for (let i = 0; i < buffers.length; i++) addCommandBuffer(listener, batch, device, buffers[i]?.commandBuffer ?? 0, i);
  for (const buffer of buffers) if (buffer.pNext.length > 0) addStripes(batch, device, buffer);
  if (hasChain) addMutexes("unlock", batch, device, info);
  addInfos(addSignal, listener, batch, device, info.pSignalSemaphoreInfos ?? NONE);
};

const fillBindSparse: Fill<VkBindSparseInfo> = (listener, batch, device, info) => {
  const values = findChained(info, "VkTimelineSemaphoreSubmitInfo");
  addWaits(listener, batch, device, info, values, NONE);
  addSignals(listener, batch, device, info, values);
};

function submit<Info>(
  listener: OperationListener,
  call: Call,
  device: Device,
  infos: readonly Info[],
  fill: Fill<Info>,
  fenceHandle: U64,
): void {
  if (call.queue === undefined || device.lost) return;
  const fence = fenceHandle === 0 ? undefined : device.fences.get(fenceHandle);
  // A fence needs a batch to end, even an empty one.
  const count = infos.length === 0 && fence !== undefined ? 1 : infos.length;
  for (let i = 0; i < count; i++) {
    const batch = beginBatch(call.queue.lane, call, i);
    if (i < infos.length) fill(listener, batch, device, infos[i] as Info);
    if (fence !== undefined && i === count - 1) addFence(listener, batch, fence, 0);
    endBatch(batch);
  }
}

export const submissionEffects: Effects = {
  vkQueueSubmit: {
    begin: (args, call, device, listener) =>
      submit(listener, call, device, args.pSubmits ?? NONE, fillSubmit, args.fence),
  },
  vkQueueSubmit2: {
    begin: (args, call, device, listener) =>
      submit(listener, call, device, args.pSubmits ?? NONE, fillSubmit2, args.fence),
  },
  vkQueueBindSparse: {
    begin: (args, call, device, listener) =>
      submit(listener, call, device, args.pBindInfo ?? NONE, fillBindSparse, args.fence),
  },
};
