/** Acquiring and presenting images. */
import { orderOf } from "../../analysis/order.ts";
import { findChained } from "../../capture/chain.ts";
import type { Batch } from "../../core/work.ts";
import type { U64, VkPresentIdKHR, VkPresentInfoKHR } from "../../generated/types.ts";
import { defineRule, perCommand, type Rule, type RuleContext } from "../../judge/rule.ts";
import { reportUse } from "../lifetime/in-use.ts";

type AcquireCheck = (acquire: { swapchain: U64; semaphore: U64; fence: U64 }, context: RuleContext) => void;

function acquireRules(ids: readonly [string, string], summary: string, fix: string, check: AcquireCheck): Rule[] {
  return perCommand(
    { vkAcquireNextImageKHR: ids[0], vkAcquireNextImage2KHR: ids[1] },
    { summary, fix, on: { vkAcquireNextImageKHR: check, VkAcquireNextImageInfoKHR: check } },
  );
}

function checkPresentIds(feature: string): (ids: Pick<VkPresentIdKHR, "pPresentIds">, context: RuleContext) => void {
  return ({ pPresentIds }, { model, report }) => {
    const index = pPresentIds?.findIndex((id) => id !== 0) ?? -1;
    if (index >= 0 && !model.enabled(feature))
      report(`pPresentIds[${index}]`, `The id is ${pPresentIds?.[index]}, but ${feature} is not enabled.`);
  };
}

/** Whether it is certain that nothing puts a present after the signals of an acquire. */
function overtakes({ pWaitSemaphores }: VkPresentInfoKHR, acquire: Batch, { model, call }: RuleContext): boolean {
  const signal = acquire.firstOperation;
  const lane = call.queue?.lane;
  if (signal === undefined || lane === undefined || acquire.exposed) return false;
  const wait = signal.payload?.lastWait;
  if (wait?.provider === signal && wait.batch.lane === lane) return false;
  const isIndependent = (batch: Batch | undefined): boolean =>
    batch === undefined || (batch !== acquire && orderOf(batch, acquire) === "independent");
  return (
    isIndependent(lane.last) &&
    (pWaitSemaphores ?? []).every((handle) => {
      const payload = model.semaphore(handle)?.payload;
      // A wait with no signal in our sight is another rule's business.
      return (
        payload?.signal !== undefined &&
        !payload.shared &&
        !payload.signal.unseen &&
        isIndependent(payload.signal.batch)
      );
    })
  );
}

const ONE_A_FRAME =
  "Keep one acquire semaphore for each frame in flight, and wait for that frame's fence before using it again.";

