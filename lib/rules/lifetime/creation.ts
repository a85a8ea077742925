/** Creating and destroying semaphores and fences. */
import { findChained, isCutShort } from "../../capture/chain.ts";
import { bitsOf, enumName } from "../../capture/names.ts";
import * as Vk from "../../generated/enums.ts";
import type { ChainEntry, VkSemaphoreCreateInfo } from "../../generated/types.ts";
import { defineRule, type Handlers, type Rule, type RuleContext, siblings } from "../../judge/rule.ts";
import { fenceTypes, type HandleTypes, semaphoreTypes } from "../../vulkan/state/handle-types.ts";
import type { SyncObject } from "../../vulkan/state/resources.ts";

type Chain = { pNext: readonly ChainEntry[] };

function isTimeline(info: VkSemaphoreCreateInfo): boolean {
  return findChained(info, "VkSemaphoreTypeCreateInfo")?.semaphoreType === Vk.VK_SEMAPHORE_TYPE_TIMELINE;
}

const ASK_FIRST =
  "Ask vkGetPhysicalDeviceExternalSemaphoreProperties, or its twin for fences, first. Chain the semaphore's type to that query.";

/** What to add to the fix, if the emulation can export this. */
function emulationHint(types: HandleTypes, timeline: boolean, type: number): string {
  const anywhere = types.win32.includes(type) || (types.sciSync.includes(type) && (timeline || types === fenceTypes));
  const onLinux = type === types.opaqueFd || (type === types.syncFd && !timeline);
  if (!anywhere && !onLinux) return "";
  return ` To try the program on this driver all the same, run it with --emulate, which supplies this handle type${anywhere ? "" : " on Linux"}.`;
}

function checkExportable(
  types: HandleTypes,
  timeline: boolean,
  requested: { name: string; handleTypes: number } | undefined,
  { model, report }: RuleContext,
): void {
  if (requested === undefined) return;
  const field = `pNext<${requested.name}>.handleTypes`;
  for (const bit of bitsOf(requested.handleTypes)) {
    const properties = model.device?.propertiesOf(types.objectType, timeline, Number(bit));
    if (properties === undefined) continue;
    const name = types.name(Number(bit));
    const clashing = bitsOf(requested.handleTypes & ~properties.compatibleHandleTypes & ~Number(bit));
    // A bit that no handle type has is reported as that.
    const other = clashing.find((each) => types.isKnown(Number(each)) || model.device?.isBeyondRegistry);
    if (!properties.exportable) {
      const fix = ASK_FIRST + emulationHint(types, timeline, Number(bit));
      report(field, `The driver cannot export a ${timeline ? "timeline " : ""}${types.noun} as ${name}.`, { fix });
    } else if (other) {
      report(field, `The driver cannot export one ${types.noun} as both ${name} and ${types.name(Number(other))}.`, {
        fix: `Create one ${types.noun} for each handle type. The driver's compatibleHandleTypes tells which can be combined.`,
      });
    }
  }
}

function checkNtAttributes(
  types: HandleTypes,
  info: Chain,
  attributes: { name: string } | undefined,
  exportable: number | undefined,
  { report }: RuleContext,
): void {
  const handleTypes = exportable ?? 0;
  if (attributes === undefined || isCutShort(info) || types.nt.some((type) => handleTypes & type)) return;
  report(
    `pNext<${attributes.name}>`,
    `The ${types.noun}'s exportable handle types are ${types.names(handleTypes)}, and none of them is an NT handle.`,
  );
}

function needsTimeline(struct: "VkExportSemaphoreSciSyncInfoNV" | "VkSemaphoreSciSyncCreateInfoNV"): Handlers {
  return {
    VkSemaphoreCreateInfo(info, { report }) {
      if (findChained(info, struct) && !isTimeline(info) && !isCutShort(info))
        report(`pNext<${struct}>`, "The semaphore is binary.");
    },
  };
}

function allocatorRules(created: "with" | "without", semaphoreId: string, fenceId: string): Rule[] {
  const check = (object: SyncObject | undefined, allocator: unknown, { report }: RuleContext): void => {
    if (object?.traits.hasAllocator !== (created === "with") || (allocator === null) !== (created === "with")) return;
    const message = `${object} was created ${created} allocation callbacks, but is destroyed ${created === "with" ? "without" : "with"} them.`;
    report("pAllocator", message, { related: object.created, objects: object });
  };
  return siblings(
    {
      summary: `An object that was created ${created} allocation callbacks must be destroyed ${created} them.`,
      fix: "Pass the same pAllocator to both calls.",
    },
    {
      [semaphoreId]: {
        vkDestroySemaphore: (args, context) => check(context.model.semaphore(args.semaphore), args.pAllocator, context),
      },
      [fenceId]: {
        vkDestroyFence: (args, context) => check(context.model.fence(args.fence), args.pAllocator, context),
      },
    },
  );
}

