/** What the parts of one VkMemoryAllocateInfo must say of each other. */
import { findChained, isCutShort } from "../../capture/chain.ts";
import { structName } from "../../capture/names.ts";
import { hex } from "../../common/hex.ts";
import { VK_EXTERNAL_MEMORY_HANDLE_TYPE_ANDROID_HARDWARE_BUFFER_BIT_ANDROID } from "../../generated/enums.ts";
import type { VkMemoryAllocateInfo } from "../../generated/types.ts";
import { allocationRule, importRules } from "../../judge/memory-rule.ts";
import type { Rule } from "../../judge/rule.ts";
import type { Fault } from "../../judge/transfer-rule.ts";
import {
  D3D11_KMT,
  D3D11_TEXTURE,
  D3D12_RESOURCE,
  dedicationOf,
  exportTypesOf,
  importOf,
  NT_TYPES,
  requestIn,
} from "../../vulkan/state/memory-info.ts";
import { memoryTypeNames } from "../../vulkan/state/memory-registry.ts";

/** The chain has a part that we cannot look into, and that could ask for an import or an export. */
function mayShareUnseen(info: VkMemoryAllocateInfo): boolean {
  const mayShare = (sType: number): boolean => /Import|Export/.test(structName(sType) ?? "Import");
  return isCutShort(info) || info.pNext.some(({ name, sType }) => name === "opaque" && mayShare(sType));
}

function importsOldStyle(info: VkMemoryAllocateInfo): boolean {
  return Boolean(findChained(info, "VkImportMemoryWin32HandleInfoNV")?.handleType);
}

/** An imported texture or resource of Direct3D brings its own size. */
function sizeCounts(info: VkMemoryAllocateInfo): boolean {
  const ignored = [D3D11_TEXTURE, D3D11_KMT, D3D12_RESOURCE].includes(importOf(info)?.handleType ?? 0);
  const android = exportTypesOf(info) & VK_EXTERNAL_MEMORY_HANDLE_TYPE_ANDROID_HARDWARE_BUFFER_BIT_ANDROID;
  return !ignored && !android && !importsOldStyle(info) && !mayShareUnseen(info);
}

function exports(info: VkMemoryAllocateInfo): boolean {
  return exportTypesOf(info) !== 0 || Boolean(findChained(info, "VkExportMemoryAllocateInfoNV")?.handleTypes);
}

const POSITIVE_SIZE = {
  summary: "Memory that is not imported needs a size above 0.",
  fix: "Take the size from the resource's memory requirements.",
};
const NO_SIZE: Fault = ["allocationSize", "allocationSize is 0."];

function mixtureRule(id: string, current: string, outdated: readonly string[]): Rule {
  const text = {
    summary: "The structs of VK_NV_external_memory cannot be mixed with those that replaced them.",
    fix: "Remove the NV struct from the chain.",
  };
  return allocationRule(id, text, ({ pNext }) => {
    const old = pNext.length > 1 && pNext.find(({ name }) => outdated.includes(name));
    if (!old || !pNext.some(({ name }) => name === current)) return undefined;
    return ["pNext", `The chain holds both a ${current} and a ${old.name}.`];
  });
}

function dedicatedSizeRule(id: string, member: "image" | "buffer"): Rule {
  const text = {
    summary: "Dedicated memory must be as large as its resource requires.",
    fix: "Take the size from the resource's memory requirements, and not from its extent or its create info.",
  };
  return allocationRule(id, text, (info, { model: { device } }) => {
    const dedication = dedicationOf(info);
    if (dedication?.struct !== "VkMemoryDedicatedAllocateInfo" || dedication.member !== member) return undefined;
    const resource = (member === "image" ? device?.images : device?.buffers)?.get(dedication.handle);
    if (resource === undefined || info.allocationSize >= resource.footprint || !sizeCounts(info)) return undefined;
    const message = `allocationSize is ${info.allocationSize}, but ${resource} requires ${resource.footprint} bytes.`;
    return ["allocationSize", message, { objects: resource, related: resource.created }];
  });
}

const NO_ADDRESS = "VUID-VkMemoryAllocateInfo-opaqueCaptureAddress-03333";

export const allocationRules: Rule[] = [
  allocationRule(
    "VUID-VkMemoryAllocateInfo-allocationSize-07897",
    POSITIVE_SIZE,
    (info) => info.allocationSize === 0 && !exports(info) && !importOf(info) && sizeCounts(info) && NO_SIZE,
  ),
  allocationRule(
    "VUID-VkMemoryAllocateInfo-allocationSize-07899",
    POSITIVE_SIZE,
    (info) => info.allocationSize === 0 && exports(info) && sizeCounts(info) && NO_SIZE,
  ),
  allocationRule(
    "VUID-VkMemoryAllocateInfo-None-06657",
    {
      summary: "One allocation can import one handle.",
      fix: "Chain one import struct, or set handleType to 0 in the others.",
    },
    ({ pNext }) => {
      const structs = pNext.length > 1 ? pNext.flatMap((entry) => requestIn(entry)?.struct ?? []) : [];
      return structs.length > 1 && ["pNext", `The chain asks for ${structs.length} imports: ${structs.join(", ")}.`];
    },
  ),
  mixtureRule("VUID-VkMemoryAllocateInfo-pNext-00640", "VkExportMemoryAllocateInfo", [
    "VkExportMemoryAllocateInfoNV",
    "VkExportMemoryWin32HandleInfoNV",
  ]),
  mixtureRule("VUID-VkMemoryAllocateInfo-pNext-00641", "VkImportMemoryWin32HandleInfoKHR", [
    "VkImportMemoryWin32HandleInfoNV",
  ]),
  allocationRule(
    "VUID-VkExportMemoryWin32HandleInfoKHR-handleTypes-00657",
    {
      summary: "Only memory that is exported as an NT handle takes a name, access rights or security attributes.",
      fix: "Add VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_BIT to VkExportMemoryAllocateInfo, or remove this struct.",
    },
    (info) => {
      if (!findChained(info, "VkExportMemoryWin32HandleInfoKHR") || mayShareUnseen(info)) return undefined;
      const types = exportTypesOf(info);
      if (NT_TYPES.some((type) => type & types)) return undefined;
      const message = `The memory's exportable handle types are ${memoryTypeNames(types)}, with no NT handle among them.`;
      return ["pNext<VkExportMemoryWin32HandleInfoKHR>", message];
    },
  ),
  dedicatedSizeRule("VUID-VkMemoryDedicatedAllocateInfo-image-02964", "image"),
  dedicatedSizeRule("VUID-VkMemoryDedicatedAllocateInfo-buffer-02965", "buffer"),
  ...importRules(
    { host: "VUID-VkMemoryAllocateInfo-pNext-03332", descriptor: NO_ADDRESS, win32: NO_ADDRESS, sciBuf: NO_ADDRESS },
    { summary: "Imported memory cannot ask for a capture address.", fix: "Set opaqueCaptureAddress to 0." },
    ({ info }) => {
      const address = findChained(info, "VkMemoryOpaqueCaptureAddressAllocateInfo")?.opaqueCaptureAddress;
      if (!address) return undefined;
      const member = "pNext<VkMemoryOpaqueCaptureAddressAllocateInfo>.opaqueCaptureAddress";
      return [member, `The memory is imported, but asks for the address ${hex(address)}.`];
    },
  ),
];
