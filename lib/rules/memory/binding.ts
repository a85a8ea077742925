/**
 * Shared memory must suit its resource. What a driver supports depends on the resource, so an allocation is judged
 * when the two meet: at the allocation if that is dedicated, and otherwise at the bind.
 */
import { hex } from "../../common/hex.ts";
import * as Vk from "../../generated/enums.ts";
import type { Pointee, U64 } from "../../generated/types.ts";
import { type Text, typeName } from "../../judge/memory-rule.ts";
import { defineRule, type Handlers, type Rule, type RuleContext } from "../../judge/rule.ts";
import type { Memory, SharedResource } from "../../vulkan/state/memory.ts";
import {
  dedicationOf,
  exportTypesOf,
  importOf,
  type MemoryTransport,
  TYPES_OF,
} from "../../vulkan/state/memory-info.ts";
import { memoryTypeNames } from "../../vulkan/state/memory-registry.ts";

type Kind = "buffer" | "image";

/** A resource that the model does not know is one that cannot be shared. */
interface Pair {
  readonly memory: Memory;
  readonly resource: SharedResource | undefined;
  readonly resourceName: string;
}

type PairCheck = (pair: Pair) => string | false | undefined;

function resourceOf(kind: Kind, handle: U64, { model: { device } }: RuleContext): SharedResource | undefined {
  return (kind === "image" ? device?.images : device?.buffers)?.get(handle);
}

/** The handlers for each of the six ways to bind. */
function bindings(check: PairCheck) {
  const judge = (kind: Kind, handle: U64, memoryHandle: U64, field: string, context: RuleContext): void => {
    const memory = context.model.device?.memories.get(memoryHandle);
    if (memory?.allocation === undefined || !memory.device.sharesMemory) return;
    const resource = resourceOf(kind, handle, context);
    const resourceName = `${resource ?? `${kind === "image" ? "VkImage" : "VkBuffer"} ${hex(handle)}`}`;
    const message = check({ memory, resource, resourceName });
    if (message)
      context.report(field, message, { objects: [memory, resource], related: [memory.created, resource?.created] });
  };
  const sparse = (kind: Kind, handle: U64, binds: Pointee<readonly { memory: U64 }[]>, context: RuleContext): void =>
    binds?.forEach(({ memory }, i) => {
      judge(kind, handle, memory, `pBinds[${i}].memory`, context);
    });
  return {
    buffer: { vkBindBufferMemory: (args, context) => judge("buffer", args.buffer, args.memory, "memory", context) },
    image: { vkBindImageMemory: (args, context) => judge("image", args.image, args.memory, "memory", context) },
    buffers: {
      vkBindBufferMemory2: ({ pBindInfos }, context) =>
        pBindInfos?.forEach(({ buffer, memory }, i) => {
          judge("buffer", buffer, memory, `pBindInfos[${i}].memory`, context);
        }),
    },
    images: {
      vkBindImageMemory2: ({ pBindInfos }, context) =>
        pBindInfos?.forEach(({ image, memory }, i) => {
          judge("image", image, memory, `pBindInfos[${i}].memory`, context);
        }),
    },
    sparse: {
      VkSparseBufferMemoryBindInfo: ({ buffer, pBinds }, context) => sparse("buffer", buffer, pBinds, context),
      VkSparseImageOpaqueMemoryBindInfo: ({ image, pBinds }, context) => sparse("image", image, pBinds, context),
    },
    sparseImage: {
      VkSparseImageMemoryBindInfo: ({ image, pBinds }, context) => sparse("image", image, pBinds, context),
    },
  } satisfies Record<string, Handlers>;
}

function bindRules(ids: Record<keyof ReturnType<typeof bindings>, string>, text: Text, check: PairCheck): Rule[] {
  return Object.entries(bindings(check)).map(([way, on]) =>
    defineRule({ id: ids[way as keyof typeof ids], ...text, on }),
  );
}

function createdFor({ resource, resourceName }: Pair): string {
  const types = resource?.handleTypes ? memoryTypeNames(resource.handleTypes) : "no external handle type";
  return `${resourceName} was created for ${types}`;
}

/** How memory is shared, whether or not it exists yet. */
interface Sharing {
  readonly exportTypes: number;
  readonly importType: number;
  readonly dedicated: unknown;
}

function supportRule(
  rule: Text & Pick<Rule, "id"> & Partial<Pick<Rule, "severity">>,
  check: (sharing: Sharing, resource: SharedResource) => string | undefined,
): Rule {
  const atBind = bindings(
    ({ memory, resource }) => resource && memory.dedicated !== resource && check(memory, resource),
  );
  const atAllocation: Handlers = {
    VkMemoryAllocateInfo(info, context) {
      const dedicated = dedicationOf(info);
      const resource = dedicated && resourceOf(dedicated.member, dedicated.handle, context);
      if (resource === undefined) return;
      const sharing = { exportTypes: exportTypesOf(info), importType: importOf(info)?.handleType ?? 0, dedicated };
      const message = check(sharing, resource);
      if (message) context.report("pNext", message, { objects: resource, related: resource.created });
    },
  };
  return defineRule({ ...rule, on: Object.assign(atAllocation, ...Object.values(atBind)) });
}

