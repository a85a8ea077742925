/** Getting a handle for memory. */
import type { Pointee, U64 } from "../../generated/types.ts";
import { type Text, typeName, wrongType } from "../../judge/memory-rule.ts";
import { type Handlers, type Rule, type RuleContext, siblings } from "../../judge/rule.ts";
import type { Fault } from "../../judge/transfer-rule.ts";
import type { Memory } from "../../vulkan/state/memory.ts";
import { type MemoryTransport, NT_TYPES } from "../../vulkan/state/memory-info.ts";
import { memoryTypeNames } from "../../vulkan/state/memory-registry.ts";

type Transport = Exclude<MemoryTransport, "host">;
type Check = (transport: Transport, handleType: number, memory: Memory) => Fault | undefined;

const STRUCTS = {
  descriptor: "VkMemoryGetFdInfoKHR",
  win32: "VkMemoryGetWin32HandleInfoKHR",
  sciBuf: "VkMemoryGetSciBufInfoNV",
} as const;

function exportRules(ids: Partial<Record<Transport, string>>, text: Text, check: Check): Rule[] {
  const handlersOf = (transport: Transport): Handlers => ({
    [STRUCTS[transport]](info: Pointee<{ memory: U64; handleType: number }>, { model, report }: RuleContext) {
      const memory = info && model.device?.memories.get(info.memory);
      const fault = memory && check(transport, info.handleType, memory);
      if (fault) report(fault[0], fault[1], { objects: memory, ...fault[2] });
    },
  });
  const entries = Object.entries(ids).map(([transport, id]) => [id, handlersOf(transport as Transport)]);
  return siblings(text, Object.fromEntries(entries));
}

export const memoryExportRules: Rule[] = [
  ...exportRules(
    {
      descriptor: "VUID-VkMemoryGetFdInfoKHR-handleType-00672",
      win32: "VUID-VkMemoryGetWin32HandleInfoKHR-handleType-00664",
      sciBuf: "VUID-VkMemoryGetSciBufInfoNV-handleType-05103",
    },
    {
      summary: "Each command that exports memory gives only its own kind of handle.",
      fix: "Use the command that is made for the handle type.",
    },
    (transport, handleType) => {
      const message = wrongType(transport, handleType);
      return message === undefined ? undefined : ["handleType", message];
    },
  ),
  ...exportRules(
    {
      descriptor: "VUID-VkMemoryGetFdInfoKHR-handleType-00671",
      win32: "VUID-VkMemoryGetWin32HandleInfoKHR-handleType-00662",
    },
    {
      summary: "Memory can be exported only as a handle type that it was allocated for.",
      fix: "Chain a VkExportMemoryAllocateInfo with this handle type to the allocation.",
    },
    (transport, handleType, memory) => {
      if (memory.exportTypes & handleType || wrongType(transport, handleType)) return undefined;
      const types = memory.exportTypes === 0 ? "no handle type" : memoryTypeNames(memory.exportTypes);
      const message = `${memory} is exported as ${typeName(handleType)}, but was allocated for ${types}.`;
      return ["handleType", message, { related: memory.created }];
    },
  ),
  ...exportRules(
    { win32: "VUID-VkMemoryGetWin32HandleInfoKHR-handleType-00663" },
    {
      summary: "Memory can be exported once as each type of NT handle.",
      fix: "Keep the first handle, and give each importer a copy from DuplicateHandle.",
    },
    (_transport, handleType, memory) => {
      const first = NT_TYPES.includes(handleType) ? memory.exports?.get(handleType) : undefined;
      const message = `${memory} has been exported as ${typeName(handleType)} before.`;
      return first && ["handleType", message, { related: first.that(`exported ${memory} first`) }];
    },
  ),
];
