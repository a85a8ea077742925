/** Exporting a Win32 handle or a descriptor. */

import type { Rule, TracedTransfer } from "../../judge/rule.ts";
import { type Fault, mustBeOneOf, ownTypes, transferRules } from "../../judge/transfer-rule.ts";
import { Semaphore, type SyncObject } from "../../vulkan/state/resources.ts";
import { whyUnresolved, whyUnsignalled } from "../semaphores/binary.ts";

/** An export of a binary payload that takes its signal along, where we know of every signal. */
function copiesKnownPayload({ handleType, types, object }: TracedTransfer): boolean {
  return handleType === types.syncFd && object !== undefined && !object.payload.counts && !object.payload.shared;
}

function lackOfSignal(object: SyncObject): Fault {
  if (object instanceof Semaphore) {
    const { cause, ...details } = whyUnsignalled(object, object.payload);
    return ["semaphore", `${object} is not signalled, and ${cause}.`, details];
  }
  const { clearedBy } = object.payload;
  const cause = clearedBy
    ? "it has not been submitted since it was last reset or exported"
    : "no signal of it has been submitted";
  return [
    "fence",
    `${object} is not signalled, and ${cause}.`,
    { related: clearedBy?.that(`unsignalled ${object}`) ?? object.created },
  ];
}

