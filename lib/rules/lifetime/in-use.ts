/** Objects must stay as they are while submitted work refers to them. */
import { completionOf } from "../../analysis/completion.ts";
import type { Call } from "../../core/call.ts";
import type { Resource } from "../../core/objects.ts";
import type { Operation } from "../../core/work.ts";
import { defineRule, perCommand, type Rule, type RuleContext } from "../../judge/rule.ts";

const WAIT_FIRST =
  "First wait for that work: for its fence, for a timeline value that it signals, or for the queue to be idle.";

const WAIT_IN_VULKAN =
  "If nothing has waited for that work, wait first. If another API has, also wait in Vulkan, which then returns at once, or share a timeline semaphore, whose counter can be read.";

/** A use that the application cannot have seen finish when `call` begins, by any means. */
export function certainUse(object: Resource | undefined, call: Call): Operation | undefined {
  const use = object?.pendingUse();
  return use && completionOf(use.batch, call).kind === "unfinished" ? use : undefined;
}

/** A use that is certain, or of which only a party out of our sight knows. */
export function suspectUse(object: Resource | undefined, call: Call): Operation | undefined {
  const use = object?.pendingUse();
  return use && completionOf(use.batch, call).kind !== "finished" ? use : undefined;
}

/** Work behind a shared signal that has no counter may have been waited for through another API, so then this only warns. */
export function reportUse(field: string, use: Operation | undefined, { call, report }: RuleContext): void {
  const completion = use && completionOf(use.batch, call);
  if (use === undefined || completion === undefined || completion.kind === "finished") return;
  const { object, evidence } = use;
  const { kind, signal } = completion;
  const outlet = signal?.batch.call === evidence.call && signal.object === object ? undefined : signal?.evidence;
  if (kind === "unknown") {
    const message = `${object} is in use by work that no Vulkan wait has covered. That is a fault unless the application waited for it through another API.`;
    const related = [evidence, outlet, signal.payload?.sharing?.how];
    report(field, message, { severity: "warning", related, objects: object, fix: WAIT_IN_VULKAN });
    return;
  }
  const proof = signal
    ? ` ${signal.object} stands at ${signal.payload?.counter}, short of the ${signal.value} that follows that work.`
    : "";
  const message = `${object} is in use by work that the application has not seen finish.${proof}`;
  report(field, message, { related: [evidence, outlet], objects: object });
}

function checkUse(field: string, object: Resource | undefined, context: RuleContext): void {
  reportUse(field, object?.pendingUse(), context);
}

export const inUseRules: Rule[] = [
  defineRule({
    id: "VUID-vkDestroySemaphore-semaphore-05149",
    summary: "A semaphore can be destroyed only when all work that uses it has finished.",
    fix: WAIT_FIRST,
    on: {
      vkDestroySemaphore(args, context) {
        const semaphore = context.model.semaphore(args.semaphore);
        if (!semaphore?.pooled) checkUse("semaphore", semaphore, context);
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
      on: { transfer: ({ parameter, object }, context) => checkUse(`${parameter}->semaphore`, object, context) },
    },
  ),
  defineRule({
    id: "INTERLOCK-import-in-use",
    severity: "warning",
    summary:
      "A Win32 handle should be imported only into a semaphore that no pending work uses. Every other import demands that in a VUID.",
    fix: `${WAIT_FIRST} Or import into another semaphore.`,
    during: ["vkImportSemaphoreWin32HandleKHR"],
    on: { transfer: ({ parameter, object }, context) => checkUse(`${parameter}->semaphore`, object, context) },
  }),
  defineRule({
    id: "VUID-vkDestroyFence-fence-01120",
    summary: "A fence can be destroyed only when the work that signals it has finished.",
    fix: "Wait for the fence first.",
    on: { vkDestroyFence: (args, context) => checkUse("fence", context.model.fence(args.fence), context) },
  }),
  defineRule({
    id: "VUID-vkResetFences-pFences-01123",
    summary: "A fence can be reset only when the work that signals it has finished.",
    fix: "Wait for the fence first, and check that the wait returned VK_SUCCESS.",
    on: {
      vkResetFences({ pFences }, context) {
        for (let i = 0; pFences && i < pFences.length; i++) {
          const use = context.model.fence(pFences[i] ?? 0)?.pendingUse();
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
        transfer: ({ parameter, object }, context) => checkUse(`${parameter}->fence`, object, context),
      },
    },
  ),
];
