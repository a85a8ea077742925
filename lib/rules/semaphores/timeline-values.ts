/** Batches must carry a value for each semaphore that counts. */
import { findChained, isCutShort } from "../../capture/chain.ts";
import type { SyncOperation } from "../../core/work.ts";
import type { VkBindSparseInfo, VkSubmitInfo, VkTimelineSemaphoreSubmitInfo } from "../../generated/types.ts";
import { arrayBatchOf, semaphorePath } from "../../judge/field-paths.ts";
import { defineRule, type Handlers, perCommand, type Rule, type RuleContext } from "../../judge/rule.ts";
import type { Semaphore } from "../../vulkan/state/resources.ts";

function lookForValues(operation: SyncOperation<Semaphore>, { report }: RuleContext): void {
  const { object } = operation;
  const info = object.type === "timeline" ? arrayBatchOf(operation) : undefined;
  if (info === undefined || findChained(info, "VkTimelineSemaphoreSubmitInfo") || isCutShort(info)) return;
  const message = `${object} is a timeline semaphore, but the batch has no VkTimelineSemaphoreSubmitInfo.`;
  report(semaphorePath(operation), message, { related: object.created, objects: object });
}

function checkHasValues(operation: SyncOperation<Semaphore>, context: RuleContext): void {
  if (!operation.hasValue || operation.payload.rewindable) lookForValues(operation, context);
}

function batchOf({ base }: RuleContext): VkSubmitInfo | VkBindSparseInfo {
  return base as VkSubmitInfo | VkBindSparseInfo;
}

/** The counts may differ as long as all the semaphores are binary. */
function reportCount(kind: "wait" | "signal", values: VkTimelineSemaphoreSubmitInfo, context: RuleContext): void {
  const batch = batchOf(context);
  const handles = (kind === "wait" ? batch.pWaitSemaphores : batch.pSignalSemaphores) ?? [];
  const timeline = handles.map((handle) => context.model.semaphore(handle)).find((each) => each?.type === "timeline");
  if (timeline === undefined || timeline.device.lost) return;
  const [given, needed] = [`${kind}SemaphoreValueCount`, `${kind}SemaphoreCount`] as const;
  const message = `${given} is ${values[given]}, but ${needed} is ${batch[needed]}, and ${timeline} is a timeline semaphore.`;
  context.report(given, message, { objects: timeline });
}

const waitCount: Handlers = {
  VkTimelineSemaphoreSubmitInfo(values, context) {
    if (values.waitSemaphoreValueCount !== batchOf(context).waitSemaphoreCount) reportCount("wait", values, context);
  },
};

const signalCount: Handlers = {
  VkTimelineSemaphoreSubmitInfo(values, context) {
    if (values.signalSemaphoreValueCount !== batchOf(context).signalSemaphoreCount)
      reportCount("signal", values, context);
  },
};

const countText = {
  summary:
    "Where a batch waits on or signals a timeline semaphore, it needs one value for each semaphore of that array.",
  fix: "Give a value for every semaphore, in the same order. Those of binary semaphores are ignored.",
};

function d3d12Count(id: string, kind: "wait" | "signal"): Rule {
  const [valuesCount, count] = [`${kind}SemaphoreValuesCount`, `${kind}SemaphoreCount`] as const;
  return defineRule({
    id,
    summary: `VkD3D12FenceSubmitInfoKHR needs one ${kind} value for each semaphore that its batch ${kind === "wait" ? "waits on" : "signals"}.`,
    fix: "Give a value for every semaphore, in the same order. It is ignored where the payload is not a D3D12 fence.",
    on: {
      VkD3D12FenceSubmitInfoKHR(values, context) {
        const needed = batchOf(context)[count];
        if (values[valuesCount] === needed) return;
        context.report(valuesCount, `${valuesCount} is ${values[valuesCount]}, but the batch's ${count} is ${needed}.`);
      },
    },
  });
}

export const timelineValueRules: Rule[] = [
  ...perCommand(
    {
      vkQueueSubmit: "VUID-VkSubmitInfo-pWaitSemaphores-03239",
      vkQueueBindSparse: "VUID-VkBindSparseInfo-pWaitSemaphores-03246",
    },
    {
      summary: "A batch that uses a timeline semaphore needs a VkTimelineSemaphoreSubmitInfo.",
      fix: "Chain a VkTimelineSemaphoreSubmitInfo with the values to the batch. VkD3D12FenceSubmitInfoKHR does not replace it.",
      on: { counterWait: checkHasValues, counterSignal: checkHasValues },
    },
  ),
  ...perCommand(
    { vkQueueSubmit: "VUID-VkSubmitInfo-pNext-03240", vkQueueBindSparse: "VUID-VkBindSparseInfo-pNext-03247" },
    { ...countText, on: waitCount },
  ),
  ...perCommand(
    { vkQueueSubmit: "VUID-VkSubmitInfo-pNext-03241", vkQueueBindSparse: "VUID-VkBindSparseInfo-pNext-03248" },
    { ...countText, on: signalCount },
  ),
  d3d12Count("VUID-VkD3D12FenceSubmitInfoKHR-waitSemaphoreValuesCount-00079", "wait"),
  d3d12Count("VUID-VkD3D12FenceSubmitInfoKHR-signalSemaphoreValuesCount-00080", "signal"),
];
