/** The effects of creating swapchains, and of acquiring and presenting their images. */
import { findChained } from "../../capture/chain.ts";
import { beginBatch, endBatch } from "../../core/batching.ts";
import type { Call } from "../../core/call.ts";
import { closeLane, finish } from "../../core/progress.ts";
import type { Batch } from "../../core/work.ts";
import {
  VK_ERROR_PRESENT_TIMING_QUEUE_FULL_EXT,
  VK_ERROR_VALIDATION_FAILED,
  VK_PRESENT_MODE_SHARED_CONTINUOUS_REFRESH_KHR,
  VK_PRESENT_MODE_SHARED_DEMAND_REFRESH_KHR,
} from "../../generated/enums.ts";
import type { Pointee, U64, VkPresentInfoKHR, VkSwapchainCreateInfoKHR } from "../../generated/types.ts";
import type { Device } from "../state/device.ts";
import { Image, Presentation, Swapchain } from "../state/swapchain.ts";
import { destroy } from "./device-objects.ts";
import { type Effects, NONE } from "./effect.ts";
import { type OperationListener, UNHEARD } from "./operation-events.ts";
import { ALL_STAGES, addAcquireSignal, addFence, addWait } from "./operations.ts";

const MAX_AWAITABLE = 64;

function createSwapchains(infos: readonly Pointee<VkSwapchainCreateInfoKHR>[], call: Call, device: Device): void {
  call.output?.forEach((handle, i) => {
    const swapchain = new Swapchain(handle, call, device);
    const mode = infos[i]?.presentMode;
    swapchain.sharesImage =
      mode === VK_PRESENT_MODE_SHARED_DEMAND_REFRESH_KHR || mode === VK_PRESENT_MODE_SHARED_CONTINUOUS_REFRESH_KHR;
    device.swapchains.set(handle, swapchain);
  });
}

/** The old swapchains are retired even if the new ones cannot be created, unless the call never reaches the driver. */
function retire(infos: readonly Pointee<VkSwapchainCreateInfoKHR>[], call: Call, device: Device): void {
  const olds = infos.flatMap((info) => device.swapchains.get(info?.oldSwapchain ?? 0) ?? []);
  call.settle = () => {
    if (call.result !== VK_ERROR_VALIDATION_FAILED) for (const old of olds) old.retiredBy = call;
  };
}

function release(present: Presentation | undefined): void {
  if (present !== undefined)
    present.swapchain.releasedPresents = Math.max(present.swapchain.releasedPresents, present.number);
}

function acquire(handles: Pointee<{ swapchain: U64; semaphore: U64; fence: U64 }>, call: Call, device: Device): void {
  const swapchain = device.swapchains.get(handles?.swapchain ?? 0);
  const index = call.output?.[0];
  if (!handles || swapchain === undefined || typeof index !== "number") return;
  const image = swapchain.images.get(index) ?? new Image();
  swapchain.images.set(index, image);
  call.process.lanes.add(image.lane);
  image.acquiredBy = call;
  release(image.lastPresent);
  if (device.lost) return;

  const batch = beginBatch(image.lane, call, 0);
  batch.after = image.lastPresent?.batch;
  const semaphore = device.semaphores.get(handles.semaphore);
  if (semaphore) addAcquireSignal(batch, semaphore);
  const fence = device.fences.get(handles.fence);
  if (fence) addFence(UNHEARD, batch, fence, 0);
  endBatch(batch);
}

/** Hands the images over. Gives what takes them back. */
function presentImages(
  info: VkPresentInfoKHR,
  batch: Batch,
  device: Device,
): { presents: Presentation[]; undo: (() => void)[] } {
  const fences = findChained(info, "VkSwapchainPresentFenceInfoKHR")?.pFences;
  const ids = (findChained(info, "VkPresentIdKHR") ?? findChained(info, "VkPresentId2KHR"))?.pPresentIds;
  const presents: Presentation[] = [];
  const undo: (() => void)[] = [];
  info.pSwapchains?.forEach((handle, i) => {
    const swapchain = device.swapchains.get(handle);
    const index = info.pImageIndices?.[i] ?? -1;
    const image = swapchain?.images.get(index);
    if (swapchain === undefined || image === undefined) return;
    const { acquiredBy, lastPresent } = image;
    undo.unshift(() => Object.assign(image, { acquiredBy, lastPresent }));
    image.lastPresent = new Presentation(swapchain, index, batch);
    image.lastPresent.fenced = Boolean(fences?.[i]);
    image.lastPresent.presentId = ids?.[i] ?? 0;
    if (swapchain.sharesImage) release(image.lastPresent);
    else image.acquiredBy = undefined;
    presents.push(image.lastPresent);
  });
  return { presents, undo };
}

