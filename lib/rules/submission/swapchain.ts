/** Acquiring and presenting images. */
import { findChained } from "../../capture/chain.ts";
import type { U64, VkPresentIdKHR } from "../../generated/types.ts";
import { defineRule, perCommand, type Rule, type RuleContext } from "../../judge/rule.ts";
import { certainUse, reportUse } from "../lifetime/in-use.ts";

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
      const use = certainUse(semaphore);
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
