/** Collects what the thread of the current frame is to tell its application: at once, or in deferred mode later. */
import type { ProcessControl } from "../capture/channel.ts";
import { Action, encodeMessage, VERDICT_BYTES, type VerdictMessage } from "../capture/verdict.ts";
import type { Thread } from "../core/process.ts";
import { enumValues } from "../generated/enums.ts";
import type { Finding, Severity } from "../report/finding.ts";
import { messageIdNumber } from "../report/message-id.ts";
import { formatLateMessage, formatMessage } from "../report/text.ts";
import type { Settings } from "../settings/index.ts";
import { LateMessages } from "./late-messages.ts";

/** The values of VkDebugUtilsMessageSeverityFlagBitsEXT. */
const SEVERITY_BITS: Record<Severity, number> = { info: 0x10, warning: 0x100, error: 0x1000 };

/** VkSemaphoreSciSyncPoolNV is VK_OBJECT_TYPE_SEMAPHORE_SCI_SYNC_POOL_NV. */
function objectTypeOf(handleType: string): number {
  const name = handleType.slice(2).replace(/([a-z])([A-Z])/g, "$1_$2");
  return (enumValues.VkObjectType() as Record<string, number>)[`VK_OBJECT_TYPE_${name.toUpperCase()}`] ?? 0;
}

function encode(id: string, severity: Severity, rest: Omit<VerdictMessage, "id" | "severity" | "number">): Buffer {
  return encodeMessage({ id, severity: SEVERITY_BITS[severity], number: messageIdNumber(id), ...rest });
}

function encodeFinding(finding: Finding, text: string, actions: number): Buffer {
  const objects = finding.objects.map(({ type, handle, name = "" }) => ({
    type: objectTypeOf(type),
    handle: BigInt(handle),
    name,
  }));
  return encode(finding.id, finding.severity, { actions, text, objects, labels: finding.labels ?? [] });
}

export class Delivery {
  /** The layer will act on what is said about this frame. */
  active = false;
  hasCallback = false;
  /** The frame's thread, if it has not waited, and has to fetch its messages later. */
  deferredFor: Thread | undefined = undefined;
  readonly late: LateMessages;
  private messages: Buffer[] = [];
  private size = 0;

  constructor(control: ProcessControl | undefined) {
    this.late = new LateMessages(control);
  }

  /**
   * False if the application will not get it, because nobody waits or the verdict is full. `onLost` is called if it is
   * kept for later, and never fetched.
   */
  addFinding(finding: Finding, { debugActions }: Settings, onLost = (): void => {}): boolean {
    if (!this.active) return false;
    const output = debugActions.has("debug_output") ? Action.debugOutput : 0;
    if (this.deferredFor !== undefined) {
      if (!this.hasCallback && output === 0) return false;
      const message = encodeFinding(finding, formatLateMessage(finding), output | Action.late);
      return this.late.keep(this.deferredFor, message, onLost);
    }
    const stops = (debugActions.has("break") ? Action.break : 0) | (debugActions.has("fail") ? Action.fail : 0);
    return this.add(
      encodeFinding(finding, formatMessage(finding), output | (finding.severity === "error" ? stops : 0)),
    );
  }

  addSettingsProblem(text: string): void {
    if (!this.active || this.deferredFor !== undefined) return;
    this.add(encode("INTERLOCK-settings", "warning", { actions: Action.debugOutput, text, objects: [], labels: [] }));
  }

  /** Begins the verdict of a thread that waits with the messages that were kept for it. */
  addLate(thread: Thread, ofAllThreads: boolean): void {
    for (const message of this.late.fetch(thread, ofAllThreads)) this.add(message);
  }

  /** The verdict, unless there is nothing to say. */
  take(): Buffer | undefined {
    this.active = this.hasCallback = false;
    this.deferredFor = undefined;
    if (this.size === 0) return undefined;
    this.size = 0;
    return Buffer.concat(this.messages.splice(0));
  }

  private add(message: Buffer): boolean {
    if (this.size + message.length > VERDICT_BYTES) return false;
    this.size += message.length;
    this.messages.push(message);
    return true;
  }
}