export const swapchainRules: Rule[] = [
  ...acquireRules(
    ["VUID-vkAcquireNextImageKHR-swapchain-01285", "VUID-VkAcquireNextImageInfoKHR-swapchain-01675"],
    "Images cannot be acquired from a swapchain that has been replaced.",
    "Acquire from the new swapchain.",
    (acquire, { model, report }) => {
      const swapchain = model.device?.swapchains.get(acquire.swapchain);
      if (swapchain?.retiredBy === undefined) return;
      report("swapchain", `${swapchain} is retired.`, {
        related: swapchain.retiredBy.that("named it as oldSwapchain"),
        objects: swapchain,
      });
    },
  ),
  ...acquireRules(
    ["VUID-vkAcquireNextImageKHR-semaphore-01286", "VUID-VkAcquireNextImageInfoKHR-semaphore-01288"],
    "The semaphore of an acquire must be unsignalled.",
    "Submit a wait on it after every successful acquire, also when the result was VK_SUBOPTIMAL_KHR.",
    (acquire, { model, report }) => {
      const semaphore = model.semaphore(acquire.semaphore);
      const signal = semaphore?.payload.shared ? undefined : semaphore?.payload.signal;
      if (signal)
        report("semaphore", `Nothing has waited on the last signal of ${semaphore}.`, {
          related: signal.evidence,
          objects: semaphore,
        });
    },
  ),
  ...acquireRules(
    ["VUID-vkAcquireNextImageKHR-semaphore-01779", "VUID-VkAcquireNextImageInfoKHR-semaphore-01781"],
    "The semaphore of an acquire must have no pending wait or signal.",
    ONE_A_FRAME,
    (acquire, context) => {
      const semaphore = context.model.semaphore(acquire.semaphore);
      if (semaphore?.type !== "binary" || (semaphore.payload.signal && !semaphore.payload.shared)) return;
      const { presentation } = semaphore.payload;
      const use = semaphore.pendingUse();
      if (use?.batch !== presentation?.batch || !presentation?.released) reportUse("semaphore", use, context);
    },
  ),
  ...acquireRules(
    ["VUID-vkAcquireNextImageKHR-semaphore-01780", "VUID-VkAcquireNextImageInfoKHR-semaphore-01782"],
    "An acquire needs a semaphore or a fence, to tell when the image can be used.",
    "Pass a semaphore, and wait on it in the first submission that touches the image.",
    ({ semaphore, fence }, { report }) => {
      if (semaphore === 0 && fence === 0) report("semaphore", "Both semaphore and fence are VK_NULL_HANDLE.");
    },
  ),
  defineRule({
    id: "VUID-VkPresentInfoKHR-pImageIndices-01430",
    summary: "Only an acquired image can be presented. (Its layout is not checked.)",
    fix: "Present the index that the last successful acquire gave, once.",
    on: {
      VkPresentInfoKHR(info, { model, report }) {
        info.pSwapchains?.forEach((handle, i) => {
          const swapchain = model.device?.swapchains.get(handle);
          const index = info.pImageIndices?.[i];
          if (swapchain === undefined || index === undefined || swapchain.images.get(index)?.acquiredBy) return;
          const related = swapchain.images.get(index)?.lastPresent?.batch.call.that(`presented image ${index}`);
          report(`pImageIndices[${i}]`, `Image ${index} of ${swapchain} is not acquired.`, {
            related,
            objects: swapchain,
          });
        });
      },
    },
  }),
  defineRule({
    id: "INTERLOCK-acquire-not-awaited",
    severity: "warning",
    summary: "An acquired image may still be on the screen until the acquire's semaphore or fence is signalled.",
    fix: "Wait on the acquire's semaphore in the first submission that touches the image, or in the present. Or wait for its fence.",
    on: {
      VkPresentInfoKHR(info, context) {
        info.pSwapchains?.forEach((handle, i) => {
          const swapchain = context.model.device?.swapchains.get(handle);
          const index = info.pImageIndices?.[i] ?? -1;
          const image = swapchain?.images.get(index);
          const acquire = image?.acquiredBy && image.lane.last;
          if (!acquire || !overtakes(info, acquire, context)) return;
          const signalled = acquire.operations().map(({ object }) => object);
          const message = `Image ${index} of ${swapchain} is presented, but nothing before the present waits for ${signalled.join(" or ")}, which its acquire signals.`;
          context.report(`pImageIndices[${i}]`, message, {
            related: acquire.call.that(`acquired image ${index}`),
            objects: [swapchain, ...signalled],
          });
        });
      },
    },
  }),
  defineRule({
    id: "VUID-VkPresentInfoKHR-pSwapchain-09231",
    summary: "One present can name each swapchain once.",
    fix: "Present a swapchain's images in separate calls.",
    on: {
      VkPresentInfoKHR({ pSwapchains }, { model, report }) {
        const seen = new Set<U64>();
        pSwapchains?.forEach((handle, i) => {
          const swapchain = model.device?.swapchains.get(handle);
          if (swapchain && seen.has(handle))
            report(`pSwapchains[${i}]`, `${swapchain} is named twice.`, { objects: swapchain });
          seen.add(handle);
        });
      },
    },
  }),
  defineRule({
    id: "VUID-VkPresentInfoKHR-pNext-06235",
    summary: "Present ids need the presentId feature.",
    fix: "Enable presentId when creating the device.",
    on: { VkPresentIdKHR: checkPresentIds("presentId") },
  }),
  defineRule({
    id: "VUID-VkPresentInfoKHR-pNext-10821",
    summary: "The present ids of VkPresentId2KHR need the presentId2 feature.",
    fix: "Enable presentId2 when creating the device.",
    on: { VkPresentId2KHR: checkPresentIds("presentId2") },
  }),
  defineRule({
    id: "VUID-VkSwapchainPresentFenceInfoKHR-swapchainCount-07757",
    summary: "A present with fences needs one for each swapchain.",
    fix: "Give a fence, or VK_NULL_HANDLE, for every swapchain.",
    on: {
      VkPresentInfoKHR(info, { report }) {
        const count = findChained(info, "VkSwapchainPresentFenceInfoKHR")?.swapchainCount ?? info.swapchainCount;
        if (count === info.swapchainCount) return;
        report(
          "pNext<VkSwapchainPresentFenceInfoKHR>.swapchainCount",
          `swapchainCount is ${count}, but the present's is ${info.swapchainCount}.`,
        );
      },
    },
  }),
];