function present(info: VkPresentInfoKHR, call: Call, device: Device, listener: OperationListener): void {
  if (call.queue === undefined || device.lost) return;
  const batch = beginBatch(call.queue.lane, call, 0);
  const { presents, undo } = presentImages(info, batch, device);
  info.pWaitSemaphores?.forEach((handle, i) => {
    const semaphore = device.semaphores.get(handle);
    if (semaphore === undefined) return;
    const { state } = semaphore.payload;
    addWait(listener, batch, semaphore, i, undefined, ALL_STAGES);
    if (state.counts) return;
    const { presentation } = state;
    state.presentation = presents[0];
    undo.unshift(() => Object.assign(state, { presentation }));
  });
  findChained(info, "VkSwapchainPresentFenceInfoKHR")?.pFences?.forEach((handle, i) => {
    const fence = device.fences.get(handle);
    if (fence) addFence(listener, batch, fence, i);
  });
  endBatch(batch);
  for (const each of presents) {
    const { awaitable } = each.swapchain;
    if (each.presentId === 0) continue;
    if (awaitable.push(each) > MAX_AWAITABLE) awaitable.shift();
    undo.unshift(() => awaitable.at(-1) === each && awaitable.pop());
  }
  call.settle = (succeeded) => {
    // With a full timing queue the waits happen, but the program may present the same images again.
    if (!succeeded || call.result === VK_ERROR_PRESENT_TIMING_QUEUE_FULL_EXT) for (const step of undo) step();
  };
}

/** The present with this id has been shown, and so those before it are over. */
function presentShown(swapchain: Swapchain | undefined, id: U64): void {
  const awaitable = swapchain?.awaitable ?? [];
  for (const each of awaitable.splice(0, awaitable.findLastIndex(({ presentId }) => presentId <= id) + 1)) {
    release(each);
    finish(each.batch);
  }
}

export const presentationEffects: Effects = {
  vkCreateSwapchainKHR: {
    begin: (args, call, device) => retire([args.pCreateInfo], call, device),
    end: (args, call, device) => createSwapchains([args.pCreateInfo], call, device),
  },
  vkCreateSharedSwapchainsKHR: {
    begin: (args, call, device) => retire(args.pCreateInfos ?? NONE, call, device),
    end: (args, call, device) => createSwapchains(args.pCreateInfos ?? NONE, call, device),
  },
  vkDestroySwapchainKHR: {
    begin: (args, call, device) =>
      destroy(device.swapchains, args.swapchain, call, (swapchain) => {
        swapchain.retiredBy = call;
        for (const { batch } of swapchain.lastPresents()) if (batch.resolved) finish(batch);
        // No idle wait will find its acquires any more.
        for (const { lane } of swapchain.images.values()) closeLane(lane, call.process);
      }),
  },
  vkAcquireNextImageKHR: { end: acquire },
  vkAcquireNextImage2KHR: { end: (args, call, device) => acquire(args.pAcquireInfo, call, device) },
  vkQueuePresentKHR: {
    begin({ pPresentInfo }, call, device, listener) {
      if (pPresentInfo) present(pPresentInfo, call, device, listener);
    },
  },
  vkReleaseSwapchainImagesKHR: {
    end({ pReleaseInfo }, _call, device) {
      for (const index of pReleaseInfo?.pImageIndices ?? NONE) {
        const image = device.swapchains.get(pReleaseInfo?.swapchain ?? 0)?.images.get(index);
        if (image) image.acquiredBy = undefined;
      }
    },
  },
  vkWaitForPresentKHR: {
    end: (args, _call, device) => presentShown(device.swapchains.get(args.swapchain), args.presentId),
  },
  vkWaitForPresent2KHR: {
    end: (args, _call, device) =>
      presentShown(device.swapchains.get(args.swapchain), args.pPresentWait2Info?.presentId ?? 0),
  },
};
