/** What the rules on imports and exports share. */
import type { SyncObject } from "../vulkan/state/resources.ts";
import type { TransferCommand } from "../vulkan/state/transfer.ts";
import { type Details, perCommand, type Rule, type RuleContext, type TracedTransfer } from "./rule.ts";

/** A fault, at a member of the call's struct. */
export type Fault = readonly [member: string, message: string, details?: Details];

type ValidTransfer = TracedTransfer & { object: SyncObject };

function hasObject(transfer: TracedTransfer): transfer is ValidTransfer {
  return transfer.object !== undefined;
}

/** `check` sees only transfers whose semaphore or fence is valid. That object is always among the finding's. */
export function transferRules(
  ids: Partial<Record<TransferCommand, string>>,
  text: { summary: string; fix: string },
  check: (transfer: ValidTransfer, context: RuleContext) => Fault | false | undefined,
): Rule[] {
  return perCommand(ids, {
    ...text,
    on: {
      transfer(transfer, context) {
        if (!hasObject(transfer)) return;
        const { object, parameter } = transfer;
        const fault = check(transfer, context);
        if (fault) context.report(`${parameter}->${fault[0]}`, fault[1], { objects: object, ...fault[2] });
      },
    },
  });
}

export function mustBeOneOf(
  { handleType, types, object }: TracedTransfer,
  allowed: readonly number[],
): Fault | undefined {
  if (allowed.includes(handleType) || (!types.isKnown(handleType) && object?.device.isBeyondRegistry)) return undefined;
  return [
    "handleType",
    `The handle type is ${types.name(handleType)}, but must be ${allowed.map((type) => types.name(type)).join(" or ")}.`,
  ];
}

/** The handle types that the command is for. */
export function ownTypes({ transport, types }: TracedTransfer): readonly number[] {
  return transport === "win32" ? types.win32 : types.descriptors;
}
