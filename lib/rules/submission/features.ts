/** Commands and structs that need a feature of the device. */
import * as Vk from "../../generated/enums.ts";
import { defineRule, type Handlers, type Rule, type RuleContext } from "../../judge/rule.ts";

/** Any one of these sets of features will do. */
type Alternatives = readonly (readonly string[])[];
type Need = (subject: unknown, context: RuleContext, field?: string) => void;

const SCI_SYNC = "VkPhysicalDeviceExternalSciSyncFeaturesNV";
const SCI_SYNC_2 = "VkPhysicalDeviceExternalSciSync2FeaturesNV";

function of(struct: string, ...features: string[]): string[] {
  return features.map((feature) => `${struct}.${feature}`);
}

function ofEither(...features: string[]): Alternatives {
  return [of(SCI_SYNC, ...features), of(SCI_SYNC_2, ...features)];
}

function short(features: readonly string[]): string {
  return features.map((feature) => feature.slice(feature.indexOf(".") + 1)).join(" and ");
}

function needs(id: string, what: string, alternatives: Alternatives, handlers: (need: Need) => Handlers): Rule {
  const wanted = [...new Set(alternatives.map(short))].join(" or ");
  const need: Need = (_subject, { model, call, report }, field = "") => {
    // A query of a physical device is judged by the devices that were made from it, if there are any.
    const { name, arguments: args } = call.invocation;
    const devices =
      name === "vkGetPhysicalDeviceSciSyncAttributesNV"
        ? [...call.process.devices.values()].filter((device) => device.physicalDevice === args.physicalDevice)
        : [model.device];
    const [device] = devices;
    if (!device || devices.some((each) => alternatives.some((all) => all.every((one) => each?.features.has(one)))))
      return;
    const missing = short((alternatives[0] ?? []).filter((feature) => !device.features.has(feature)));
    report(field, `${what} needs ${wanted}, but the device was created without ${missing}.`, {
      related: device.created,
      objects: device,
    });
  };
  return defineRule({
    id,
    summary: `${what} needs ${wanted}.`,
    fix: `Enable ${wanted} in the pNext chain of VkDeviceCreateInfo.`,
    on: handlers(need),
  });
}

function forPrimitive(type: number): (need: Need) => Handlers {
  return (need) => ({
    VkSciSyncAttributesInfoNV(info, context) {
      if (info.primitiveType === type) need(info, context, "primitiveType");
    },
  });
}

export const featureRules: Rule[] = [
  needs("VUID-vkQueueSubmit2-synchronization2-03866", "vkQueueSubmit2", [["synchronization2"]], (need) => ({
    vkQueueSubmit2(args, context) {
      if (!context.model.enabled("synchronization2")) need(args, context);
    },
  })),
  needs(
    "VUID-VkSemaphoreTypeCreateInfo-timelineSemaphore-03252",
    "A timeline semaphore",
    [["timelineSemaphore"]],
    (need) => ({
      VkSemaphoreTypeCreateInfo(info, context) {
        if (info.semaphoreType === Vk.VK_SEMAPHORE_TYPE_TIMELINE) need(info, context, "semaphoreType");
      },
    }),
  ),
  needs(
    "VUID-VkPresentInfoKHR-swapchainMaintenance1-10158",
    "A present fence",
    [["swapchainMaintenance1"]],
    (need) => ({
      VkSwapchainPresentFenceInfoKHR: need,
    }),
  ),
  needs(
    "VUID-vkImportSemaphoreSciSyncObjNV-sciSyncImport-05155",
    "Importing a SciSync object into a semaphore",
    [of(SCI_SYNC, "sciSyncImport", "sciSyncSemaphore")],
    (need) => ({
      vkImportSemaphoreSciSyncObjNV: need,
    }),
  ),
  needs(
    "VUID-vkGetSemaphoreSciSyncObjNV-sciSyncSemaphore-05147",
    "Exporting a semaphore's SciSync object",
    [["sciSyncSemaphore"]],
    (need) => ({
      vkGetSemaphoreSciSyncObjNV: need,
    }),
  ),
  needs(
    "VUID-VkExportSemaphoreCreateInfo-pNext-05120",
    "A semaphore with SciSync export attributes",
    [of(SCI_SYNC, "sciSyncSemaphore", "sciSyncExport")],
    (need) => ({
      VkExportSemaphoreSciSyncInfoNV: need,
    }),
  ),
  needs(
    "VUID-VkExportFenceCreateInfo-pNext-05107",
    "A fence with SciSync export attributes",
    ofEither("sciSyncFence", "sciSyncExport"),
    (need) => ({
      VkExportFenceSciSyncInfoNV: need,
    }),
  ),
  needs(
    "VUID-vkImportFenceSciSyncFenceNV-sciSyncImport-05140",
    "Importing a SciSync fence",
    ofEither("sciSyncImport", "sciSyncFence"),
    (need) => ({
      vkImportFenceSciSyncFenceNV: need,
    }),
  ),
  needs(
    "VUID-vkImportFenceSciSyncObjNV-sciSyncImport-05143",
    "Importing a SciSync object into a fence",
    ofEither("sciSyncImport", "sciSyncFence"),
    (need) => ({
      vkImportFenceSciSyncObjNV: need,
    }),
  ),
  needs(
    "VUID-vkGetFenceSciSyncFenceNV-sciSyncFence-05113",
    "Exporting a SciSync fence",
    [["sciSyncFence"]],
    (need) => ({
      vkGetFenceSciSyncFenceNV: need,
    }),
  ),
  needs(
    "VUID-vkGetFenceSciSyncObjNV-sciSyncFence-05115",
    "Exporting a fence's SciSync object",
    [["sciSyncFence"]],
    (need) => ({
      vkGetFenceSciSyncObjNV: need,
    }),
  ),
  needs(
    "VUID-vkCreateSemaphoreSciSyncPoolNV-sciSyncSemaphore2-05151",
    "A SciSync semaphore pool",
    [["sciSyncSemaphore2"]],
    (need) => ({
      vkCreateSemaphoreSciSyncPoolNV: need,
    }),
  ),
  needs(
    "VUID-VkSemaphoreSciSyncCreateInfoNV-sciSyncSemaphore2-05148",
    "A semaphore from a SciSync pool",
    [["sciSyncSemaphore2"]],
    (need) => ({
      VkSemaphoreSciSyncCreateInfoNV: need,
    }),
  ),
  needs(
    "VUID-vkGetPhysicalDeviceSciSyncAttributesNV-pSciSyncAttributesInfo-05109",
    "Asking for a fence's SciSync attributes",
    [["sciSyncFence"]],
    forPrimitive(Vk.VK_SCI_SYNC_PRIMITIVE_TYPE_FENCE_NV),
  ),
  needs(
    "VUID-vkGetPhysicalDeviceSciSyncAttributesNV-pSciSyncAttributesInfo-05110",
    "Asking for a semaphore's SciSync attributes",
    [["sciSyncSemaphore"], ["sciSyncSemaphore2"]],
    forPrimitive(Vk.VK_SCI_SYNC_PRIMITIVE_TYPE_SEMAPHORE_NV),
  ),
];
