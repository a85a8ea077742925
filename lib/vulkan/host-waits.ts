/** What each Vulkan command waits for. */

import type { Call } from "../core/call.ts";
import { counterGoals, type Goal, type HostWait, laneGoals, payloadGoal } from "../core/host-wait.ts";
import { VK_SEMAPHORE_WAIT_ANY_BIT } from "../generated/enums.ts";
import type { NoteArguments, U64 } from "../generated/types.ts";
import { NONE } from "./effects/effect.ts";
import type { Device } from "./state/device.ts";
import type { Swapchain } from "./state/swapchain.ts";

/** A submission may block on its keyed mutexes, and on some drivers until its waits are over. */
function submissionGoals(call: Call): Goal[] {
  const goals: Goal[] = [];
  for (let batch = call.batch; batch?.call === call; batch = batch.next) {
    for (const lock of batch.operations())
      if (lock.kind === "lock") goals.push({ kind: "mutex", lock, before: lock.provider });
  }
  return goals.length > 0 ? goals : laneGoals([call.queue?.lane]);
}

function swapchainGoals(swapchain: Swapchain | undefined, presentId?: U64): Goal[] {
  if (swapchain === undefined) return [];
  if (presentId === undefined) return [{ kind: "image", swapchain }];
  const presents = swapchain.lastPresents().filter((present) => present.presentId <= presentId);
  return presents.map(({ batch }) => ({ kind: "batch", batch }));
}

function goalsOf(call: Call, device: Device): Goal[] | undefined {
  const { name, arguments: args } = call.invocation;
  switch (name) {
    case "vkWaitForFences":
      return (args.pFences ?? NONE).flatMap((handle, i) => payloadGoal(device.fences.get(handle), 0, `pFences[${i}]`));
    case "vkGetFenceStatus":
      return payloadGoal(device.fences.get(args.fence), 0, "fence");
    case "vkWaitSemaphores":
      return (args.pWaitInfo?.pSemaphores ?? NONE).flatMap((handle, i) =>
        payloadGoal(device.semaphores.get(handle), args.pWaitInfo?.pValues?.[i] ?? 0, `pWaitInfo->pSemaphores[${i}]`),
      );
    case "vkGetSemaphoreCounterValue":
      return counterGoals(device.semaphores.get(args.semaphore), "semaphore");
    case "vkQueueWaitIdle":
      return laneGoals([call.queue?.lane]);
    case "vkDeviceWaitIdle":
      return laneGoals(device.queues.map(({ lane }) => lane));
    case "vkQueueSubmit":
    case "vkQueueSubmit2":
    case "vkQueueBindSparse":
    case "vkQueuePresentKHR":
      return submissionGoals(call);
    case "vkAcquireNextImageKHR":
      return swapchainGoals(device.swapchains.get(args.swapchain));
    case "vkAcquireNextImage2KHR":
      return swapchainGoals(device.swapchains.get(args.pAcquireInfo?.swapchain ?? 0));
    case "vkWaitForPresentKHR":
      return swapchainGoals(device.swapchains.get(args.swapchain), args.presentId);
    case "vkWaitForPresent2KHR":
      return swapchainGoals(device.swapchains.get(args.swapchain), args.pPresentWait2Info?.presentId ?? 0);
    default:
      return undefined;
  }
}

/** A wait for semaphores or fences, as its arrays read now. */
export function changedWaitOf(call: Call, { handles, values }: NoteArguments["waitChanged"]): HostWait | undefined {
  const wait = hostWaitOf(call);
  const ofFences = call.name === "vkWaitForFences";
  const objects = ofFences ? call.device?.fences : call.device?.semaphores;
  const array = ofFences ? "pFences" : "pWaitInfo->pSemaphores";
  const goals = (handles ?? NONE).flatMap((each, i) =>
    payloadGoal(objects?.get(each), values?.[i] ?? 0, `${array}[${i}]`),
  );
  return wait && { ...wait, goals };
}

/** Undefined for a command that does not wait. The call must be open. */
export function hostWaitOf(call: Call): HostWait | undefined {
  const goals = call.device && goalsOf(call, call.device);
  if (goals === undefined) return undefined;
  const { name, arguments: args } = call.invocation;
  const any =
    (name === "vkWaitForFences" && args.waitAll === 0) ||
    (name === "vkWaitSemaphores" && ((args.pWaitInfo?.flags ?? 0) & VK_SEMAPHORE_WAIT_ANY_BIT) !== 0);
  return { call, goals, any };
}
