/** Importing the host's own memory. */
import { hex } from "../../common/hex.ts";
import type { Call } from "../../core/call.ts";
import type { U64 } from "../../generated/types.ts";
import { importRules, type Text, wrongType } from "../../judge/memory-rule.ts";
import { defineRule, type Rule } from "../../judge/rule.ts";
import { type Dedication, dedicationOf, HOST_ALLOCATION, HOST_FOREIGN } from "../../vulkan/state/memory-info.ts";

function misalignment(what: string, value: U64, call: Call): string | undefined {
  const alignment = BigInt(call.notes?.hostPointer?.alignment ?? 0);
  if (alignment === 0n || BigInt(value) % alignment === 0n) return undefined;
  return `${what} is not a multiple of minImportedHostPointerAlignment, which is ${alignment}.`;
}

function isUnmapped({ notes }: Call): boolean {
  return notes?.hostPointer?.mapped === 0;
}

function queryRule(
  id: string,
  text: Text,
  member: "handleType" | "pHostPointer",
  check: (handleType: number, pointer: U64, call: Call) => string | false | undefined,
): Rule {
  return defineRule({
    id,
    ...text,
    on: {
      vkGetMemoryHostPointerPropertiesEXT({ handleType, pHostPointer }, { call, report }) {
        const message = check(handleType, pHostPointer, call);
        if (message) report(member, message);
      },
    },
  });
}

/** A null pointer is left to the implicit rules. */
function mappingRules(type: number, importId: string, queryId: string): Rule[] {
  const text = {
    summary: "A host pointer must lead to mapped memory, for all the bytes that are imported.",
    fix: "Allocate the rounded-up size, and keep it until the VkDeviceMemory is freed.",
  };
  return [
    ...importRules({ host: importId }, text, ({ handleType, handle, info, call, at }) => {
      if (handleType !== type || handle === 0 || !isUnmapped(call)) return undefined;
      return [at("pHostPointer"), `The ${info.allocationSize} bytes at ${hex(handle)} are not all mapped.`];
    }),
    queryRule(
      queryId,
      text,
      "pHostPointer",
      (handleType, pointer, call) =>
        handleType === type && pointer !== 0 && isUnmapped(call) && `Nothing is mapped at ${hex(pointer)}.`,
    ),
  ];
}

function notDedicatedRules(host: string, struct: Dedication["struct"]): Rule[] {
  const text = {
    summary: "Memory from a host pointer cannot be dedicated.",
    fix: "Leave the image and the buffer null, and bind the resource afterwards.",
  };
  return importRules({ host }, text, ({ info }) => {
    const dedication = dedicationOf(info);
    if (dedication?.struct !== struct) return undefined;
    const { member, handle } = dedication;
    return [`pNext<${struct}>.${member}`, `The import of a host pointer is dedicated to the ${member} ${hex(handle)}.`];
  });
}

const ALIGNED = {
  summary: "An imported host pointer and its size must be multiples of minImportedHostPointerAlignment.",
  fix: "Round the pointer down and the size up, and bind the resource at the difference.",
};

export const hostPointerRules: Rule[] = [
  ...importRules(
    { host: "VUID-VkImportMemoryHostPointerInfoEXT-pHostPointer-01749" },
    ALIGNED,
    ({ handle, call, at }) => {
      const message = misalignment(`The pointer ${hex(handle)}`, handle, call);
      return message !== undefined && [at("pHostPointer"), message];
    },
  ),
  ...importRules({ host: "VUID-VkMemoryAllocateInfo-allocationSize-01745" }, ALIGNED, ({ info, call }) => {
    const message = misalignment(`The size ${info.allocationSize}`, info.allocationSize, call);
    return message !== undefined && ["allocationSize", message];
  }),
  queryRule(
    "VUID-vkGetMemoryHostPointerPropertiesEXT-pHostPointer-01753",
    ALIGNED,
    "pHostPointer",
    (_, pointer, call) => misalignment(`The pointer ${hex(pointer)}`, pointer, call),
  ),
  queryRule(
    "VUID-vkGetMemoryHostPointerPropertiesEXT-handleType-01752",
    {
      summary: "A host pointer has one of the two host handle types.",
      fix: "For ordinary memory, pass VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT.",
    },
    "handleType",
    (handleType) => wrongType("host", handleType),
  ),
  ...mappingRules(
    HOST_ALLOCATION,
    "VUID-VkImportMemoryHostPointerInfoEXT-handleType-01750",
    "VUID-vkGetMemoryHostPointerPropertiesEXT-handleType-01754",
  ),
  ...mappingRules(
    HOST_FOREIGN,
    "VUID-VkImportMemoryHostPointerInfoEXT-handleType-01751",
    "VUID-vkGetMemoryHostPointerPropertiesEXT-handleType-01755",
  ),
  ...notDedicatedRules("VUID-VkMemoryAllocateInfo-pNext-02805", "VkDedicatedAllocationMemoryAllocateInfoNV"),
  ...notDedicatedRules("VUID-VkMemoryAllocateInfo-pNext-02806", "VkMemoryDedicatedAllocateInfo"),
];