function needsQueues(_args: unknown, { model: { device }, report }: RuleContext): void {
  if (device?.hasQueues === false)
    report("device", `${device} was created with no queues.`, { related: device.created, objects: device });
}

export const creationRules: Rule[] = [
  ...siblings(
    {
      summary: "The handle types to export must be ones that the driver can export, and can combine.",
      fix: ASK_FIRST,
    },
    {
      "VUID-VkExportSemaphoreCreateInfo-handleTypes-01124": {
        VkSemaphoreCreateInfo: (info, context) =>
          checkExportable(semaphoreTypes, isTimeline(info), findChained(info, "VkExportSemaphoreCreateInfo"), context),
      },
      "VUID-VkExportFenceCreateInfo-handleTypes-01446": {
        VkFenceCreateInfo: (info, context) =>
          checkExportable(fenceTypes, false, findChained(info, "VkExportFenceCreateInfo"), context),
      },
    },
  ),
  ...siblings(
    {
      summary:
        "A name, access rights and security attributes can be given only to an object that exports an NT handle.",
      fix: "Add an NT handle type to handleTypes, or take the Win32 struct out of the chain. KMT handles have no attributes.",
    },
    {
      "VUID-VkExportSemaphoreWin32HandleInfoKHR-handleTypes-01125": {
        VkSemaphoreCreateInfo: (info, context) =>
          checkNtAttributes(
            semaphoreTypes,
            info,
            findChained(info, "VkExportSemaphoreWin32HandleInfoKHR"),
            findChained(info, "VkExportSemaphoreCreateInfo")?.handleTypes,
            context,
          ),
      },
      "VUID-VkExportFenceWin32HandleInfoKHR-handleTypes-01447": {
        VkFenceCreateInfo: (info, context) =>
          checkNtAttributes(
            fenceTypes,
            info,
            findChained(info, "VkExportFenceWin32HandleInfoKHR"),
            findChained(info, "VkExportFenceCreateInfo")?.handleTypes,
            context,
          ),
      },
    },
  ),
  ...siblings(
    {
      summary: "A semaphore that is created for SciSync must be a timeline semaphore.",
      fix: "Chain a VkSemaphoreTypeCreateInfo of VK_SEMAPHORE_TYPE_TIMELINE as well.",
    },
    {
      "VUID-VkSemaphoreCreateInfo-pNext-05118": needsTimeline("VkExportSemaphoreSciSyncInfoNV"),
      "VUID-VkSemaphoreCreateInfo-pNext-05146": needsTimeline("VkSemaphoreSciSyncCreateInfoNV"),
    },
  ),
  defineRule({
    id: "VUID-VkSemaphoreTypeCreateInfo-semaphoreType-03279",
    summary: "A binary semaphore has no initial value.",
    fix: "Set initialValue to 0, or make it a timeline semaphore.",
    on: {
      VkSemaphoreTypeCreateInfo({ semaphoreType, initialValue }, { report }) {
        if (semaphoreType === Vk.VK_SEMAPHORE_TYPE_BINARY && initialValue !== 0)
          report("initialValue", `The semaphore is binary, but initialValue is ${initialValue}.`);
      },
    },
  }),
  defineRule({
    id: "VUID-VkSemaphoreCreateInfo-pNext-06789",
    summary: "A semaphore can be exported to Metal only as a shared event.",
    fix: "Set exportObjectType to VK_EXPORT_METAL_OBJECT_TYPE_METAL_SHARED_EVENT_BIT_EXT.",
    during: ["vkCreateSemaphore"],
    on: {
      VkExportMetalObjectCreateInfoEXT({ exportObjectType: type }, { report }) {
        if (type === Vk.VK_EXPORT_METAL_OBJECT_TYPE_METAL_SHARED_EVENT_BIT_EXT) return;
        report("exportObjectType", `The type is ${enumName("VkExportMetalObjectTypeFlagBitsEXT", type)}.`);
      },
    },
  }),
  ...allocatorRules("with", "VUID-vkDestroySemaphore-semaphore-01138", "VUID-vkDestroyFence-fence-01121"),
  ...allocatorRules("without", "VUID-vkDestroySemaphore-semaphore-01139", "VUID-vkDestroyFence-fence-01122"),
  ...siblings(
    {
      summary: "Semaphores and fences need a device that has a queue.",
      fix: "Create the device with at least one queue.",
    },
    {
      "VUID-vkCreateSemaphore-device-queuecount": { vkCreateSemaphore: needsQueues },
      "VUID-vkCreateFence-device-queuecount": { vkCreateFence: needsQueues },
    },
  ),
];
