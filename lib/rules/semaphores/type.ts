/** Some commands take only timeline semaphores, and some only binary ones. */
import type { Pointee, U64 } from "../../generated/types.ts";
import { type Rule, type RuleContext, siblings } from "../../judge/rule.ts";
import type { Semaphore } from "../../vulkan/state/resources.ts";

type Type = Semaphore["type"];

function check(type: Type, handle: U64, field: string, index: number, context: RuleContext): void {
  const semaphore = context.model.semaphore(handle);
  if (semaphore === undefined || semaphore.type === type) return;
  context.report(index < 0 ? field : `${field}[${index}]`, `${semaphore} is a ${semaphore.type} semaphore.`, {
    related: semaphore.created,
    objects: semaphore,
  });
}

function mustBe(type: Type): (info: { semaphore: U64 }, context: RuleContext) => void {
  return ({ semaphore }, context) => check(type, semaphore, "semaphore", -1, context);
}

const timeline = mustBe("timeline");
const binary = mustBe("binary");

function each(type: Type, field: string, handles: Pointee<readonly U64[]>, context: RuleContext): void {
  for (let i = 0; handles && i < handles.length; i++) check(type, handles[i] as U64, field, i, context);
}

const MAKE_TIMELINE = "Create the semaphore with a VkSemaphoreTypeCreateInfo of VK_SEMAPHORE_TYPE_TIMELINE.";

export const semaphoreTypeRules: Rule[] = [
  ...siblings(
    {
      summary: "The host can signal, wait on and read only timeline semaphores.",
      fix: `${MAKE_TIMELINE} Or use a fence.`,
    },
    {
      "VUID-vkGetSemaphoreCounterValue-semaphore-03255": { vkGetSemaphoreCounterValue: timeline },
      "VUID-VkSemaphoreSignalInfo-semaphore-03257": { VkSemaphoreSignalInfo: timeline },
      "VUID-VkSemaphoreWaitInfo-pSemaphores-03256": {
        VkSemaphoreWaitInfo: (info, context) => each("timeline", "pSemaphores", info.pSemaphores, context),
      },
    },
  ),
  ...siblings(
    { summary: "A SciSync object can be the payload only of a timeline semaphore.", fix: MAKE_TIMELINE },
    {
      "VUID-VkImportSemaphoreSciSyncInfoNV-semaphore-05127": { VkImportSemaphoreSciSyncInfoNV: timeline },
      "VUID-VkSemaphoreGetSciSyncInfoNV-semaphore-05123": { VkSemaphoreGetSciSyncInfoNV: timeline },
    },
  ),
  ...siblings(
    {
      summary: "Acquiring and presenting take only binary semaphores.",
      fix: "Use a binary semaphore here, and bridge to the timeline in a submission.",
    },
    {
      "VUID-vkAcquireNextImageKHR-semaphore-03265": { vkAcquireNextImageKHR: binary },
      "VUID-VkAcquireNextImageInfoKHR-semaphore-03266": { VkAcquireNextImageInfoKHR: binary },
      "VUID-vkQueuePresentKHR-pWaitSemaphores-03267": {
        VkPresentInfoKHR: (info, context) => each("binary", "pWaitSemaphores", info.pWaitSemaphores, context),
      },
    },
  ),
];
