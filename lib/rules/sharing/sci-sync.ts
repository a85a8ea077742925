/** NvSciSync. Its objects and attribute lists belong to a library that we cannot ask, so only null is known to be wrong. */
import { findChained } from "../../capture/chain.ts";
import * as Vk from "../../generated/enums.ts";
import type { U64 } from "../../generated/types.ts";
import { defineRule, type Rule, type RuleContext, siblings } from "../../judge/rule.ts";
import { mustBeOneOf, transferRules } from "../../judge/transfer-rule.ts";

function needsAttributes({ pAttributes }: { pAttributes: U64 }, { report }: RuleContext): void {
  if (pAttributes === 0) report("pAttributes", "The NvSciSyncAttrList is null.");
}

export const sciSyncRules: Rule[] = [
  ...transferRules(
    {
      vkImportSemaphoreSciSyncObjNV: "VUID-VkImportSemaphoreSciSyncInfoNV-handleType-05126",
      vkGetSemaphoreSciSyncObjNV: "VUID-VkSemaphoreGetSciSyncInfoNV-handleType-05122",
      vkImportFenceSciSyncObjNV: "VUID-vkImportFenceSciSyncObjNV-pImportFenceSciSyncInfo-05145",
      vkGetFenceSciSyncObjNV: "VUID-vkGetFenceSciSyncObjNV-pGetSciSyncHandleInfo-05114",
    },
    {
      summary: "The commands for an NvSciSyncObj take only its handle type.",
      fix: "Set handleType to the SCI_SYNC_OBJ bit.",
    },
    (transfer) => mustBeOneOf(transfer, [transfer.types.sciSyncObject]),
  ),
  ...transferRules(
    {
      vkImportFenceSciSyncFenceNV: "VUID-vkImportFenceSciSyncFenceNV-pImportFenceSciSyncInfo-05142",
      vkGetFenceSciSyncFenceNV: "VUID-vkGetFenceSciSyncFenceNV-pGetSciSyncHandleInfo-05112",
    },
    {
      summary: "The commands for an NvSciSyncFence take only its handle type.",
      fix: "Set handleType to the SCI_SYNC_FENCE bit.",
    },
    (transfer) => mustBeOneOf(transfer, [Vk.VK_EXTERNAL_FENCE_HANDLE_TYPE_SCI_SYNC_FENCE_BIT_NV]),
  ),
  ...transferRules(
    { vkGetSemaphoreSciSyncObjNV: "VUID-VkSemaphoreGetSciSyncInfoNV-semaphore-05129" },
    {
      summary:
        "Only a semaphore that was created for SciSync export, or has imported a SciSync object, has one to give.",
      fix: "Chain VkExportSemaphoreSciSyncInfoNV when creating the semaphore.",
    },
    ({ object, types }) =>
      !object.traits.sciSyncExportable &&
      object.imported?.handleType !== types.sciSyncObject && [
        "semaphore",
        `${object} has no SciSync object.`,
        { related: object.created },
      ],
  ),
  ...transferRules(
    { vkImportSemaphoreSciSyncObjNV: "INTERLOCK-scisync-reimport" },
    {
      summary: "An NvSciSyncObj must not be imported into the Vulkan instance that exported it.",
      fix: "Within that instance, use the exporting semaphore itself.",
    },
    ({ object, origin }) => {
      const { instance } = object.device;
      if (instance === undefined || origin?.object.device.instance !== instance) return undefined;
      return [
        "handle",
        `The NvSciSyncObj returns to ${instance}, which exported it from ${origin.object}.`,
        { related: origin.evidence },
      ];
    },
  ),
  ...siblings(
    {
      summary: "SciSync attributes need an attribute list. (Only null is detected.)",
      fix: "Create the list with NvSciSyncAttrListCreate, and reconcile it with those of the other side before an export.",
    },
    {
      "VUID-VkExportSemaphoreSciSyncInfoNV-pAttributes-05121": { VkExportSemaphoreSciSyncInfoNV: needsAttributes },
      "VUID-VkExportFenceSciSyncInfoNV-pAttributes-05108": { VkExportFenceSciSyncInfoNV: needsAttributes },
      "VUID-vkGetPhysicalDeviceSciSyncAttributesNV-pAttributes-05111": {
        vkGetPhysicalDeviceSciSyncAttributesNV: needsAttributes,
      },
    },
  ),
  defineRule({
    id: "VUID-VkSemaphoreSciSyncPoolCreateInfoNV-handle-05152",
    summary: "A SciSync semaphore pool needs an NvSciSyncObj. (Only null is detected.)",
    fix: "Allocate or import the NvSciSyncObj first.",
    on: {
      VkSemaphoreSciSyncPoolCreateInfoNV({ handle }, { report }) {
        if (handle === 0) report("handle", "The NvSciSyncObj is null.");
      },
    },
  }),
  defineRule({
    id: "VUID-vkCreateSemaphoreSciSyncPoolNV-device-05068",
    summary: "A device can have only as many SciSync semaphore pools as it reserved.",
    fix: "Raise semaphoreSciSyncPoolRequestCount in the device's VkDeviceSemaphoreSciSyncPoolReservationCreateInfoNV.",
    on: {
      vkCreateSemaphoreSciSyncPoolNV(_args, { model: { device }, report }) {
        if (device?.reservedPools === undefined || device.sciSyncPools.size < device.reservedPools) return;
        const message = `This would be pool ${device.sciSyncPools.size + 1} of ${device}, which reserved ${device.reservedPools}.`;
        report("device", message, { related: device.created, objects: device });
      },
    },
  }),
  defineRule({
    id: "VUID-VkSemaphoreTypeCreateInfo-pNext-05119",
    summary: "A semaphore for SciSync export starts at 0.",
    fix: "Set initialValue to 0.",
    on: {
      VkSemaphoreCreateInfo(info, { report }) {
        const value = findChained(info, "VkSemaphoreTypeCreateInfo")?.initialValue ?? 0;
        if (value === 0 || !findChained(info, "VkExportSemaphoreSciSyncInfoNV")) return;
        report(
          "pNext<VkSemaphoreTypeCreateInfo>.initialValue",
          `The semaphore is for SciSync export, but initialValue is ${value}.`,
        );
      },
    },
  }),
  defineRule({
    id: "VUID-vkCreateFence-pNext-05106",
    summary: "A fence for SciSync export starts unsignalled.",
    fix: "Leave VK_FENCE_CREATE_SIGNALED_BIT out of flags.",
    on: {
      VkFenceCreateInfo(info, { report }) {
        if (!(info.flags & Vk.VK_FENCE_CREATE_SIGNALED_BIT) || !findChained(info, "VkExportFenceSciSyncInfoNV")) return;
        report("flags", "The fence is for SciSync export, but is created signalled.");
      },
    },
  }),
];
