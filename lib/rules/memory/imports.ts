/** An import of memory is held against its export, in whichever process, and against what the driver says of the handle. */
import { bitsOf } from "../../capture/names.ts";
import { VK_ERROR_INVALID_EXTERNAL_HANDLE } from "../../generated/enums.ts";
import {
  type Difference,
  ofDedication,
  ofDevice,
  ofDeviceMask,
  ofDriver,
  ofGroup,
  ofMemoryType,
  ofSize,
} from "../../judge/memory-differences.ts";
import {
  describeHandle,
  importRules,
  memberOf,
  type TracedImport,
  traceImport,
  typeName,
} from "../../judge/memory-rule.ts";
import { defineRule, type Handlers, type Rule, type RuleContext } from "../../judge/rule.ts";
import type { Fault } from "../../judge/transfer-rule.ts";
import { DMA_BUF, dedicationOf, OPAQUE_TYPES } from "../../vulkan/state/memory-info.ts";
import { DeviceMemoryExport } from "../../vulkan/state/memory-registry.ts";

function differs(traced: TracedImport, member: string, ...kinds: Difference[]): Fault | undefined {
  const { exported } = traced;
  if (exported === undefined) return undefined;
  const { object, evidence } = exported;
  const message = kinds.flatMap((kind) => kind(traced, object) ?? []).join(" ");
  return message === "" ? undefined : [member, message, { objects: object, related: [object.created, evidence] }];
}

/** A dma-buf is made to cross between devices and drivers. */
function differsInOrigin(traced: TracedImport, kind: Difference): Fault | false | undefined {
  return traced.handleType !== DMA_BUF && differs(traced, traced.at(memberOf(traced)), kind);
}

/** Another device has mostly another driver too, which is then no second fault. */
function differsInDriver(traced: TracedImport): Fault | false | undefined {
  return !differsInOrigin(traced, ofDevice) && differsInOrigin(traced, ofDriver);
}

function dedicationRules(member: "image" | "buffer", descriptor: string, win32: string): Rule[] {
  const text = {
    summary: "A dedicated import needs memory that was exported as dedicated to an identical resource.",
    fix: "Make both allocations dedicated or neither, and create both resources from the same parameters.",
  };
  return importRules({ descriptor, win32 }, text, (traced) => {
    const dedication = dedicationOf(traced.info);
    if (dedication?.struct !== "VkMemoryDedicatedAllocateInfo" || dedication.member !== member) return undefined;
    return traced.handleType !== DMA_BUF && differs(traced, `pNext<${dedication.struct}>.${member}`, ofDedication);
  });
}

/** `check` sees imports that have failed, and of which no other rule has said why. */
function onFailure(check: (traced: TracedImport, context: RuleContext) => Fault | false | undefined): Handlers {
  return {
    returned(call, context) {
      const { name, arguments: args } = call.invocation;
      if (name !== "vkAllocateMemory" || call.result >= 0 || call.faulty || !args.pAllocateInfo) return;
      const traced = traceImport(args.pAllocateInfo, call);
      const fault = traced && check(traced, context);
      if (fault) context.report(`pAllocateInfo->${fault[0]}`, fault[1], fault[2]);
    },
  };
}

function wasRefused({ call }: TracedImport): boolean {
  return call.result === VK_ERROR_INVALID_EXTERNAL_HANDLE;
}

function refusedFromElsewhere(traced: TracedImport): Fault | undefined {
  const fault = wasRefused(traced) ? differs(traced, traced.at("fd"), ofDevice, ofDriver) : undefined;
  return fault && traced.handleType === DMA_BUF
    ? [fault[0], `The driver refused the import. ${fault[1]}`, fault[2]]
    : undefined;
}

function explainRefusal(traced: TracedImport): Fault | undefined {
  if (!wasRefused(traced) || refusedFromElsewhere(traced)) return undefined;
  const { origin, exported, handleType, call } = traced;
  const member = traced.at(memberOf(traced));
  const refusal = `${describeHandle(traced)} was refused as ${typeName(handleType)}.`;
  const fault = differs(traced, member, ofSize, ofMemoryType, ofDedication);
  if (fault) return [member, `${refusal} ${fault[1]}`, fault[2]];
  const kind = call.notes?.imported?.typeName;
  const unknown = `${kind ? `It is of the kind "${kind}". ` : ""}Its export is out of sight, so nothing can be compared.`;
  const known = exported
    ? "Its size, memory type, dedicated resource, device and driver agree with the export."
    : `It comes from ${origin?.object}.`;
  // Programs try a dma-buf or a pointer, and copy if the driver cannot take it.
  const severity = handleType === DMA_BUF || traced.transport === "host" ? "info" : undefined;
  return [member, `${refusal} ${origin ? known : unknown}`, { related: origin?.evidence, severity }];
}