function undedicated(types: number, { dedicated }: Sharing, resource: SharedResource): string | undefined {
  const demand = resource.support.find(
    ({ handleType, features }) => handleType & types && features & Vk.VK_EXTERNAL_MEMORY_FEATURE_DEDICATED_ONLY_BIT,
  );
  if (demand === undefined || dedicated !== undefined) return undefined;
  return `The memory is not dedicated, but the driver shares ${resource} as ${typeName(demand.handleType)} only if it is.`;
}

function importableRule(id: string, transport: MemoryTransport): Rule {
  const text = {
    summary: "The driver must be able to import the handle type for the resource that the memory is for.",
    fix: "Ask the driver with the resource's usage, format and tiling, and look for VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT.",
  };
  return supportRule({ id, ...text }, ({ importType }, resource) => {
    const support = resource.support.find(({ handleType }) => handleType === importType);
    if (!support || !(TYPES_OF[transport] as readonly number[]).includes(importType)) return undefined;
    if (support.features & Vk.VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT) return undefined;
    return `The driver cannot import ${typeName(importType)} for ${resource}.`;
  });
}

const DEDICATE = "Chain a VkMemoryDedicatedAllocateInfo with the resource to the allocation, on both sides.";
const CREATE_FOR_TYPE =
  "Create the resource with a VkExternalMemoryBufferCreateInfo or VkExternalMemoryImageCreateInfo that has the handle type.";

export const bindingRules: Rule[] = [
  ...bindRules(
    {
      buffer: "VUID-vkBindBufferMemory-memory-02726",
      buffers: "VUID-VkBindBufferMemoryInfo-memory-02726",
      image: "VUID-vkBindImageMemory-memory-02728",
      images: "VUID-VkBindImageMemoryInfo-memory-02728",
      sparse: "VUID-VkSparseMemoryBind-memory-02730",
      sparseImage: "VUID-VkSparseImageMemoryBind-memory-02732",
    },
    { summary: "A resource on exportable memory must be created for one of its handle types.", fix: CREATE_FOR_TYPE },
    (pair) => {
      const { memory, resource } = pair;
      if (memory.exportTypes === 0 || memory.exportTypes & (resource?.handleTypes ?? 0)) return undefined;
      return `${memory} can be exported as ${memoryTypeNames(memory.exportTypes)}, but ${createdFor(pair)}.`;
    },
  ),
  ...bindRules(
    {
      buffer: "VUID-vkBindBufferMemory-memory-02985",
      buffers: "VUID-VkBindBufferMemoryInfo-memory-02985",
      image: "VUID-vkBindImageMemory-memory-02989",
      images: "VUID-VkBindImageMemoryInfo-memory-02989",
      sparse: "VUID-VkSparseMemoryBind-memory-02731",
      sparseImage: "VUID-VkSparseImageMemoryBind-memory-02733",
    },
    { summary: "A resource on imported memory must be created for the imported handle type.", fix: CREATE_FOR_TYPE },
    (pair) => {
      const { memory, resource } = pair;
      if (memory.importType === 0 || memory.importType & (resource?.handleTypes ?? 0)) return undefined;
      return `${memory} was imported as ${typeName(memory.importType)}, but ${createdFor(pair)}.`;
    },
  ),
  supportRule(
    {
      id: "VUID-VkMemoryAllocateInfo-pNext-00639",
      summary: "Exportable memory must be dedicated where the driver demands that for the resource.",
      fix: DEDICATE,
    },
    (sharing, resource) => undedicated(sharing.exportTypes, sharing, resource),
  ),
  supportRule(
    {
      id: "INTERLOCK-import-not-dedicated",
      severity: "warning",
      summary: "Imported memory must be dedicated where the driver demands that for the resource.",
      fix: DEDICATE,
    },
    (sharing, resource) => undedicated(sharing.importType, sharing, resource),
  ),
  supportRule(
    {
      id: "VUID-VkExportMemoryAllocateInfo-handleTypes-09860",
      summary: "The driver must be able to export memory as all its handle types, for the resource that it is for.",
      fix: "Ask the driver with the resource's usage, format and tiling, and use exportable types from one compatibleHandleTypes.",
    },
    ({ exportTypes }, resource) => {
      const common = resource.support.filter(({ handleType }) => handleType & exportTypes);
      const lacking = common.find(({ features }) => !(features & Vk.VK_EXTERNAL_MEMORY_FEATURE_EXPORTABLE_BIT));
      if (lacking) return `The driver cannot export ${typeName(lacking.handleType)} for ${resource}.`;
      if (common.length === 0 || common.some((each) => (exportTypes & ~each.compatibleHandleTypes) === 0))
        return undefined;
      return `The driver cannot export the memory of ${resource} as all of ${memoryTypeNames(exportTypes)}.`;
    },
  ),
  importableRule("VUID-VkImportMemoryFdInfoKHR-handleType-09862", "descriptor"),
  importableRule("VUID-VkImportMemoryWin32HandleInfoKHR-handleType-09861", "win32"),
  importableRule("VUID-VkImportMemoryHostPointerInfoEXT-handleType-01747", "host"),
];
