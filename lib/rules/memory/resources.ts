/** Creating a buffer or an image that can be shared. */
import { findChained } from "../../capture/chain.ts";
import { bitsOf, enumName } from "../../capture/names.ts";
import { VK_IMAGE_LAYOUT_UNDEFINED } from "../../generated/enums.ts";
import type { ChainEntry, Pointee } from "../../generated/types.ts";
import { typeName } from "../../judge/memory-rule.ts";
import { defineRule, type Rule, type RuleContext, siblings } from "../../judge/rule.ts";

type External =
  "VkExternalMemoryBufferCreateInfo" | "VkExternalMemoryImageCreateInfo" | "VkExternalMemoryImageCreateInfoNV";
type Creation = { pCreateInfo: Pointee<{ pNext: readonly ChainEntry[] }> };

function checkTypes(struct: External): (args: Creation, context: RuleContext) => void {
  const nameOf = (type: number): string =>
    struct.endsWith("NV") ? enumName("VkExternalMemoryHandleTypeFlagBitsNV", type) : typeName(type);
  return ({ pCreateInfo }, { call, report }) => {
    const types = (pCreateInfo && findChained(pCreateInfo, struct)?.handleTypes) ?? 0;
    const support = call.notes?.support ?? [];
    if (types === 0 || support.length !== bitsOf(types).length) return;
    if (support.some(({ compatibleHandleTypes }) => (types & ~compatibleHandleTypes) === 0)) return;
    const lacking = support.find(({ features }) => features === 0);
    const message = lacking
      ? `The driver does not support ${nameOf(lacking.handleType)} for a resource with these parameters.`
      : `The driver cannot give one such resource all of ${support.map(({ handleType }) => nameOf(handleType)).join(", ")}.`;
    report(`pCreateInfo->pNext<${struct}>.handleTypes`, message);
  };
}

export const sharedResourceRules: Rule[] = [
  ...siblings(
    {
      summary: "A resource's handle types must be supported for its parameters, and compatible with each other.",
      fix: "Ask the driver with this very usage, format and tiling, and use only types from one compatibleHandleTypes.",
    },
    {
      "VUID-VkBufferCreateInfo-pNext-00920": { vkCreateBuffer: checkTypes("VkExternalMemoryBufferCreateInfo") },
      "VUID-VkImageCreateInfo-pNext-00990": { vkCreateImage: checkTypes("VkExternalMemoryImageCreateInfo") },
      "VUID-VkImageCreateInfo-pNext-00991": { vkCreateImage: checkTypes("VkExternalMemoryImageCreateInfoNV") },
    },
  ),
  defineRule({
    id: "VUID-VkImageCreateInfo-pNext-00988",
    summary: "An image takes its handle types from one struct.",
    fix: "Remove the VkExternalMemoryImageCreateInfoNV.",
    on: {
      VkImageCreateInfo(info, { report }) {
        if (
          findChained(info, "VkExternalMemoryImageCreateInfoNV") &&
          findChained(info, "VkExternalMemoryImageCreateInfo")
        )
          report("pNext", "The chain holds both a VkExternalMemoryImageCreateInfo and its NV forerunner.");
      },
    },
  }),
  defineRule({
    id: "VUID-VkImageCreateInfo-pNext-01443",
    summary: "An image that can be shared starts in VK_IMAGE_LAYOUT_UNDEFINED.",
    fix: "Set initialLayout to that. To keep imported contents, acquire the image from the layout that it was released in.",
    on: {
      // The layer passes on only the images that have a handle type.
      VkImageCreateInfo({ initialLayout }, { report }) {
        if (initialLayout !== VK_IMAGE_LAYOUT_UNDEFINED)
          report("initialLayout", `initialLayout is ${enumName("VkImageLayout", initialLayout)}.`);
      },
    },
  }),
];