const SAME_DEVICE = {
  summary: "Memory can be imported only on the physical device and the driver that exported it.",
  fix: "Choose the physical device whose deviceUUID and driverUUID match the exporter's.",
};
const SAME_MASK = "VUID-VkMemoryAllocateInfo-None-00643";
const SAME_GROUP = "VUID-VkMemoryAllocateInfo-None-00644";

export const memoryImportRules: Rule[] = [
  ...importRules(
    {
      descriptor: "VUID-VkMemoryAllocateInfo-allocationSize-01742",
      win32: "VUID-VkMemoryAllocateInfo-allocationSize-01743",
    },
    {
      summary: "An opaque handle of memory is imported with the size and the memory type of its export.",
      fix: "Send the exporter's allocationSize and memoryTypeIndex along with the handle, and use those.",
    },
    (traced) => {
      if (!OPAQUE_TYPES.includes(traced.handleType)) return undefined;
      const member = differs(traced, "", ofSize) ? "allocationSize" : "memoryTypeIndex";
      return differs(traced, member, ofSize, ofMemoryType);
    },
  ),
  ...dedicationRules(
    "image",
    "VUID-VkMemoryDedicatedAllocateInfo-image-01878",
    "VUID-VkMemoryDedicatedAllocateInfo-image-01876",
  ),
  ...dedicationRules(
    "buffer",
    "VUID-VkMemoryDedicatedAllocateInfo-buffer-01879",
    "VUID-VkMemoryDedicatedAllocateInfo-buffer-01877",
  ),
  ...importRules(
    {
      descriptor: "VUID-VkImportMemoryFdInfoKHR-fd-00668",
      win32: "VUID-VkImportMemoryWin32HandleInfoKHR-handle-00659",
    },
    SAME_DEVICE,
    (traced) => differsInOrigin(traced, ofDevice),
  ),
  ...importRules({ descriptor: "VUID-VkImportMemoryFdInfoKHR-fd-01520" }, SAME_DEVICE, differsInDriver),
  ...Object.entries({
    handle: "VUID-VkImportMemoryWin32HandleInfoKHR-handle-01518",
    name: "VUID-VkImportMemoryWin32HandleInfoKHR-name-01519",
  }).flatMap(([member, win32]) =>
    importRules({ win32 }, SAME_DEVICE, (traced) => memberOf(traced) === member && differsInDriver(traced)),
  ),
  ...importRules(
    { descriptor: SAME_MASK, win32: SAME_MASK },
    {
      summary: "Memory is imported with the device mask of its export.",
      fix: "Give both allocations the same VkMemoryAllocateFlagsInfo.",
    },
    (traced) => differs(traced, "pNext", ofDeviceMask),
  ),
  ...importRules(
    { descriptor: SAME_GROUP, win32: SAME_GROUP },
    {
      summary: "Memory is imported on a device with the same physical devices as the exporter's.",
      fix: "Create both devices with the same VkDeviceGroupDeviceCreateInfo.",
    },
    (traced) => differs(traced, "pNext", ofGroup),
  ),
  ...importRules(
    {
      descriptor: "VUID-VkMemoryAllocateInfo-memoryTypeIndex-00648",
      win32: "VUID-VkMemoryAllocateInfo-memoryTypeIndex-00645",
      host: "VUID-VkMemoryAllocateInfo-memoryTypeIndex-01744",
      sciBuf: "VUID-VkMemoryAllocateInfo-memoryTypeIndex-05099",
    },
    {
      summary:
        "Memory that Vulkan did not allocate is imported as one of the memory types that the driver allows for it.",
      fix: "Ask the driver for the handle's memoryTypeBits, and choose a type that the resource's requirements have too.",
    },
    ({ info: { memoryTypeIndex }, call, origin, transport }) => {
      // An answer of no type at all cannot be obeyed, and so is a fault of the driver.
      const allowed = bitsOf(call.notes?.importableTypes ?? 0).map((bit) => Math.log2(Number(bit)));
      const fromVulkan = origin instanceof DeviceMemoryExport && transport !== "sciBuf";
      if (fromVulkan || allowed.length === 0 || allowed.includes(memoryTypeIndex)) return undefined;
      return [
        "memoryTypeIndex",
        `memoryTypeIndex is ${memoryTypeIndex}, but the driver allows only ${allowed.join(", ")}.`,
      ];
    },
  ),
  defineRule({
    id: "VUID-VkImportMemoryFdInfoKHR-fd-01746",
    summary: "A dma-buf must come from a device and a driver that the importer can share with.",
    fix: "Use one physical device on both sides, or copy the contents.",
    during: ["vkAllocateMemory"],
    on: onFailure(refusedFromElsewhere),
  }),
  defineRule({
    id: "INTERLOCK-import-refused",
    severity: "warning",
    summary: "The driver has refused to import memory.",
    fix: "Import with the exporter's handle type, size, memory type and dedicated resource, on the same device and driver.",
    during: ["vkAllocateMemory"],
    on: onFailure(explainRefusal),
  }),
];
