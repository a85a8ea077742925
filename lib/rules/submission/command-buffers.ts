/** Which command buffers a batch may hold. */

import type { Operation } from "../../core/work.ts";
import { VK_SUBMIT_PROTECTED_BIT } from "../../generated/enums.ts";
import { commandBufferPath } from "../../judge/field-paths.ts";
import { type Handlers, perCommand, type Rule, type RuleContext, siblings } from "../../judge/rule.ts";
import type { CommandBuffer } from "../../vulkan/state/resources.ts";
import { reportUse, suspectUse } from "../lifetime/in-use.ts";

type Execution = Operation<CommandBuffer>;

/** Blames a command buffer for what it got from its pool. */
function reportPool(execution: Execution, message: string, { report }: RuleContext): void {
  const { object } = execution;
  report(commandBufferPath(execution), message, { related: object.pool.created, objects: object });
}

function reportProtection(execution: Execution, context: RuleContext): void {
  const { object } = execution;
  const message = object.pool.isProtected
    ? `${object} is protected, but its batch is not.`
    : `The batch is protected, but ${object} is not.`;
  reportPool(execution, message, context);
}

function reportFamily(execution: Execution, context: RuleContext): void {
  const { object, batch } = execution;
  const message = `${object} is from a pool of queue family ${object.pool.family}, but the queue is of family ${batch.lane.queue?.family}.`;
  reportPool(execution, message, context);
}

function reportSecondary(execution: Execution, { report }: RuleContext): void {
  const { object } = execution;
  report(commandBufferPath(execution), `${object} is secondary.`, { related: object.created, objects: object });
}

const needsProtectedBatch: Handlers = {
  execute(execution, context) {
    if (execution.object.pool.isProtected && execution.batch.isProtected === false)
      reportProtection(execution, context);
  },
};

const needsProtectedBuffer: Handlers = {
  execute(execution, context) {
    if (execution.batch.isProtected && !execution.object.pool.isProtected) reportProtection(execution, context);
  },
};

function needProtectedQueue(field: string, { call, report }: RuleContext): void {
  const { queue } = call;
  if (queue?.isProtected === false)
    report(field, `The batch is protected, but ${queue} is not.`, { related: queue.created });
}

const protectionText = {
  summary: "Protected command buffers go into protected batches, and others into unprotected ones.",
  fix: "Submit the two kinds in separate batches. A command buffer is protected if its pool is.",
};

export const commandBufferRules: Rule[] = [
  ...perCommand(
    {
      vkQueueSubmit: "VUID-vkQueueSubmit-pCommandBuffers-00071",
      vkQueueSubmit2: "VUID-vkQueueSubmit2-commandBuffer-03875",
    },
    {
      summary: "A pending command buffer can be submitted again only if it was recorded for simultaneous use.",
      fix: "Wait for its last submission, keep one for each frame in flight, or begin it with VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT.",
      on: {
        execute(execution, context) {
          const use = execution.object.simultaneous ? undefined : suspectUse(execution.object, context.call);
          if (use) reportUse(commandBufferPath(execution), use, context);
        },
      },
    },
  ),
  ...perCommand(
    {
      vkQueueSubmit: "VUID-vkQueueSubmit-pCommandBuffers-00074",
      vkQueueSubmit2: "VUID-vkQueueSubmit2-commandBuffer-03878",
    },
    {
      summary: "A command buffer runs only on the queue family of its pool.",
      fix: "Keep a command pool for each queue family.",
      on: {
        execute(execution, context) {
          if (execution.object.pool.family !== execution.batch.lane.queue?.family) reportFamily(execution, context);
        },
      },
    },
  ),
  ...perCommand(
    {
      vkQueueSubmit: "VUID-VkSubmitInfo-pCommandBuffers-00075",
      vkQueueSubmit2: "VUID-VkCommandBufferSubmitInfo-commandBuffer-03890",
    },
    {
      summary: "Only primary command buffers can be submitted.",
      fix: "Run it from a primary command buffer, with vkCmdExecuteCommands.",
      on: {
        execute(execution, context) {
          if (execution.object.secondary) reportSecondary(execution, context);
        },
      },
    },
  ),
  ...perCommand(
    { vkQueueSubmit: "VUID-VkSubmitInfo-pNext-04120", vkQueueSubmit2: "VUID-VkSubmitInfo2-flags-03887" },
    { ...protectionText, on: needsProtectedBatch },
  ),
  ...perCommand(
    { vkQueueSubmit: "VUID-VkSubmitInfo-pNext-04148", vkQueueSubmit2: "VUID-VkSubmitInfo2-flags-03886" },
    { ...protectionText, on: needsProtectedBuffer },
  ),
  ...siblings(
    {
      summary: "A protected batch needs a protected queue.",
      fix: "Create the queue with VK_DEVICE_QUEUE_CREATE_PROTECTED_BIT, and get it with vkGetDeviceQueue2.",
    },
    {
      "VUID-vkQueueSubmit-queue-06448": {
        VkProtectedSubmitInfo(info, context) {
          if (info.protectedSubmit !== 0) needProtectedQueue("protectedSubmit", context);
        },
      },
      "VUID-vkQueueSubmit2-queue-06447": {
        VkSubmitInfo2(info, context) {
          if (info.flags & VK_SUBMIT_PROTECTED_BIT) needProtectedQueue("flags", context);
        },
      },
    },
  ),
];
