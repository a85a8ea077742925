/** A binary semaphore alternates: one signal, then one wait. None of this can be proved of a shared payload. */

import { orderOf } from "../../analysis/order.ts";
import type { Evidence } from "../../core/call.ts";
import { isUnresolved } from "../../core/progress.ts";
import type { Operation, SyncOperation } from "../../core/work.ts";
import { semaphorePath } from "../../judge/field-paths.ts";
import { perCommand, type Rule } from "../../judge/rule.ts";

/** The pending wait of another queue that has taken the last signal. */
function rivalOf({ payload, provider, batch }: SyncOperation): Operation | undefined {
  const { lastWait } = payload;
  if (provider !== undefined || payload.shared || lastWait === undefined) return undefined;
  return lastWait.batch.lane === batch.lane || lastWait.batch.finished ? undefined : lastWait;
}

/** The pending wait of another queue for the last signal, if `signal` may run on either side of it. */
function racerOf({ payload, batch }: SyncOperation): Operation | undefined {
  const { lastWait, presentation } = payload;
  if (lastWait === undefined || lastWait.batch.lane === batch.lane || lastWait.batch === presentation?.batch)
    return undefined;
  if (lastWait.batch.finished || lastWait.batch.exposed) return undefined;
  return orderOf(batch, lastWait.batch) === "independent" ? lastWait : undefined;
}

/** The signal itself, and the wait that keeps it from running. */
export function whyUnresolved(signal: Operation): Evidence[] {
  const obstacle = signal.batch.lane.firstUnresolved?.operations().find(isUnresolved);
  return obstacle ? [signal.evidence, obstacle.evidence] : [signal.evidence];
}

function whatTookTheSignal({ payload, object }: SyncOperation): Evidence {
  const { lastWait, clearedBy } = payload;
  if (clearedBy && clearedBy.number > (lastWait?.batch.call.number ?? 0))
    return clearedBy.that(`exported the last signal of ${object}`);
  const earlier = object.uses.find(
    (use) => use.endedTemporary && use.batch.call.number > (lastWait?.batch.call.number ?? 0),
  );
  if (earlier) return earlier.batch.call.that(`waited for ${object}, which ended its temporary import`);
  return lastWait?.evidence ?? object.created;
}

export const binaryRules: Rule[] = [
  ...perCommand(
    {
      vkQueueSubmit: "VUID-vkQueueSubmit-pSignalSemaphores-00067",
      vkQueueSubmit2: "VUID-vkQueueSubmit2-semaphore-03868",
      vkQueueBindSparse: "VUID-vkQueueBindSparse-pSignalSemaphores-01115",
    },
    {
      summary: "A binary semaphore must be unsignalled when it is signalled.",
      fix: "Wait on each signal before the next. For presenting, keep one semaphore for each swapchain image, and choose it by the acquired index.",
      on: {
        binarySignal(operation, { report }) {
          const { payload, object } = operation;
          const { signal, presentation } = payload;
          if (payload.shared) return;
          if (signal !== undefined) {
            const message = `${object} is signalled again, but nothing has waited on its last signal.`;
            report(semaphorePath(operation), message, { related: signal.evidence, objects: object });
          } else if (presentation?.batch === payload.lastWait?.batch && presentation?.released === false) {
            const { image, swapchain, batch } = presentation;
            const message = `${object} may still be signalled: the present of image ${image} waits on it, and that image has not been acquired again. Use one semaphore for each swapchain image.`;
            const related = batch.call.that(`presented image ${image} of ${swapchain}, waiting on ${object}`);
            report(semaphorePath(operation), message, { related, objects: [object, swapchain] });
          } else {
            const racer = racerOf(operation);
            if (racer === undefined) return;
            const message = `${object} may still be signalled: nothing puts this signal after the wait on ${racer.batch.lane.queue} that takes its last one.`;
            report(semaphorePath(operation), message, {
              severity: "warning",
              related: racer.evidence,
              objects: object,
            });
          }
        },
      },
    },
  ),
  ...perCommand(
    {
      vkQueueSubmit: "VUID-vkQueueSubmit-pWaitSemaphores-00068",
      vkQueueSubmit2: "VUID-vkQueueSubmit2-semaphore-03871",
      vkQueueBindSparse: "VUID-vkQueueBindSparse-pWaitSemaphores-01116",
      vkQueuePresentKHR: "VUID-vkQueuePresentKHR-pWaitSemaphores-01294",
    },
    {
      summary: "Only one queue at a time can wait on a binary semaphore.",
      fix: "Signal one semaphore for each queue that waits, or use a timeline semaphore.",
      on: {
        binaryWait(wait, { report }) {
          const rival = rivalOf(wait);
          if (rival === undefined) return;
          const message = `${rival.batch.lane.queue} is already waiting on ${wait.object}, and one signal ends one wait.`;
          report(semaphorePath(wait), message, { related: rival.evidence, objects: wait.object });
        },
      },
    },
  ),
  ...perCommand(
    {
      vkQueueSubmit: "VUID-vkQueueSubmit-pWaitSemaphores-03238",
      vkQueueSubmit2: "VUID-vkQueueSubmit2-semaphore-03873",
      vkQueueBindSparse: "VUID-vkQueueBindSparse-pWaitSemaphores-03245",
      vkQueuePresentKHR: "VUID-vkQueuePresentKHR-pWaitSemaphores-03268",
    },
    {
      summary: "A wait on a binary semaphore comes after its signal, and after all that the signal depends on.",
      fix: "Submit the signal, and whatever it waits for, first. Only a timeline semaphore may be waited on ahead of its signal.",
      on: {
        binaryWait(wait, { report }) {
          const { payload, provider, object } = wait;
          if (payload.shared || provider?.batch.resolved || rivalOf(wait)) return;
          if (provider === undefined) {
            const message = `${object} is not signalled, and no signal of it has been submitted.`;
            report(semaphorePath(wait), message, { related: whatTookTheSignal(wait), objects: object });
          } else {
            const message = `The signal of ${object} cannot run yet: it is behind a wait for a signal that has not been submitted.`;
            report(semaphorePath(wait), message, { related: whyUnresolved(provider), objects: object });
          }
        },
      },
    },
  ),
];
