/** Device indices and masks, on a group of two. */
import { DEVICE_GROUP, type Fields, VK } from "../../../support/index.ts";
import { type Case, casesWith, type Twin } from "../twins.ts";
import { signaled } from "./sharing.ts";

const rule = casesWith(DEVICE_GROUP);
const GROUP = "pSubmits[0].pNext<VkDeviceGroupSubmitInfo>";
const SPARSE = "pBindInfo[0].pNext<VkDeviceGroupBindSparseInfo>";
const WAIT_INDEX = "pSubmits[0].pWaitSemaphoreInfos[0].deviceIndex";

function submit({ d }: Twin): void {
  const VkDeviceGroupSubmitInfo = {
    pWaitSemaphoreDeviceIndices: [1],
    pCommandBufferDeviceMasks: [3],
    pSignalSemaphoreDeviceIndices: [1],
  };
  d.queue.submit({
    wait: [signaled(d)],
    commands: [d.commandBuffer()],
    signal: [d.binary()],
    pNext: { VkDeviceGroupSubmitInfo },
  });
}

function submit2({ d }: Twin): void {
  d.queue.submit2({ wait: [signaled(d)], commands: [d.commandBuffer()] });
}

function bindSparse({ d }: Twin): void {
  d.queue.bindSparse({ pNext: { VkDeviceGroupBindSparseInfo: {} } });
}

/** A case whose twins differ in one field. */
function field(
  id: string,
  location: string,
  call: (twin: Twin) => void,
  bad: number,
  good: number,
  physical = [0, 1],
): Case {
  return rule(id, location, (t) => t.p.tamper({ [location]: t.pick(bad, good) }, () => call(t)), { physical });
}

function bindMemoryOf({ d }: Twin, deviceMask: number): void {
  const memory = d.allocateMemory({
    VkMemoryAllocateFlagsInfo: { flags: VK.MEMORY_ALLOCATE_DEVICE_MASK_BIT, deviceMask },
  });
  const usage = VK.BUFFER_USAGE_TRANSFER_DST_BIT;
  const buffer = d.create("Buffer", "buffer", { flags: VK.BUFFER_CREATE_SPARSE_BINDING_BIT, size: 4096, usage });
  const batch: Fields = {
    pNext: { VkDeviceGroupBindSparseInfo: { memoryDeviceIndex: 1 } },
    pBufferBinds: [{ buffer, pBinds: [{ size: 4096, memory }] }],
  };
  d.call("vkQueueBindSparse", { queue: d.queue.handle, pBindInfo: [batch] });
}

export const deviceGroupCases: Case[] = [
  field("VkDeviceGroupSubmitInfo-waitSemaphoreCount-00082", `${GROUP}.waitSemaphoreCount`, submit, 0, 1),
  field("VkDeviceGroupSubmitInfo-commandBufferCount-00083", `${GROUP}.commandBufferCount`, submit, 0, 1),
  field("VkDeviceGroupSubmitInfo-signalSemaphoreCount-00084", `${GROUP}.signalSemaphoreCount`, submit, 0, 1),
  field(
    "VkDeviceGroupSubmitInfo-pWaitSemaphoreDeviceIndices-00085",
    `${GROUP}.pWaitSemaphoreDeviceIndices[0]`,
    submit,
    2,
    1,
  ),
  field(
    "VkDeviceGroupSubmitInfo-pWaitSemaphoreDeviceIndices-00085",
    `${GROUP}.pSignalSemaphoreDeviceIndices[0]`,
    submit,
    2,
    1,
  ),
  field(
    "VkDeviceGroupSubmitInfo-pCommandBufferDeviceMasks-00086",
    `${GROUP}.pCommandBufferDeviceMasks[0]`,
    submit,
    4,
    2,
  ),
  field("VkSemaphoreSubmitInfo-device-03888", WAIT_INDEX, submit2, 1, 0, [0]),
  field("VkSemaphoreSubmitInfo-device-03889", WAIT_INDEX, submit2, 2, 1),
  field("VkCommandBufferSubmitInfo-deviceMask-03891", "pSubmits[0].pCommandBufferInfos[0].deviceMask", submit2, 4, 3),
  field("VkDeviceGroupBindSparseInfo-resourceDeviceIndex-01118", `${SPARSE}.resourceDeviceIndex`, bindSparse, 2, 1),
  field("VkDeviceGroupBindSparseInfo-resourceDeviceIndex-01118", `${SPARSE}.memoryDeviceIndex`, bindSparse, 2, 1),
  rule("VkDeviceGroupBindSparseInfo-memoryDeviceIndex-01119", `${SPARSE}.memoryDeviceIndex`, (t) =>
    bindMemoryOf(t, t.pick(1, 2)),
  ),
];
