/** A fence that is handed to a queue, an acquire or a present must be idle and unsignalled. */

import type { CommandName } from "../../core/call.ts";
import type { U64 } from "../../generated/types.ts";
import { fencePath } from "../../judge/field-paths.ts";
import { type Handlers, perCommand, type Rule, type RuleContext } from "../../judge/rule.ts";
import type { Fence } from "../../vulkan/state/resources.ts";
import { certainUse, reportUse, suspectUse } from "../lifetime/in-use.ts";

type Check = (fence: Fence, context: RuleContext) => ((field: string) => void) | undefined;

function wherever(check: Check): Handlers {
  const inAcquire = ({ fence: handle }: { fence: U64 }, context: RuleContext): void => {
    const fence = context.model.fence(handle);
    if (fence) check(fence, context)?.("fence");
  };
  return {
    fenceSignal: (signal, context) => check(signal.object, context)?.(fencePath(signal)),
    vkAcquireNextImageKHR: inAcquire,
    VkAcquireNextImageInfoKHR: inAcquire,
  };
}

const CREATED_SIGNALLED =
  "Reset the fence before its first use too, or create it without VK_FENCE_CREATE_SIGNALED_BIT.";

const signalledIds: Partial<Record<CommandName, string>> = {
  vkQueueSubmit: "VUID-vkQueueSubmit-fence-00063",
  vkQueueSubmit2: "VUID-vkQueueSubmit2-fence-04894",
  vkQueueBindSparse: "VUID-vkQueueBindSparse-fence-01113",
  vkQueuePresentKHR: "VUID-VkSwapchainPresentFenceInfoKHR-pFences-07758",
  vkAcquireNextImageKHR: "VUID-vkAcquireNextImageKHR-fence-01287",
  vkAcquireNextImage2KHR: "VUID-VkAcquireNextImageInfoKHR-fence-01289",
};

const pendingIds: Partial<Record<CommandName, string>> = {
  vkQueueSubmit: "VUID-vkQueueSubmit-fence-00064",
  vkQueueSubmit2: "VUID-vkQueueSubmit2-fence-04895",
  vkQueueBindSparse: "VUID-vkQueueBindSparse-fence-01114",
  vkQueuePresentKHR: "VUID-VkSwapchainPresentFenceInfoKHR-pFences-07759",
  vkAcquireNextImageKHR: "VUID-vkAcquireNextImageKHR-fence-10066",
  vkAcquireNextImage2KHR: "VUID-VkAcquireNextImageInfoKHR-fence-10067",
};

export const fenceRules: Rule[] = [
  ...perCommand(signalledIds, {
    summary: "A fence must be unsignalled when it is handed over to be signalled.",
    fix: "Reset the fence with vkResetFences before each use.",
    on: wherever((fence, { call, report }) => {
      const { signal, shared } = fence.payload;
      // Another holder of a shared payload may have reset it.
      if (signal === undefined || shared || certainUse(fence, call)) return undefined;
      return (field) =>
        report(
          field,
          `${fence} ${signal.batch.call === fence.creation ? "was created" : "has been"} signalled, and not reset since.`,
          {
            related: signal.evidence,
            objects: fence,
            fix: signal.batch.call === fence.creation ? CREATED_SIGNALLED : undefined,
          },
        );
    }),
  }),
  ...perCommand(pendingIds, {
    summary: "A fence can belong to only one piece of pending work.",
    fix: "Wait for the fence and reset it before using it again, or keep one fence for each frame in flight.",
    on: wherever((fence, context) => {
      // Of a private fence that has not been reset, the other rule is certain where this one could only warn.
      const use = (fence.payload.shared ? suspectUse : certainUse)(fence, context.call);
      return use && ((field) => reportUse(field, use, context));
    }),
  }),
];
