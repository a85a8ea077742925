/** A descriptor, handle or name that is said to be memory must be that. An unknown origin is no fault. */
import { hex } from "../../common/hex.ts";
import type { Call } from "../../core/call.ts";
import { PayloadExport } from "../../core/origins.ts";
import { HANDLE_MISSING, HANDLE_WRONG_TYPE } from "../../generated/enums.ts";
import {
  describeHandle,
  hasOwnType,
  importRules,
  memberOf,
  type TracedImport,
  typeName,
  wasExportedAs,
  wrongType,
} from "../../judge/memory-rule.ts";
import { type Details, defineRule, type Rule, type RuleContext, siblings } from "../../judge/rule.ts";
import type { Fault } from "../../judge/transfer-rule.ts";
import { type MemoryHandle, NT_TYPES, OPAQUE_TYPES } from "../../vulkan/state/memory-info.ts";
import { DeviceMemoryExport, memoryTypeNames } from "../../vulkan/state/memory-registry.ts";

function invalidity(given: MemoryHandle, call: Call): readonly [message: string, details?: Details] | undefined {
  const { transport, handleType, handle, name } = given;
  if (!hasOwnType(given)) return undefined;
  if (transport === "win32" && handle === 0 && !name)
    return [name === null ? "The handle is null, and no name is given." : "The name is empty or cannot be read."];
  const what = describeHandle(given);
  const facts = call.notes?.handle;
  if (facts?.state === HANDLE_MISSING && memberOf(given) === "name")
    return [`No object has the name "${name}". A name lasts only while a handle to its object is open.`];
  if (facts?.state === HANDLE_MISSING) return [`${what} is not open in this process.`];
  if (facts?.state === HANDLE_WRONG_TYPE)
    return [`${what} refers to an object of type ${facts.typeName}, which cannot be memory.`];
  const origin = call.process.memoryRegistry.originOf(given, call);
  const details = { related: origin?.evidence };
  if (origin instanceof PayloadExport) return [`${what} leads to ${origin.object}, which is no memory.`, details];
  // On many drivers an opaque descriptor is a dma-buf, and then one file stands for both handle types.
  if (transport === "descriptor" || !(origin instanceof DeviceMemoryExport) || wasExportedAs(origin, handleType))
    return undefined;
  return [`${what} was exported as ${memoryTypeNames(origin.handleTypes)}, not as ${typeName(handleType)}.`, details];
}

function invalidImport(traced: TracedImport): Fault | undefined {
  const fault = invalidity(traced, traced.call);
  return fault && [traced.at(memberOf(traced)), ...fault];
}

function checkQuery(given: MemoryHandle, { call, report }: RuleContext): void {
  const fault = invalidity(given, call);
  if (fault) report(memberOf(given), ...fault);
}

function refuseOpaque({ handleType }: { handleType: number }, { report }: RuleContext): void {
  if (OPAQUE_TYPES.includes(handleType)) report("handleType", `${typeName(handleType)} is opaque.`);
}

const VALID_DESCRIPTOR = {
  summary: "A descriptor that is given as memory must be open, and must be one of memory.",
  fix: "An import consumes its descriptor, so dup() it for each import. Check that descriptors of memory and of semaphores have not changed places.",
};
const VALID_HANDLE = {
  summary: "A Win32 handle that is given as memory must be open, and must be of the stated handle type.",
  fix: "Close the handle only after the import. A handle from another process must be inherited or go through DuplicateHandle.",
};

export const memoryHandleRules: Rule[] = [
  ...importRules(
    {
      descriptor: "VUID-VkImportMemoryFdInfoKHR-handleType-00669",
      win32: "VUID-VkImportMemoryWin32HandleInfoKHR-handleType-00660",
      host: "VUID-VkImportMemoryHostPointerInfoEXT-handleType-01748",
      sciBuf: "VUID-VkImportMemorySciBufInfoNV-handleType-05102",
    },
    {
      summary: "Each struct that imports memory takes only its own kind of handle.",
      fix: "Name the type that the handle was exported as, and chain the struct for that type.",
    },
    ({ transport, handleType, at }) => {
      const message = wrongType(transport, handleType);
      return message !== undefined && [at("handleType"), message];
    },
  ),
  ...importRules({ descriptor: "VUID-VkImportMemoryFdInfoKHR-handleType-00670" }, VALID_DESCRIPTOR, invalidImport),
  ...importRules(
    { win32: "VUID-VkImportMemoryWin32HandleInfoKHR-handleType-00661" },
    VALID_HANDLE,
    (traced) => traced.name === null && invalidImport(traced),
  ),
  ...importRules(
    { win32: "VUID-VkImportMemoryWin32HandleInfoKHR-handleType-01440" },
    {
      summary: "An imported name must lead to memory of the stated handle type.",
      fix: "Keep the exporter's handle open until the import is done, and spell the name alike on both sides, with any Global\\ prefix.",
    },
    (traced) => memberOf(traced) === "name" && NT_TYPES.includes(traced.handleType) && invalidImport(traced),
  ),
  ...importRules(
    { win32: "VUID-VkImportMemoryWin32HandleInfoKHR-handleType-01439" },
    {
      summary: "Only NT handle types of memory can be imported by name.",
      fix: "Pass the handle and a null name, or share the memory as an NT handle.",
    },
    ({ name, handleType, at }) =>
      name !== null &&
      !NT_TYPES.includes(handleType) && [at("name"), `A name is given, but ${typeName(handleType)} has no names.`],
  ),
  ...importRules(
    { win32: "VUID-VkImportMemoryWin32HandleInfoKHR-handle-01441" },
    { summary: "An import of memory takes a handle or a name, not both.", fix: "Set one of the two to null." },
    ({ name, handle, at }) =>
      handle !== 0 && name !== null && [at("name"), `Both the handle ${hex(handle)} and a name are given.`],
  ),
  defineRule({
    id: "VUID-vkGetMemoryFdPropertiesKHR-fd-00673",
    ...VALID_DESCRIPTOR,
    on: {
      vkGetMemoryFdPropertiesKHR: ({ handleType, fd }, context) =>
        checkQuery({ transport: "descriptor", handleType, handle: fd, name: null }, context),
    },
  }),
  defineRule({
    id: "VUID-vkGetMemoryWin32HandlePropertiesKHR-handle-00665",
    ...VALID_HANDLE,
    on: {
      vkGetMemoryWin32HandlePropertiesKHR: ({ handleType, handle }, context) =>
        checkQuery({ transport: "win32", handleType, handle, name: null }, context),
    },
  }),
  ...siblings(
    {
      summary: "An opaque handle cannot be asked for its memory types.",
      fix: "Import it with the exporter's memoryTypeIndex and allocationSize, and send those along with the handle.",
    },
    {
      "VUID-vkGetMemoryFdPropertiesKHR-handleType-00674": { vkGetMemoryFdPropertiesKHR: refuseOpaque },
      "VUID-vkGetMemoryWin32HandlePropertiesKHR-handleType-00666": {
        vkGetMemoryWin32HandlePropertiesKHR: refuseOpaque,
      },
    },
  ),
];
