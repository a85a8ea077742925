/** Importing a Win32 handle or a descriptor: what the call itself must say, and what the exporter must have been. */

import { defineRule, type Rule, type TracedTransfer } from "../../judge/rule.ts";
import { mustBeOneOf, ownTypes, transferRules } from "../../judge/transfer-rule.ts";
import { Semaphore } from "../../vulkan/state/resources.ts";

/** The exporter, if the handle is one of a semaphore and is imported as the type that it was exported as. */
function exporterOf({ origin, handleType }: TracedTransfer): Semaphore | undefined {
  return origin?.object instanceof Semaphore && origin.handleTypes & handleType ? origin.object : undefined;
}

function isOpaque({ handleType, types }: TracedTransfer): boolean {
  return handleType === types.opaqueFd || handleType === types.opaqueWin32 || handleType === types.kmt;
}

export const importRules: Rule[] = [
  ...transferRules(
    {
      vkImportSemaphoreWin32HandleKHR: "VUID-VkImportSemaphoreWin32HandleInfoKHR-handleType-01140",
      vkImportFenceWin32HandleKHR: "VUID-VkImportFenceWin32HandleInfoKHR-handleType-01457",
      vkImportSemaphoreFdKHR: "VUID-VkImportSemaphoreFdInfoKHR-handleType-01143",
      vkImportFenceFdKHR: "VUID-VkImportFenceFdInfoKHR-handleType-01464",
    },
    {
      summary: "Each import command takes only its own kind of handle.",
      fix: "Name the type that the handle was exported as, and use the command for that type.",
    },
    (transfer) => mustBeOneOf(transfer, ownTypes(transfer)),
  ),
  ...transferRules(
    {
      vkImportSemaphoreWin32HandleKHR: "VUID-VkImportSemaphoreWin32HandleInfoKHR-handleType-01466",
      vkImportFenceWin32HandleKHR: "VUID-VkImportFenceWin32HandleInfoKHR-handleType-01459",
    },
    {
      summary: "Only NT handle types can be imported by name.",
      fix: "Pass the handle and a null name, or share the object as an NT handle.",
    },
    ({ name, handleType, types }) =>
      name !== null &&
      !types.nt.includes(handleType) && ["name", `A name is given, but ${types.name(handleType)} has no names.`],
  ),
  ...transferRules(
    {
      vkImportSemaphoreWin32HandleKHR: "VUID-VkImportSemaphoreWin32HandleInfoKHR-handle-01469",
      vkImportFenceWin32HandleKHR: "VUID-VkImportFenceWin32HandleInfoKHR-handle-01462",
    },
    { summary: "An import takes a handle or a name, not both.", fix: "Set one of the two to null." },
    ({ name, handle }) =>
      handle !== 0 && name !== null && ["name", `Both a handle and a name${name ? `, "${name}",` : ""} are given.`],
  ),
  ...transferRules(
    {
      vkImportSemaphoreFdKHR: "VUID-VkImportSemaphoreFdInfoKHR-handleType-07307",
      vkImportFenceFdKHR: "VUID-VkImportFenceFdInfoKHR-handleType-07306",
    },
    { summary: "A sync descriptor can be imported only temporarily.", fix: "Set the TEMPORARY bit in flags." },
    ({ handleType, types, temporary }) =>
      handleType === types.syncFd && !temporary && ["flags", `${types.name(handleType)} is imported permanently.`],
  ),
  ...transferRules(
    {
      vkImportSemaphoreWin32HandleKHR: "VUID-VkImportSemaphoreWin32HandleInfoKHR-handleType-03261",
      vkImportSemaphoreFdKHR: "VUID-VkImportSemaphoreFdInfoKHR-handleType-03263",
    },
    {
      summary: "An opaque handle goes into a semaphore with the same creation flags as its exporter.",
      fix: "Create both semaphores with the same flags.",
    },
    (transfer) => {
      const { object, origin } = transfer;
      const theirs = exporterOf(transfer)?.traits.flags;
      if (theirs === undefined || theirs === object.traits.flags || !isOpaque(transfer)) return undefined;
      const message = `${object} was created with flags ${object.traits.flags}, but the exporter with flags ${theirs}.`;
      return ["semaphore", message, { related: [origin?.evidence, object.created] }];
    },
  ),
  ...transferRules(
    {
      vkImportSemaphoreWin32HandleKHR: "VUID-VkImportSemaphoreWin32HandleInfoKHR-handleType-03262",
      vkImportSemaphoreFdKHR: "VUID-VkImportSemaphoreFdInfoKHR-handleType-03264",
    },
    {
      summary: "An opaque handle goes into a semaphore of the same type as its exporter.",
      fix: "Create both semaphores with the same VkSemaphoreType.",
    },
    (transfer) => {
      const { object, origin } = transfer;
      const theirs = exporterOf(transfer)?.type;
      if (theirs === undefined || !(object instanceof Semaphore) || theirs === object.type || !isOpaque(transfer))
        return undefined;
      const message = `${object} is a ${object.type} semaphore, but the handle was exported from a ${theirs} semaphore.`;
      return ["semaphore", message, { related: [origin?.evidence, object.created] }];
    },
  ),
  ...transferRules(
    {
      vkImportSemaphoreWin32HandleKHR: "VUID-VkImportSemaphoreWin32HandleInfoKHR-flags-03322",
      vkImportSemaphoreFdKHR: "VUID-VkImportSemaphoreFdInfoKHR-flags-03323",
    },
    {
      summary: "A timeline semaphore's payload cannot be imported temporarily.",
      fix: "Import it permanently: leave VK_SEMAPHORE_IMPORT_TEMPORARY_BIT out of flags.",
    },
    (transfer) =>
      transfer.temporary &&
      exporterOf(transfer)?.type === "timeline" && [
        "flags",
        "The import is temporary, but the handle was exported from a timeline semaphore.",
        { related: transfer.origin?.evidence },
      ],
  ),
  defineRule({
    id: "INTERLOCK-prefer-timeline",
    severity: "info",
    summary: "A D3D12 fence is best imported into a timeline semaphore.",
    fix: "Create the semaphore with VK_SEMAPHORE_TYPE_TIMELINE, and give its values in VkTimelineSemaphoreSubmitInfo.",
    on: {
      transfer({ direction, transport, parameter, object, handleType, types }, { report }) {
        if (direction !== "import" || transport !== "win32" || handleType !== types.d3d12) return;
        if (!(object instanceof Semaphore) || object.type !== "binary") return;
        const message = `A D3D12 fence goes into the binary ${object}. As a timeline semaphore, the host could also wait on it, signal it and read it.`;
        report(`${parameter}->semaphore`, message, { related: object.created, objects: object });
      },
    },
  }),
];
