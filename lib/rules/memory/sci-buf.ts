/** NvSciBuf: its features, and its attribute lists. Of a list, only a null pointer can be seen to be wrong. */
import { findChained } from "../../capture/chain.ts";
import { allocationRule, wrongType } from "../../judge/memory-rule.ts";
import { defineRule, type Rule } from "../../judge/rule.ts";

const FEATURE = {
  summary: "Importing and exporting an NvSciBufObj each need their feature.",
  fix: "Chain a VkPhysicalDeviceExternalMemorySciBufFeaturesNV with the feature to the VkDeviceCreateInfo.",
};

function featureRule(
  id: string,
  struct: "VkExportMemorySciBufInfoNV" | "VkImportMemorySciBufInfoNV",
  feature: string,
): Rule {
  return allocationRule(id, FEATURE, (info, { model }) => {
    if (!findChained(info, struct) || model.enabled(feature)) return undefined;
    return [`pNext<${struct}>`, `${model.device} was created without ${feature}.`, { related: model.device?.created }];
  });
}

export const sciBufRules: Rule[] = [
  featureRule("VUID-VkMemoryAllocateInfo-pNext-05097", "VkExportMemorySciBufInfoNV", "sciBufExport"),
  featureRule("VUID-VkMemoryAllocateInfo-pNext-05098", "VkImportMemorySciBufInfoNV", "sciBufImport"),
  defineRule({
    id: "VUID-vkGetPhysicalDeviceExternalMemorySciBufPropertiesNV-sciBufImport-05105",
    ...FEATURE,
    on: {
      vkGetPhysicalDeviceExternalMemorySciBufPropertiesNV({ physicalDevice }, { call, report }) {
        const devices = [...call.process.devices.values()].filter((each) => each.physicalDevice === physicalDevice);
        if (devices.length === 0 || devices.some(({ features }) => features.has("sciBufImport"))) return;
        const related = devices.map(({ created }) => created);
        report("physicalDevice", "No device of this physical device was created with sciBufImport.", { related });
      },
    },
  }),
  defineRule({
    id: "VUID-vkGetPhysicalDeviceExternalMemorySciBufPropertiesNV-handleType-05104",
    summary: "An NvSciBufObj has one handle type.",
    fix: "Pass VK_EXTERNAL_MEMORY_HANDLE_TYPE_SCI_BUF_BIT_NV.",
    on: {
      vkGetPhysicalDeviceExternalMemorySciBufPropertiesNV({ handleType }, { report }) {
        const message = wrongType("sciBuf", handleType);
        if (message) report("handleType", message);
      },
    },
  }),
  allocationRule(
    "VUID-VkExportMemorySciBufInfoNV-pAttributes-05100",
    {
      summary: "Memory that is exported as an NvSciBufObj needs a reconciled attribute list.",
      fix: "Pass the list that NvSciBufAttrListReconcile gave, once that has succeeded.",
    },
    (info) =>
      findChained(info, "VkExportMemorySciBufInfoNV")?.pAttributes === 0 && [
        "pNext<VkExportMemorySciBufInfoNV>.pAttributes",
        "pAttributes is null.",
      ],
  ),
  defineRule({
    id: "VUID-vkGetPhysicalDeviceSciBufAttributesNV-pAttributes-05101",
    summary: "The driver needs an NvSciBufAttrList to put its attributes in.",
    fix: "Create the list with NvSciBufAttrListCreate first.",
    on: {
      vkGetPhysicalDeviceSciBufAttributesNV({ pAttributes }, { report }) {
        if (pAttributes === 0) report("pAttributes", "pAttributes is null.");
      },
    },
  }),
];
