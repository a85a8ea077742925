/** What only some queues, or some memory, can do in a submission. */
import { flagNames } from "../../capture/names.ts";
import { VK_QUEUE_SPARSE_BINDING_BIT, VK_TIMEOUT } from "../../generated/enums.ts";
import { defineRule, type Rule, type RuleContext } from "../../judge/rule.ts";
import { hostWaitOf } from "../../vulkan/host-waits.ts";

function explainTimeout({ call, report }: RuleContext): void {
  const goals = hostWaitOf(call)?.goals.filter((goal) => goal.kind === "mutex");
  const goal =
    goals?.find(({ lock, before }) => before?.kind !== "unlock" || before.value !== lock.value) ?? goals?.[0];
  if (goal === undefined) return;
  const { lock, before } = goal;
  const last = before?.kind === "unlock" ? ` It was last seen released with key ${before.value}.` : "";
  const message = `The keyed mutex of ${lock.object} was not released with key ${lock.value} in time, so nothing was submitted.${last}`;
  report("", message, { related: before?.evidence, objects: lock.object });
}

export const queueRules: Rule[] = [
  defineRule({
    id: "VUID-vkQueueBindSparse-queuetype",
    summary: "Sparse binding needs a queue family that has it.",
    fix: "Use a queue whose family has VK_QUEUE_SPARSE_BINDING_BIT.",
    on: {
      vkQueueBindSparse(_args, { call: { queue }, report }) {
        if (queue?.capabilities === undefined || queue.capabilities & VK_QUEUE_SPARSE_BINDING_BIT) return;
        report("queue", `Queue family ${queue.family} has only ${flagNames("VkQueueFlagBits", queue.capabilities)}.`);
      },
    },
  }),
  defineRule({
    id: "VUID-VkWin32KeyedMutexAcquireReleaseInfoKHR-pAcquireSyncs-00081",
    summary: "Only memory that was imported from a Direct3D 11 texture has a keyed mutex.",
    fix: "Import the memory as VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D11_TEXTURE_BIT or its KMT twin. With Direct3D 12, share a fence.",
    on: {
      VkWin32KeyedMutexAcquireReleaseInfoKHR(info, { model, report }) {
        for (const field of ["pAcquireSyncs", "pReleaseSyncs"] as const) {
          info[field]?.forEach((handle, i) => {
            const memory = model.device?.memories.get(handle);
            if (memory === undefined || memory.mutex !== undefined) return;
            report(`${field}[${i}]`, `${memory} was not imported from a Direct3D 11 texture.`, {
              related: memory.created,
              objects: memory,
            });
          });
        }
      },
    },
  }),
  defineRule({
    id: "INTERLOCK-keyed-mutex-timeout",
    severity: "warning",
    summary: "A submission that returns VK_TIMEOUT did not get its keyed mutex, and has submitted nothing.",
    fix: "Acquire with the key that the other side releases with. Treat VK_TIMEOUT as a failure: its fence and semaphores will not be signalled.",
    during: ["vkQueueSubmit", "vkQueueSubmit2"],
    on: {
      returned(call, context) {
        if (call.result === VK_TIMEOUT) explainTimeout(context);
      },
    },
  }),
];
