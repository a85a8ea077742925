/** A binary semaphore alternates: one signal, then one wait. None of this can be proved of a shared payload. */

import { orderOf } from "../../analysis/order.ts";
import type { Evidence } from "../../core/call.ts";
import type { Resource } from "../../core/objects.ts";
import type { Payload } from "../../core/payload.ts";
import { isUnresolved, providerOf } from "../../core/progress.ts";
import type { Lane, Operation, SyncOperation } from "../../core/work.ts";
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

/** The signal itself, the wait that keeps it from running, that wait's own signal, and so on to the root. */
export function whyUnresolved(first: Operation): Evidence[] {
  const chain: Evidence[] = [];
  const lanes = new Set<Lane>();
  for (let signal: Operation | undefined = first; signal !== undefined && !lanes.has(signal.batch.lane); ) {
    const lane: Lane = signal.batch.lane;
    lanes.add(lane);
    const obstacle = lane.firstUnresolved?.operations().find(isUnresolved);
    chain.push(signal.evidence, ...(obstacle ? [obstacle.evidence] : []));
    signal = obstacle && providerOf(obstacle);
  }
  return chain;
}

/** Why a binary semaphore has no signal: the rest of a sentence about it, the call that shows it, and the remedy. */
export function whyUnsignalled(object: Resource, payload: Payload): { cause: string; related: Evidence; fix?: string } {
  const { lastWait, clearedBy } = payload;
  const waited = lastWait?.batch.call.number ?? 0;
  if (clearedBy && clearedBy.number > waited) {
    return {
      cause: "its last signal was taken by an export",
      related: clearedBy.that(`exported the last signal of ${object}`),
      fix: "Exporting a sync descriptor uses the signal up, as a wait does. Signal one semaphore for each export and each wait.",
    };
  }
  const earlier = object.uses.find((use) => use.endedTemporary && use.batch.call.number > waited);
  if (earlier) {
    return {
      cause: "its imported signal was taken by an earlier wait",
      related: earlier.batch.call.that(`waited for ${object}, which ended its temporary import`),
      fix: "A temporary import serves one wait. Import again before each wait, or import permanently.",
    };
  }
  if (lastWait === undefined) return { cause: "no signal of it has been submitted", related: object.created };
  return {
    cause: "its last signal was taken by an earlier wait",
    related: lastWait.evidence,
    fix: "One signal ends one wait. Have the batch of the earlier wait signal a semaphore in turn, and wait on that one. If this wait was to have a signal of its own, submit that first.",
  };
}

const UNWAITED =
  "Wait on each signal before the next, also on a path that skips a frame. If the signal is not needed, leave it out.";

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
            report(semaphorePath(operation), message, { related: signal.evidence, objects: object, fix: UNWAITED });
          } else if (presentation?.batch === payload.lastWait?.batch && presentation?.released === false) {
            const { image, swapchain, batch } = presentation;
            const message = `${object} may still be signalled: the present of image ${image} waits on it, and that image has not been acquired again. Use one semaphore for each swapchain image.`;
            const related = batch.call.that(`presented image ${image} of ${swapchain}, waiting on ${object}`);
            report(semaphorePath(operation), message, { related, objects: [object, swapchain] });
          } else {
            const racer = racerOf(operation);
            if (racer === undefined) return;
            const message = `${object} may still be signalled: nothing puts this signal after the wait on ${racer.batch.lane.owner} that takes its last one.`;
            report(semaphorePath(operation), message, {
              severity: "warning",
              related: racer.evidence,
              fix: "Have this batch wait for something that the other queue signals after its wait, or use a second semaphore.",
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
          const message = `${rival.batch.lane.owner} is already waiting on ${wait.object}, and one signal ends one wait.`;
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
            const { cause, ...details } = whyUnsignalled(object, payload);
            report(semaphorePath(wait), `${object} is not signalled, and ${cause}.`, { ...details, objects: object });
          } else {
            const message = `The signal of ${object} cannot run yet: it is behind a wait for a signal that has not been submitted.`;
            report(semaphorePath(wait), message, { related: whyUnresolved(provider), objects: object });
          }
        },
      },
    },
  ),
];
