/** Collects what the thread that waits on the current frame is to tell its application. */
import { Action, encodeMessage, VERDICT_BYTES } from "../capture/verdict.ts";
import { enumValues } from "../generated/enums.ts";
import type { Finding, Severity } from "../report/finding.ts";
import { messageIdNumber } from "../report/message-id.ts";
import { formatMessage } from "../report/text.ts";
import type { Settings } from "../settings/index.ts";

/** The values of VkDebugUtilsMessageSeverityFlagBitsEXT. */
const SEVERITY_BITS: Record<Severity, number> = { info: 0x10, warning: 0x100, error: 0x1000 };

/** VkSemaphoreSciSyncPoolNV is VK_OBJECT_TYPE_SEMAPHORE_SCI_SYNC_POOL_NV. */
function objectTypeOf(handleType: string): number {
  const name = handleType.slice(2).replace(/([a-z])([A-Z])/g, "$1_$2");
  return (enumValues.VkObjectType() as Record<string, number>)[`VK_OBJECT_TYPE_${name.toUpperCase()}`] ?? 0;
}

export class Delivery {
  /** The layer will act on the verdict. */
  active = false;
  hasCallback = false;
  private messages: Buffer[] = [];
  private size = 0;

  /** False if the application will not get it, because nobody waits or the verdict is full. */
  addFinding(finding: Finding, { debugActions }: Settings): boolean {
    if (!this.active) return false;
    const stops = finding.severity === "error";
    const actions =
      (debugActions.has("debug_output") ? Action.debugOutput : 0) |
      (stops && debugActions.has("break") ? Action.break : 0) |
      (stops && debugActions.has("fail") ? Action.fail : 0);
    const objects = finding.objects.map(({ type, handle, name = "" }) => ({
      type: objectTypeOf(type),
      handle: BigInt(handle),
      name,
    }));
    return this.add(finding.id, finding.severity, {
      actions,
      text: formatMessage(finding),
      objects,
      labels: finding.labels ?? [],
    });
  }

  addSettingsProblem(text: string): void {
    if (this.active)
      this.add("INTERLOCK-settings", "warning", { actions: Action.debugOutput, text, objects: [], labels: [] });
  }

  /** The verdict, unless there is nothing to say. */
  take(): Buffer | undefined {
    this.active = this.hasCallback = false;
    if (this.size === 0) return undefined;
    this.size = 0;
    return Buffer.concat(this.messages.splice(0));
  }

  private add(
    id: string,
    severity: Severity,
    rest: Omit<Parameters<typeof encodeMessage>[0], "id" | "severity" | "number">,
  ): boolean {
    const message = encodeMessage({ id, severity: SEVERITY_BITS[severity], number: messageIdNumber(id), ...rest });
    if (this.size + message.length > VERDICT_BYTES) return false;
    this.size += message.length;
    this.messages.push(message);
    return true;
  }
}
