/** The rules on shared memory that no call shows to be broken, each with the reason. */
const RELEASE_FIRST = {
  summary: "An acquire of ownership needs a matching release before it.",
  fix: "Release the resource on the other queue family, and wait for that with a semaphore.",
  reason:
    "The rule is about the queue families of one device, which the Khronos layer checks. An external party may release out of sight, or not at all. Where both barriers are in sight, INTERLOCK-ownership-mismatch compares them.",
};

const UNCHANGED_BETWEEN = {
  summary: "A resource must not change between its release and its acquire.",
  fix: "Finish all writes before the release.",
  reason:
    "Between the queue families of one device, private resources are not followed. An external owner is free to write between the two barriers. Writes with no order are reported as races.",
};

export const unobservableMemoryRules: Record<string, { summary: string; fix: string; reason: string }> = {
  "VUID-vkQueueSubmit-pSubmits-02207": RELEASE_FIRST,
  "VUID-vkQueueSubmit2-commandBuffer-03879": RELEASE_FIRST,
  "VUID-vkQueueSubmit-pSubmits-10911": UNCHANGED_BETWEEN,
  "VUID-vkQueueSubmit2-commandBuffer-10910": UNCHANGED_BETWEEN,
  "VUID-VkExternalMemoryAcquireUnmodifiedEXT-acquireUnmodifiedMemory-08922": {
    summary: "Memory that is acquired as unmodified must not have changed since its release.",
    fix: "Set acquireUnmodifiedMemory only if the other side has done nothing but read.",
    reason: "The promise is mostly about a party out of sight, and the chains of barriers are not captured.",
  },
  "VUID-VkMemoryAllocateInfo-allocationSize-00647": {
    summary: "A Direct3D 12 heap is imported with its own size.",
    fix: "Take allocationSize from the heap's D3D12_HEAP_DESC.",
    reason: "Neither the handle nor Vulkan tells the size that the heap was created with.",
  },
};
