/** The effects of signalling, waiting, polling and resetting on the host. */

import type { Call } from "../../core/call.ts";
import type { Payload } from "../../core/payload.ts";
import { clearSignal, distrust, finish, glimpse, reach, share, signalFromHost, waitIdle } from "../../core/progress.ts";
import type { Operation } from "../../core/work.ts";
import { VK_SEMAPHORE_WAIT_ANY_BIT } from "../../generated/enums.ts";
import type { U64, VkSemaphoreWaitInfo } from "../../generated/types.ts";
import type { Device } from "../state/device.ts";
import type { Fence } from "../state/resources.ts";
import { type Effects, NONE } from "./effect.ts";

const MAY_HAVE_SEEN = "ended a wait that does not tell which work had finished";

/** Also what an export that copies does to a fence. */
export function resetFence(fence: Fence, call: Call): void {
  fence.temporary = undefined;
  clearSignal(fence.permanent, call);
  fence.dropUses();
}

/** What a fence held when a wait for it began. Before that returns, another thread may reset it and submit it again. */
interface Awaited {
  readonly payload: Payload;
  readonly before: Operation | undefined;
  readonly signalCount: number;
}

function sawFence({ payload, before, signalCount }: Awaited, call: Call): void {
  const signal = before ?? payload.signal;
  // Of several signals that were submitted during the wait, it need not have been the last that ended it.
  if (before === undefined && payload.signalCount > signalCount + 1) glimpse(signal?.batch, call.that(MAY_HAVE_SEEN));
  else if (signal !== undefined) finish(signal.batch);
  else if ((payload.clearedBy?.number ?? 0) < call.number) distrust(payload, call);
}

function sawAnyFence(fences: readonly Awaited[], call: Call): void {
  if (fences.some(({ before, payload }) => before?.batch.finished && !payload.shared)) return;
  const candidates = fences.flatMap(({ before, payload }) => {
    const signal = before ?? payload.signal;
    return payload.shared || signal?.batch.resolved ? [signal] : [];
  });
  if (candidates.length === 1) finish(candidates[0]?.batch);
  else for (const signal of candidates) glimpse(signal?.batch, call.that(MAY_HAVE_SEEN));
}

function waitForFences(handles: readonly U64[], all: boolean, call: Call, device: Device): void {
  const fences: Awaited[] = [];
  for (let i = 0; i < handles.length; i++) {
    const payload = device.fences.get(handles[i] as U64)?.payload;
    if (payload !== undefined)
      fences[fences.length] = { payload, before: payload.signal, signalCount: payload.signalCount };
  }
  call.settle = (succeeded) => {
    if (!succeeded) return;
    if (!all && fences.length > 1) sawAnyFence(fences, call);
    else for (let i = 0; i < fences.length; i++) sawFence(fences[i] as Awaited, call);
  };
}

/** A wait for any of several ends for a reason that it does not tell, unless only one was possible. */
function waitedForAny(info: VkSemaphoreWaitInfo, call: Call, device: Device): void {
  const waits = (info.pSemaphores ?? NONE).flatMap((handle, i) => {
    const payload = device.semaphores.get(handle)?.payload;
    const value = info.pValues?.[i];
    return payload?.isCounting() && value !== undefined ? [{ payload, value }] : [];
  });
  if (waits.some(({ payload, value }) => payload.value >= value && !payload.shared)) return;
  const possible = waits.filter(({ payload, value }) => payload.shared || payload.promised >= value);
  for (const { payload, value } of possible) {
    if (possible.length === 1) reach(payload, value, call);
    else if (payload.value < value) glimpse(payload.signals.atLeast(value)?.batch, call.that(MAY_HAVE_SEEN));
  }
}

function waitedForAll({ pSemaphores, pValues }: VkSemaphoreWaitInfo, call: Call, device: Device): void {
  const handles = pSemaphores ?? NONE;
  for (let i = 0; i < handles.length; i++) {
    const payload = device.semaphores.get(handles[i] as U64)?.payload;
    const value = pValues?.[i];
    if (payload?.isCounting() && value !== undefined) reach(payload, value, call);
  }
}

/** The driver signals the semaphore at a time of its own choosing, as a party out of our sight would. */
function leaveToDriver(handle: U64, call: Call, device: Device): void {
  const semaphore = device.semaphores.get(handle);
  if (semaphore && !semaphore.payload.shared)
    share(semaphore.payload, call.that(`had the driver signal ${semaphore}`), true);
}

export const hostSyncEffects: Effects = {
  vkSignalSemaphore: {
    begin({ pSignalInfo }, call, device) {
      const payload = device.semaphores.get(pSignalInfo?.semaphore ?? 0)?.payload;
      if (pSignalInfo && payload?.isCounting()) signalFromHost(payload, pSignalInfo.value, call);
    },
  },
  vkWaitSemaphores: {
    end({ pWaitInfo }, call, device) {
      if (!pWaitInfo) return;
      const any = (pWaitInfo.flags & VK_SEMAPHORE_WAIT_ANY_BIT) !== 0 && pWaitInfo.semaphoreCount > 1;
      if (any) waitedForAny(pWaitInfo, call, device);
      else waitedForAll(pWaitInfo, call, device);
    },
  },
  vkGetSemaphoreCounterValue: {
    end({ semaphore }, call, device) {
      const payload = device.semaphores.get(semaphore)?.payload;
      const value = call.output?.[0];
      if (!payload?.isCounting() || value === undefined) return;
      reach(payload, value, call);
      if (payload.state.rewindable) payload.state.value = value;
    },
  },
  vkLatencySleepNV: {
    begin: (args, call, device) => leaveToDriver(args.pSleepInfo?.signalSemaphore ?? 0, call, device),
  },
  vkLatencySleepLegacyNV: { begin: (args, call, device) => leaveToDriver(args.signalSemaphore, call, device) },
  vkWaitForFences: {
    begin: (args, call, device) => waitForFences(args.pFences ?? NONE, args.waitAll !== 0, call, device),
  },
  vkGetFenceStatus: { begin: (args, call, device) => waitForFences([args.fence], true, call, device) },
  vkResetFences: {
    end({ pFences }, call, device) {
      const handles = pFences ?? NONE;
      for (let i = 0; i < handles.length; i++) {
        const fence = device.fences.get(handles[i] as U64);
        if (fence) resetFence(fence, call);
      }
    },
  },
  vkQueueWaitIdle: { begin: (_args, call) => waitIdle(call.queue ? [call.queue.lane] : NONE, call) },
  vkDeviceWaitIdle: { begin: (_args, call, device) => waitIdle(device.lanes(), call) },
};
