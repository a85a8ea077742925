/** The ways in which an import of memory can differ from its export. Each gives a sentence, or nothing. */
import { findChained } from "../capture/chain.ts";
import { enumName, flagNames } from "../capture/names.ts";
import { hex } from "../common/hex.ts";
import { VK_MEMORY_ALLOCATE_DEVICE_MASK_BIT } from "../generated/enums.ts";
import type { U64 } from "../generated/types.ts";
import type { Device } from "../vulkan/state/device.ts";
import type { Memory, SharedResource } from "../vulkan/state/memory.ts";
import { dedicationOf } from "../vulkan/state/memory-info.ts";
import { describeHandle, type TracedImport } from "./memory-rule.ts";

export type Difference = (traced: TracedImport, exporter: Memory) => string | undefined;

export const ofSize: Difference = ({ info }, exporter) =>
  info.allocationSize === exporter.size
    ? undefined
    : `allocationSize is ${info.allocationSize}, but ${exporter} was allocated with ${exporter.size}.`;

export const ofMemoryType: Difference = ({ info }, exporter) =>
  info.memoryTypeIndex === exporter.typeIndex
    ? undefined
    : `memoryTypeIndex is ${info.memoryTypeIndex}, but ${exporter} was allocated with ${exporter.typeIndex}.`;

function ofUuid(member: "deviceUUID" | "driverUUID"): Difference {
  const uuidOf = ({ info }: Device): string | undefined =>
    info?.[member]?.some((byte) => byte !== 0) ? Buffer.from(info[member]).toString("hex") : undefined;
  return (traced, exporter) => {
    const [theirs, ours] = [uuidOf(exporter.device), uuidOf(traced.device)];
    if (theirs === undefined || ours === undefined || theirs === ours) return undefined;
    return `${describeHandle(traced)} comes from a device whose ${member} is ${theirs}, but this one's is ${ours}.`;
  };
}

export const ofDevice = ofUuid("deviceUUID");
export const ofDriver = ofUuid("driverUUID");

export const ofGroup: Difference = ({ device }, exporter) =>
  device.groupSize === exporter.device.groupSize
    ? undefined
    : `The number of physical devices in ${device} is ${device.groupSize}, but in the exporter's device it is ${exporter.device.groupSize}.`;

export const ofDeviceMask: Difference = (traced, exporter) => {
  const all = 2 ** traced.device.groupSize - 1;
  const flags = findChained(traced.info, "VkMemoryAllocateFlagsInfo");
  const ours = flags && flags.flags & VK_MEMORY_ALLOCATE_DEVICE_MASK_BIT ? flags.deviceMask : all;
  const theirs = exporter.deviceMask ?? all;
  if (ours === theirs || ofGroup(traced, exporter)) return undefined;
  return `The device mask is ${hex(ours)}, but ${exporter} was allocated with ${hex(theirs)}.`;
};

function describeParameter({ handleType, parameters }: SharedResource, member: string): string {
  const value = parameters[member] as U64;
  const isImage = handleType === "VkImage";
  if (member === "format") return enumName("VkFormat", value);
  if (member === "tiling") return enumName("VkImageTiling", value);
  if (member === "usage") return flagNames(isImage ? "VkImageUsageFlagBits" : "VkBufferUsageFlagBits", value);
  if (member === "flags") return flagNames(isImage ? "VkImageCreateFlagBits" : "VkBufferCreateFlagBits", value);
  return String(value);
}

export const ofDedication: Difference = ({ info, device }, exporter) => {
  const dedication = dedicationOf(info);
  const theirs = exporter.dedicated;
  if (dedication === undefined) {
    const resource = theirs === "private" ? "a resource" : theirs;
    return theirs && `The import is not dedicated, but ${exporter} is dedicated to ${resource}.`;
  }
  const ours = (dedication.member === "image" ? device.images : device.buffers).get(dedication.handle);
  const subject = `The import is dedicated to ${ours ?? `the ${dedication.member} ${hex(dedication.handle)}`}`;
  if (theirs === undefined) return `${subject}, but ${exporter} is not dedicated.`;
  if (ours === undefined || theirs === "private") return undefined;
  if (ours.handleType !== theirs.handleType) return `${subject}, but ${exporter} to ${theirs}.`;
  const unlike = Object.keys(ours.parameters)
    .filter((member) => ours.parameters[member] !== theirs.parameters[member])
    .map((member) => `${member} is ${describeParameter(ours, member)}, not ${describeParameter(theirs, member)}`);
  return unlike.length === 0
    ? undefined
    : `${subject}, which differs from the exporter's ${theirs}: ${unlike.join("; ")}.`;
};
