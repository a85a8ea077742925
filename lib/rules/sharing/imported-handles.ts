/** An imported handle, name or descriptor must be what the call says that it is. An unknown origin is no fault. */
import { hex } from "../../common/hex.ts";
import type { Call } from "../../core/call.ts";
import { FENCE_TYPE } from "../../d3d12/objects.ts";
import { HANDLE_MISSING, HANDLE_WRONG_TYPE, VK_ERROR_INVALID_EXTERNAL_HANDLE } from "../../generated/enums.ts";
import { defineRule, type Rule, type RuleContext, type TracedTransfer } from "../../judge/rule.ts";
import { type Fault, ownTypes, transferRules } from "../../judge/transfer-rule.ts";
import type { Device } from "../../vulkan/state/device.ts";
import { handleTypesOf } from "../../vulkan/state/handle-types.ts";
import { type Transfer, type TransferCommand, transferOf } from "../../vulkan/state/transfer.ts";

const SAME_DEVICE = "Choose the physical device whose deviceUUID and driverUUID match the exporter's.";
const WRONG_OBJECT =
  "Import what an export gave, as the same handle type. A handle's value means nothing in another process, and is given to something else once it has been closed.";

type Member = "handle" | "name" | "fd";

/** Whether the import goes by this member. One with neither a handle nor a name is wrong about both. */
function goesBy(member: Member, { handle, name }: Transfer): boolean {
  if (member === "fd") return true;
  return member === "handle" ? name === null : handle === 0;
}

function describe(member: Member, { handle, name }: Transfer): string {
  if (member === "fd") return `Descriptor ${handle}`;
  return member === "handle" ? `The handle ${hex(handle)}` : `The name "${name}"`;
}

function invalidity(member: Member, transfer: TracedTransfer, call: Call): Fault | undefined {
  const { origin, types, handleType, handle, name } = transfer;
  if (!goesBy(member, transfer) || !ownTypes(transfer).includes(handleType)) return undefined;
  if (member !== "fd" && handle === 0 && name === null) return [member, "Both handle and name are null."];
  if (member === "name" && !types.nt.includes(handleType)) return undefined;
  if (member === "name" && name === undefined) return [member, "The name cannot be read, or does not end."];
  const what = describe(member, transfer);
  const facts = call.notes?.handle;
  if (facts?.state === HANDLE_MISSING) {
    return [
      member,
      member === "name"
        ? `No object has the name "${name}". A name lasts only while a handle to its object is open.`
        : `${what} is not open in this process.`,
    ];
  }
  if (facts?.state === HANDLE_WRONG_TYPE)
    return [
      member,
      `${what} refers to an object of type ${facts.typeName}, which cannot be a ${types.noun}.`,
      { fix: WRONG_OBJECT },
    ];
  const { memory, source } = transfer;
  if (memory)
    return [
      member,
      `${what} is that of memory, which cannot be a ${types.noun}.`,
      { related: memory.evidence, fix: WRONG_OBJECT },
    ];
  if (source?.object.handleType === FENCE_TYPE && handleType !== types.d3d12) {
    const message = `${what} is that of ${source.object}, but is imported as ${types.name(handleType)}.`;
    const fix = "Import a Direct3D 12 fence into a semaphore, as VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_D3D12_FENCE_BIT.";
    return [member, message, { related: source.evidence, fix }];
  }
  if (origin === undefined) return undefined;
  const theirs = handleTypesOf(origin.object);
  if (theirs === types && origin.handleTypes & handleType) return undefined;
  const message = `${what} was exported as ${theirs.names(origin.handleTypes)}, but is imported as ${types.name(handleType)}.`;
  return [
    member,
    message,
    {
      related: origin.evidence,
      fix: "Import it as the handle type, and into the kind of object, that it was exported from.",
    },
  ];
}

function uuidOf(device: Device, member: "deviceUUID" | "driverUUID"): string | undefined {
  const bytes = device.info?.[member];
  return bytes?.some((byte) => byte !== 0) ? Buffer.from(bytes).toString("hex") : undefined;
}

function incompatibility(member: Member, transfer: TracedTransfer, call: Call): Fault | undefined {
  const { origin, object, handleType, types } = transfer;
  if (
    !origin ||
    !object ||
    origin.object.device === object.device ||
    !goesBy(member, transfer) ||
    handleType === types.syncFd ||
    invalidity(member, transfer, call)
  )
    return undefined;
  for (const uuid of ["deviceUUID", "driverUUID"] as const) {
    const [theirs, ours] = [uuidOf(origin.object.device, uuid), uuidOf(object.device, uuid)];
    if (theirs === undefined || ours === undefined || theirs === ours) continue;
    return [
      member,
      `${describe(member, transfer)} comes from a device whose ${uuid} is ${theirs}, but this one's is ${ours}.`,
      { related: origin.evidence, fix: SAME_DEVICE },
    ];
  }
  return undefined;
}