export const exportRules: Rule[] = [
  ...transferRules(
    {
      vkGetSemaphoreWin32HandleKHR: "VUID-VkSemaphoreGetWin32HandleInfoKHR-handleType-01131",
      vkGetFenceWin32HandleKHR: "VUID-VkFenceGetWin32HandleInfoKHR-handleType-01452",
      vkGetSemaphoreFdKHR: "VUID-VkSemaphoreGetFdInfoKHR-handleType-01136",
      vkGetFenceFdKHR: "VUID-VkFenceGetFdInfoKHR-handleType-01456",
    },
    {
      summary: "Each export command gives only its own kind of handle.",
      fix: "Use the command that belongs to this handle type.",
    },
    (transfer) => mustBeOneOf(transfer, ownTypes(transfer)),
  ),
  ...transferRules(
    {
      vkGetSemaphoreWin32HandleKHR: "VUID-VkSemaphoreGetWin32HandleInfoKHR-handleType-01126",
      vkGetFenceWin32HandleKHR: "VUID-VkFenceGetWin32HandleInfoKHR-handleType-01448",
      vkGetSemaphoreFdKHR: "VUID-VkSemaphoreGetFdInfoKHR-handleType-01132",
      vkGetFenceFdKHR: "VUID-VkFenceGetFdInfoKHR-handleType-01453",
    },
    {
      summary: "A payload can be exported only as a handle type that it was created for.",
      fix: "Chain VkExportSemaphoreCreateInfo, or VkExportFenceCreateInfo, with this handle type when creating the object.",
    },
    ({ object, handleType, types }) => {
      const { exportTypes } = object.traits;
      if (object.imported || exportTypes & handleType || !types.isKnown(handleType)) return undefined;
      const message = `${object} is exported as ${types.name(handleType)}, but was created ${exportTypes ? `for ${types.names(exportTypes)}` : "with no exportable handle type"}.`;
      return ["handleType", message, { related: object.created }];
    },
  ),
  ...transferRules(
    {
      vkGetSemaphoreWin32HandleKHR: "VUID-VkSemaphoreGetWin32HandleInfoKHR-handleType-01127",
      vkGetFenceWin32HandleKHR: "VUID-VkFenceGetWin32HandleInfoKHR-handleType-01449",
    },
    {
      summary: "An object gives each type of NT handle once.",
      fix: "Export once, and make further handles with DuplicateHandle.",
    },
    ({ object, handleType, types }) => {
      const first = types.nt.includes(handleType) ? object.exports?.get(handleType) : undefined;
      return (
        first && [
          "handleType",
          `${object} has already been exported as ${types.name(handleType)}.`,
          { related: first.that(`exported ${object}`) },
        ]
      );
    },
  ),
  ...transferRules(
    {
      vkGetSemaphoreWin32HandleKHR: "VUID-VkSemaphoreGetWin32HandleInfoKHR-semaphore-01128",
      vkGetFenceWin32HandleKHR: "VUID-VkFenceGetWin32HandleInfoKHR-fence-01450",
      vkGetSemaphoreFdKHR: "VUID-VkSemaphoreGetFdInfoKHR-semaphore-01133",
      vkGetFenceFdKHR: "VUID-VkFenceGetFdInfoKHR-fence-01455",
    },
    {
      summary: "An imported payload can be exported again only as the driver's exportFromImportedHandleTypes allows.",
      fix: "Pass on a duplicate of the handle that was imported, or export from the payload's first owner.",
    },
    ({ object, handleType, types }) => {
      const { imported } = object;
      const timeline = object instanceof Semaphore && object.type === "timeline";
      const allowed = object.device.propertiesOf(types.objectType, timeline, handleType)?.exportFromImportedHandleTypes;
      if (imported === undefined || allowed === undefined || allowed & imported.handleType) return undefined;
      const message = `The payload of ${object} was imported as ${types.name(imported.handleType)}, which the driver cannot export as ${types.name(handleType)}.`;
      return [types.noun, message, { related: imported.call.that(`imported into ${object}`) }];
    },
  ),
  ...transferRules(
    {
      vkGetSemaphoreWin32HandleKHR: "VUID-VkSemaphoreGetWin32HandleInfoKHR-handleType-01129",
      vkGetSemaphoreFdKHR: "VUID-VkSemaphoreGetFdInfoKHR-handleType-01134",
    },
    {
      summary: "An export that copies a payload acts as a wait, so no queue may be waiting on the semaphore.",
      fix: "Signal a second semaphore for the export.",
    },
    (transfer) => {
      const { lastWait, signal } = transfer.object.payload;
      if (
        !copiesKnownPayload(transfer) ||
        signal ||
        !lastWait ||
        lastWait.batch.finished ||
        lastWait.batch.mayHaveBeenSeen
      )
        return undefined;
      return [
        "semaphore",
        `${lastWait.batch.lane.owner} is waiting on ${transfer.object}.`,
        { related: lastWait.evidence },
      ];
    },
  ),
  ...transferRules(
    {
      vkGetSemaphoreWin32HandleKHR: "VUID-VkSemaphoreGetWin32HandleInfoKHR-handleType-01130",
      vkGetFenceWin32HandleKHR: "VUID-VkFenceGetWin32HandleInfoKHR-handleType-01451",
      vkGetSemaphoreFdKHR: "VUID-VkSemaphoreGetFdInfoKHR-handleType-01135",
      vkGetFenceFdKHR: "VUID-VkFenceGetFdInfoKHR-handleType-01454",
    },
    {
      summary: "An export that copies a payload needs a signal to copy, done or pending.",
      fix: "Submit the signal first. Each export of a sync descriptor uses one up.",
    },
    (transfer) => {
      return copiesKnownPayload(transfer) && !transfer.object.payload.signal && lackOfSignal(transfer.object);
    },
  ),
  ...transferRules(
    { vkGetSemaphoreFdKHR: "VUID-VkSemaphoreGetFdInfoKHR-handleType-03253" },
    {
      summary: "Only a binary semaphore can be exported as a sync descriptor.",
      fix: "Signal a binary semaphore beside the timeline, and export that.",
    },
    ({ object, handleType, types }) =>
      handleType === types.syncFd &&
      object instanceof Semaphore &&
      object.type === "timeline" && ["semaphore", `${object} is a timeline semaphore.`, { related: object.created }],
  ),
  ...transferRules(
    { vkGetSemaphoreFdKHR: "VUID-VkSemaphoreGetFdInfoKHR-handleType-03254" },
    {
      summary:
        "A sync descriptor can be exported only when its signal, and all that this depends on, has been submitted.",
      fix: "Submit, or signal from the host, the timeline values that the signal's queue waits for, and export after that.",
    },
    (transfer) => {
      const { signal } = transfer.object.payload;
      if (!copiesKnownPayload(transfer) || signal?.batch.resolved) return undefined;
      if (signal === undefined) {
        const [member, message, details] = lackOfSignal(transfer.object);
        return [member, message, { ...details, fix: details?.fix ?? "Submit the signal first." }];
      }
      return [
        "semaphore",
        `The signal of ${transfer.object} is behind a wait for a signal that has not been submitted.`,
        { related: whyUnresolved(signal) },
      ];
    },
  ),
];
