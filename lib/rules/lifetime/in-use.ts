/** Objects must stay as they are while submitted work refers to them. */
import type { Resource } from "../../core/objects.ts";
import type { Operation } from "../../core/work.ts";
import { defineRule, perCommand, type Rule, type RuleContext } from "../../judge/rule.ts";
import { SyncObject } from "../../vulkan/state/resources.ts";

const WAIT_FIRST =
  "First wait for that work: for its fence, for a timeline value that it signals, or for the queue to be idle.";

/** A use that the application cannot have seen finish, by any means. */
export function certainUse(object: Resource | undefined): Operation | undefined {
  const use = object?.pendingUse();
  return use?.batch.mayHaveBeenSeen ? undefined : use;
}

export function reportUse(field: string, use: Operation | undefined, { report }: RuleContext): void {
  if (use === undefined) return;
  const { object, evidence } = use;
  report(field, `${object} is in use by work that the application has not seen finish.`, {
    related: evidence,
    objects: object,
  });
}

/** Work that signals a shared payload may have been waited for through another API, so then this only warns. */
function checkSemaphore(field: string, semaphore: Resource | undefined, context: RuleContext): void {
  const use = semaphore?.pendingUse();
  if (use === undefined || !(semaphore instanceof SyncObject)) return;
  const { payload, value, hasValue } = use;
  const counter = payload?.counterCall === context.call ? payload.floorAt(context.call) : undefined;
  const provenPending = counter !== undefined && hasValue && counter < value && !payload?.rewindable;
  if (!use.batch.mayHaveBeenSeen || provenPending) reportUse(field, use, context);
  else if (payload?.sharing) {
    const message = `${semaphore} is in use by work that no Vulkan wait has covered. That is a fault unless the application waited for it through another API.`;
    context.report(field, message, {
      severity: "warning",
      related: [use.evidence, payload.sharing.how],
      objects: semaphore,
    });
  }
}

export const inUseRules: Rule[] = [
  defineRule({
    id: "VUID-vkDestroySemaphore-semaphore-05149",
    summary: "A semaphore can be destroyed only when all work that uses it has finished.",
    fix: WAIT_FIRST,
    on: {
      vkDestroySemaphore(args, context) {
        const semaphore = context.model.semaphore(args.semaphore);
        if (!semaphore?.pooled) checkSemaphore("semaphore", semaphore, context);
      },
    },
  }),
  ...perCommand(
    {
      vkImportSemaphoreFdKHR: "VUID-vkImportSemaphoreFdKHR-semaphore-01142",
      vkImportSemaphoreSciSyncObjNV: "VUID-VkImportSemaphoreSciSyncInfoNV-semaphore-05128",
    },
    {
      summary: "A payload can be imported only into a semaphore that no pending work uses.",
      fix: `${WAIT_FIRST} Or import into another semaphore.`,
      on: { transfer: ({ parameter, object }, context) => checkSemaphore(`${parameter}->semaphore`, object, context) },
    },
  ),
  defineRule({
    id: "VUID-vkDestroyFence-fence-01120",
    summary: "A fence can be destroyed only when the work that signals it has finished.",
    fix: "Wait for the fence first.",
    on: { vkDestroyFence: (args, context) => reportUse("fence", certainUse(context.model.fence(args.fence)), context) },
  }),
  defineRule({
    id: "VUID-vkResetFences-pFences-01123",
    summary: "A fence can be reset only when the work that signals it has finished.",
    fix: "Wait for the fence first, and check that the wait returned VK_SUCCESS.",
    on: {
      vkResetFences({ pFences }, context) {
        for (let i = 0; pFences && i < pFences.length; i++) {
          const use = certainUse(context.model.fence(pFences[i] ?? 0));
          if (use) reportUse(`pFences[${i}]`, use, context);
        }
      },
    },
  }),
  ...perCommand(
    {
      vkImportFenceFdKHR: "VUID-vkImportFenceFdKHR-fence-01463",
      vkImportFenceWin32HandleKHR: "VUID-vkImportFenceWin32HandleKHR-fence-04448",
      vkImportFenceSciSyncFenceNV: "VUID-vkImportFenceSciSyncFenceNV-fence-05141",
      vkImportFenceSciSyncObjNV: "VUID-vkImportFenceSciSyncObjNV-fence-05144",
    },
    {
      summary: "A payload can be imported only into a fence that no pending work signals.",
      fix: "Wait for the fence first, or import into another one.",
      on: {
        transfer: ({ parameter, object }, context) => reportUse(`${parameter}->fence`, certainUse(object), context),
      },
    },
  ),
];