/** The driver's refusal is evidence too, where nothing that we saw explains it. */
function withRefusal(member: Member): (rule: Rule) => Rule {
  const returned = (call: Call, { report }: RuleContext): void => {
    const transfer = call.result === VK_ERROR_INVALID_EXTERNAL_HANDLE && !call.faulty ? transferOf(call) : undefined;
    if (transfer === undefined || !goesBy(member, transfer)) return;
    const kind = member === "fd" ? call.notes?.handle?.typeName : undefined;
    const message = `${describe(member, transfer)} is not a valid ${transfer.types.name(transfer.handleType)}: the driver returned VK_ERROR_INVALID_EXTERNAL_HANDLE.`;
    report(
      `${transfer.parameter}->${member}`,
      kind ? `${message} It refers to a file of the kind "${kind}".` : message,
      {
        objects: transfer.object,
        fix: `${WRONG_OBJECT} ${SAME_DEVICE}`,
      },
    );
  };
  return (rule) => ({ ...rule, on: { ...rule.on, returned } });
}

type Ids = Partial<Record<TransferCommand, string>>;

function validRules(member: Member, ids: Ids, fix: string): Rule[] {
  const summary = `An imported ${member} must lead to an object of the stated handle type.`;
  return transferRules(ids, { summary, fix }, (transfer, { call }) => invalidity(member, transfer, call)).map(
    withRefusal(member),
  );
}

function compatibleRules(member: Member, ids: Ids): Rule[] {
  const summary = `An imported ${member} must come from the same physical device and driver.`;
  return transferRules(ids, { summary, fix: SAME_DEVICE }, (transfer, { call }) =>
    incompatibility(member, transfer, call),
  );
}

export const handleRules: Rule[] = [
  ...validRules(
    "name",
    {
      vkImportSemaphoreWin32HandleKHR: "VUID-VkImportSemaphoreWin32HandleInfoKHR-handleType-01467",
      vkImportFenceWin32HandleKHR: "VUID-VkImportFenceWin32HandleInfoKHR-handleType-01460",
    },
    "Keep the exporter's handle open until the import is done, and spell the name alike on both sides, with any Global\\ prefix.",
  ),
  ...validRules(
    "handle",
    {
      vkImportSemaphoreWin32HandleKHR: "VUID-VkImportSemaphoreWin32HandleInfoKHR-handleType-01468",
      vkImportFenceWin32HandleKHR: "VUID-VkImportFenceWin32HandleInfoKHR-handleType-01461",
    },
    "Close the handle only after the import. A handle from another process must be inherited or go through DuplicateHandle.",
  ),
  ...compatibleRules("handle", {
    vkImportSemaphoreWin32HandleKHR: "VUID-VkImportSemaphoreWin32HandleInfoKHR-handle-01542",
    vkImportFenceWin32HandleKHR: "VUID-VkImportFenceWin32HandleInfoKHR-handle-01539",
  }),
  ...compatibleRules("name", {
    vkImportSemaphoreWin32HandleKHR: "VUID-VkImportSemaphoreWin32HandleInfoKHR-name-01543",
    vkImportFenceWin32HandleKHR: "VUID-VkImportFenceWin32HandleInfoKHR-name-01540",
  }),
  ...transferRules(
    {
      vkImportSemaphoreFdKHR: "VUID-VkImportSemaphoreFdInfoKHR-fd-01544",
      vkImportFenceFdKHR: "VUID-VkImportFenceFdInfoKHR-fd-01541",
    },
    {
      summary:
        "An imported descriptor must be open, of the stated type and, if opaque, from the same physical device and driver.",
      fix: "An import consumes its descriptor, so dup() it for each import.",
    },
    (transfer, { call }) => invalidity("fd", transfer, call) ?? incompatibility("fd", transfer, call),
  ).map(withRefusal("fd")),
  defineRule({
    id: "INTERLOCK-closed-after-import",
    severity: "warning",
    summary: "A successful import takes its descriptor over, so the program must not close it.",
    fix: "Close the descriptor only if the import fails. To keep one of your own, import a dup() of it.",
    on: {
      closedDescriptor({ fd }, { report }) {
        const message = `The program closed descriptor ${fd} after this call had imported it. By then that number belongs to the driver, or to whichever file was opened next.`;
        report("", message);
      },
    },
  }),
];
