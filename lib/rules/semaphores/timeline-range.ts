/** The values that are in use on one timeline must lie within maxTimelineSemaphoreValueDifference of each other. */

import type { Evidence } from "../../core/call.ts";
import type { Payload } from "../../core/payload.ts";
import { distance } from "../../core/values.ts";
import type { SyncOperation } from "../../core/work.ts";
import type { U64 } from "../../generated/types.ts";
import { valuePath } from "../../judge/field-paths.ts";
import { defineRule, perCommand, type Rule, type RuleContext } from "../../judge/rule.ts";
import type { CounterOperation } from "../../vulkan/effects/operation-events.ts";
import type { Semaphore } from "../../vulkan/state/resources.ts";

const text = {
  summary:
    "A timeline value must be within maxTimelineSemaphoreValueDifference of the current value and of all pending ones.",
  fix: "Count in small steps, and look for a value that is uninitialized or a timestamp.",
};

interface Conflict {
  limit: U64;
  what: string;
  related?: Evidence;
}

function areAllClose({ payload, object, value }: CounterOperation): boolean {
  const { closeValues } = object.device;
  const { highestInUse, value: current, counter } = payload.state;
  return value <= closeValues && highestInUse <= closeValues && current <= closeValues && counter <= closeValues;
}

/** Whether the application may know, through another API, that the timeline has come within `limit` of `value`. */
function isNearSeenSignal({ shared, signals }: Payload, value: U64, limit: U64): boolean {
  return (
    !shared && signals.all().some((signal) => signal.batch.mayHaveBeenSeen && distance(value, signal.value) <= limit)
  );
}

function conflictOf(semaphore: Semaphore, value: U64, { call }: RuleContext): Conflict | undefined {
  const { payload } = semaphore;
  const limit = semaphore.device.info?.maxTimelineSemaphoreValueDifference ?? 0;
  if (limit === 0 || semaphore.type !== "timeline" || payload.rewindable) return undefined;
  const current = payload.floorAt(call) ?? 0;
  // Where others can signal, or signals were forgotten, the current value may be any higher one.
  const exact = payload.forgotten <= current && (!payload.shared || payload.counterCall === call);
  if ((exact || value < current) && distance(value, current) > limit && !isNearSeenSignal(payload, value, limit))
    return { limit, what: `its current value, ${current}` };

  const far = [payload.signals.lowest(), payload.signals.highest(), payload.lowestWait, payload.highestWait].find(
    (each) => each && !each.batch.finished && !each.batch.mayHaveBeenSeen && distance(value, each.value) > limit,
  );
  return far && { limit, what: `the value ${far.value} of a pending ${far.kind}`, related: far.evidence };
}

function reportConflict(
  field: string,
  semaphore: Semaphore,
  value: U64,
  { limit, what, related }: Conflict,
  { report }: RuleContext,
): void {
  const message = `The value ${value} for ${semaphore} differs from ${what} by more than the device's limit of ${limit}.`;
  report(field, message, { related, objects: semaphore });
}

function lookForConflict(operation: SyncOperation<Semaphore>, context: RuleContext): void {
  const { object, value } = operation;
  const conflict = operation.hasValue ? conflictOf(object, value, context) : undefined;
  if (conflict) reportConflict(valuePath(operation), object, value, conflict, context);
}

function checkOperation(operation: CounterOperation, context: RuleContext): void {
  if (!areAllClose(operation)) lookForConflict(operation, context);
}

export const timelineRangeRules: Rule[] = [
  ...perCommand(
    {
      vkQueueSubmit: "VUID-VkSubmitInfo-pWaitSemaphores-03243",
      vkQueueSubmit2: "VUID-VkSubmitInfo2-semaphore-03884",
      vkQueueBindSparse: "VUID-VkBindSparseInfo-pWaitSemaphores-03250",
    },
    { ...text, on: { counterWait: checkOperation } },
  ),
  ...perCommand(
    {
      vkQueueSubmit: "VUID-VkSubmitInfo-pSignalSemaphores-03244",
      vkQueueSubmit2: "VUID-VkSubmitInfo2-semaphore-03883",
      vkQueueBindSparse: "VUID-VkBindSparseInfo-pSignalSemaphores-03251",
    },
    { ...text, on: { counterSignal: checkOperation } },
  ),
  defineRule({
    id: "VUID-VkSemaphoreSignalInfo-value-03260",
    ...text,
    on: {
      VkSemaphoreSignalInfo({ semaphore: handle, value }, context) {
        const semaphore = context.model.semaphore(handle);
        const conflict = semaphore && conflictOf(semaphore, value, context);
        if (conflict) reportConflict("value", semaphore, value, conflict, context);
      },
    },
  }),
];
