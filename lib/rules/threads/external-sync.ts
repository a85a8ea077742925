/** While a payload is imported into a semaphore, no other thread may be in a call that uses that semaphore. */
import type { Call } from "../../core/call.ts";
import type { SyncOperation } from "../../core/work.ts";
import { semaphorePath } from "../../judge/field-paths.ts";
import { defineRule, type Rule, type RuleContext } from "../../judge/rule.ts";
import { hostWaitOf } from "../../vulkan/host-waits.ts";
import { Semaphore } from "../../vulkan/state/resources.ts";
import { transferOf } from "../../vulkan/state/transfer.ts";

function imports(call: Call, semaphore: Semaphore): boolean {
  const transfer = transferOf(call);
  return transfer?.direction === "import" && transfer.object === semaphore;
}

/** A submission whose work has been seen to finish is over, even if its thread has not come back yet. */
function uses(call: Call, semaphore: Semaphore): boolean {
  const { name, arguments: args } = call.invocation;
  if (call.device !== semaphore.device) return false;
  if (name === "vkSignalSemaphore") return args.pSignalInfo?.semaphore === semaphore.handle;
  if (name === "vkGetSemaphoreCounterValue" || name === "vkDestroySemaphore")
    return args.semaphore === semaphore.handle;
  return (
    transferOf(call)?.object === semaphore ||
    semaphore.uses.some(({ batch }) => batch.call === call && !batch.finished) ||
    (hostWaitOf(call)?.goals.some((goal) => goal.kind === "payload" && goal.object === semaphore) ?? false)
  );
}

function check(
  field: () => string,
  semaphore: Semaphore | undefined,
  overlaps: typeof uses,
  { call, report }: RuleContext,
): void {
  const other =
    semaphore && call.process.openCalls().find((each) => each.thread !== call.thread && overlaps(each, semaphore));
  if (other === undefined) return;
  const message = `Thread ${other.thread.id} is in ${other.type.function} with ${semaphore} at the same time.`;
  report(field(), message, { related: other.that(`uses ${semaphore}, and has not returned`), objects: semaphore });
}

function checkOperation(operation: SyncOperation<Semaphore>, context: RuleContext): void {
  check(() => semaphorePath(operation), operation.object, imports, context);
}

function inBatch(operation: SyncOperation<Semaphore>, context: RuleContext): void {
  if (context.call.process.openImports > 0) checkOperation(operation, context);
}

function onHost({ semaphore }: { semaphore: Semaphore["handle"] }, context: RuleContext, field = "semaphore"): void {
  if (context.call.process.openImports > 0) check(() => field, context.model.semaphore(semaphore), imports, context);
}

export const externalSyncRules: Rule[] = [
  defineRule({
    id: "INTERLOCK-external-sync",
    summary: "A semaphore is externally synchronized while a payload is imported into it.",
    fix: "Guard the import, and every other use of the semaphore, with one lock.",
    on: {
      transfer({ direction, parameter, object }, context) {
        if (object instanceof Semaphore)
          check(() => `${parameter}->semaphore`, object, direction === "import" ? uses : imports, context);
      },
      binaryWait: inBatch,
      binarySignal: inBatch,
      counterWait: inBatch,
      counterSignal: inBatch,
      VkSemaphoreSignalInfo: onHost,
      vkGetSemaphoreCounterValue: onHost,
      vkDestroySemaphore: onHost,
      VkSemaphoreWaitInfo({ pSemaphores }, context) {
        if (context.call.process.openImports === 0) return;
        for (const [i, semaphore] of pSemaphores?.entries() ?? []) onHost({ semaphore }, context, `pSemaphores[${i}]`);
      },
    },
  }),
];
