/** Device indices and masks must name devices of the group, and there must be one for each element of the batch. */
import { findChained } from "../../capture/chain.ts";
import { hex } from "../../common/hex.ts";
import type { Pointee, VkBindSparseInfo, VkSubmitInfo } from "../../generated/types.ts";
import { defineRule, type Rule, type RuleContext, siblings } from "../../judge/rule.ts";

type Check = (field: string, value: number, context: RuleContext) => void;

function groupSize({ model }: RuleContext): number {
  return model.device?.groupSize ?? 1;
}

const checkIndex: Check = (field, index, context) => {
  const size = groupSize(context);
  if (index >= size)
    context.report(
      field,
      `The device index is ${index}, but the device is ${size === 1 ? "not a group" : `a group of ${size}`}.`,
    );
};

const checkMask: Check = (field, mask, context) => {
  const size = groupSize(context);
  if (mask >= 2 ** size)
    context.report(field, `The device mask is ${hex(mask)}, but that of all devices is ${hex(2 ** size - 1)}.`);
};

function each(check: Check, field: string, values: Pointee<readonly number[]>, context: RuleContext): void {
  for (const [i, value] of values?.entries() ?? []) check(`${field}[${i}]`, value, context);
}

function countRule(id: string, count: "waitSemaphoreCount" | "commandBufferCount" | "signalSemaphoreCount"): Rule {
  return defineRule({
    id,
    summary: `VkDeviceGroupSubmitInfo must have the same ${count} as its batch.`,
    fix: "Give one device index or mask for each element of the batch's array.",
    on: {
      VkDeviceGroupSubmitInfo(group, { base, report }) {
        const needed = (base as VkSubmitInfo)[count];
        if (group[count] !== needed) report(count, `${count} is ${group[count]}, but the batch's is ${needed}.`);
      },
    },
  });
}

function checkMemoryInstances(info: VkBindSparseInfo, context: RuleContext): void {
  const index = findChained(info, "VkDeviceGroupBindSparseInfo")?.memoryDeviceIndex;
  if (index === undefined || index >= groupSize(context)) return;
  const groups = [...(info.pBufferBinds ?? []), ...(info.pImageOpaqueBinds ?? []), ...(info.pImageBinds ?? [])];
  for (const bind of groups.flatMap((group) => group.pBinds ?? [])) {
    const memory = context.model.device?.memories.get(bind.memory);
    if (memory?.deviceMask === undefined || memory.deviceMask & (1 << index)) continue;
    const message = `The index is ${index}, but ${memory} was allocated with the device mask ${hex(memory.deviceMask)}.`;
    context.report("pNext<VkDeviceGroupBindSparseInfo>.memoryDeviceIndex", message, {
      related: memory.created,
      objects: memory,
    });
  }
}

export const deviceGroupRules: Rule[] = [
  countRule("VUID-VkDeviceGroupSubmitInfo-waitSemaphoreCount-00082", "waitSemaphoreCount"),
  countRule("VUID-VkDeviceGroupSubmitInfo-commandBufferCount-00083", "commandBufferCount"),
  countRule("VUID-VkDeviceGroupSubmitInfo-signalSemaphoreCount-00084", "signalSemaphoreCount"),
  ...siblings(
    {
      summary: "A device index must name a physical device of the group.",
      fix: "Count from 0. A device that is no group has only index 0.",
    },
    {
      "VUID-VkDeviceGroupSubmitInfo-pWaitSemaphoreDeviceIndices-00085": {
        VkDeviceGroupSubmitInfo(info, context) {
          each(checkIndex, "pWaitSemaphoreDeviceIndices", info.pWaitSemaphoreDeviceIndices, context);
          each(checkIndex, "pSignalSemaphoreDeviceIndices", info.pSignalSemaphoreDeviceIndices, context);
        },
      },
      "VUID-VkSemaphoreSubmitInfo-device-03888": {
        VkSemaphoreSubmitInfo(info, context) {
          if (groupSize(context) === 1) checkIndex("deviceIndex", info.deviceIndex, context);
        },
      },
      "VUID-VkSemaphoreSubmitInfo-device-03889": {
        VkSemaphoreSubmitInfo(info, context) {
          if (groupSize(context) > 1) checkIndex("deviceIndex", info.deviceIndex, context);
        },
      },
      "VUID-VkDeviceGroupBindSparseInfo-resourceDeviceIndex-01118": {
        VkDeviceGroupBindSparseInfo(info, context) {
          checkIndex("resourceDeviceIndex", info.resourceDeviceIndex, context);
          checkIndex("memoryDeviceIndex", info.memoryDeviceIndex, context);
        },
      },
    },
  ),
  ...siblings(
    {
      summary: "A device mask can hold only physical devices of the group.",
      fix: "Set bit N for device N. A device that is no group has only bit 0.",
    },
    {
      "VUID-VkDeviceGroupSubmitInfo-pCommandBufferDeviceMasks-00086": {
        VkDeviceGroupSubmitInfo: (info, context) =>
          each(checkMask, "pCommandBufferDeviceMasks", info.pCommandBufferDeviceMasks, context),
      },
      "VUID-VkCommandBufferSubmitInfo-deviceMask-03891": {
        VkCommandBufferSubmitInfo: (info, context) => checkMask("deviceMask", info.deviceMask, context),
      },
      "VUID-VkAcquireNextImageInfoKHR-deviceMask-01290": {
        VkAcquireNextImageInfoKHR: (info, context) => checkMask("deviceMask", info.deviceMask, context),
      },
    },
  ),
  defineRule({
    id: "VUID-VkAcquireNextImageInfoKHR-deviceMask-01291",
    summary: "An image must be acquired for at least one device.",
    fix: "Set deviceMask to 1 for a device that is no group.",
    on: {
      VkAcquireNextImageInfoKHR(info, { report }) {
        if (info.deviceMask === 0) report("deviceMask", "The device mask is 0.");
      },
    },
  }),
  defineRule({
    id: "VUID-VkDeviceGroupBindSparseInfo-memoryDeviceIndex-01119",
    summary: "Memory can be bound only from a device that has an instance of it.",
    fix: "Add that device to the allocation's deviceMask, or bind from one that is in it.",
    on: { VkBindSparseInfo: checkMemoryInstances },
  }),
];
