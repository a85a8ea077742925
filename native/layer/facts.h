// The facts that only the application's process can gather, sent as notes around the calls that need them.
#pragma once

#include "layer/chain.h"
#include "layer/counters.h"
#include "layer/queries.h"
#include "layer/recording/hooks.h"

namespace interlock {

// What a hook does around a command, unless Facts is specialized for it. Each step gets the call's arguments after
// the dispatchable handle.
struct NoFacts {
  // The command is hooked only on a device that enables an external-memory extension.
  static constexpr bool kNeedsSharing = false;
  // Whether the checker hears of the call at all. This and Transfers get arguments that may be unreadable.
  template <typename... Values>
  static bool Concerns(Dispatch& /*state*/, Values... /*arguments*/) {
    return true;
  }
  // Whether the call is an import or an export. It may offer handles, and its result is judged too.
  template <typename... Values>
  static bool Transfers(Values... /*arguments*/) {
    return false;
  }
  // Whether a rule looks at this one call, although none looks at every call of its command.
  template <typename... Values>
  static bool IsJudged(Values... /*arguments*/) {
    return false;
  }
  // Ahead of the call's record, if the arguments could be read. They may still be null.
  template <typename... Values>
  static void Before(Dispatch& /*state*/, Values... /*arguments*/) {}
  // Once it is certain that the driver will be called.
  template <typename... Values>
  static void Commit(Dispatch& /*state*/, Values... /*arguments*/) {}
  // Calls the driver, if the arguments could be read.
  template <typename Driver, typename... Values>
  static VkResult Pass(Dispatch& /*state*/, uint32_t /*site*/, Driver driver, Values... arguments) {
    return driver(arguments...);
  }
  // When the driver has succeeded, ahead of the return's record.
  template <typename... Values>
  static void After(Dispatch& /*state*/, Values... /*arguments*/) {}
  // Likewise when it has not.
  template <typename... Values>
  static void Failed(Dispatch& /*state*/, Values... /*arguments*/) {}
};

template <typename Command>
struct Facts : NoFacts {};

struct TransferFacts : NoFacts {
  template <typename... Values>
  static bool Transfers(Values... /*arguments*/) {
    return true;
  }
};

template <>
struct Facts<record::vkCreateSemaphore> : NoFacts {
  static bool IsTimeline(const VkSemaphoreCreateInfo& info) {
    const auto* type = FindChained<VkSemaphoreTypeCreateInfo>(info.pNext, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
    return type != nullptr && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
  }
  static void Before(Device& device, const VkSemaphoreCreateInfo* info, const void* /*allocator*/,
                     VkSemaphore* /*out*/) {
    if (info == nullptr) return;
    const auto* exported =
        FindChained<VkExportSemaphoreCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO);
    if (exported != nullptr) DescribeSemaphoreHandleTypes(device, IsTimeline(*info), exported->handleTypes);
  }
  static void After(Device& device, const VkSemaphoreCreateInfo* info, const void* /*allocator*/, VkSemaphore* out) {
    if (info != nullptr && out != nullptr && IsTimeline(*info)) AddTimeline(device, *out);
  }
};

template <>
struct Facts<record::vkCreateFence> : NoFacts {
  static void Before(Device& device, const VkFenceCreateInfo* info, const void* /*allocator*/, VkFence* /*out*/) {
    if (info == nullptr) return;
    const auto* exported =
        FindChained<VkExportFenceCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO);
    if (exported != nullptr) DescribeFenceHandleTypes(device, exported->handleTypes);
  }
};

template <>
struct Facts<record::vkDestroySemaphore> : NoFacts {
  static void Before(Device& device, VkSemaphore semaphore, const void* /*allocator*/) {
    SendCounter(device, semaphore);
    SendAwaitedCounters(device);
  }
  static void Commit(Device& device, VkSemaphore semaphore, const void* /*allocator*/) {
    RemoveTimeline(device, semaphore);
  }
};

// For a command that needs its objects to be idle.
struct IdleFacts : NoFacts {
  template <typename... Values>
  static void Before(Device& device, Values... /*arguments*/) {
    SendAwaitedCounters(device);
  }
};
template <>
struct Facts<record::vkDestroyFence> : IdleFacts {};
template <>
struct Facts<record::vkResetFences> : IdleFacts {};
template <>
struct Facts<record::vkAcquireNextImageKHR> : IdleFacts {};
template <>
struct Facts<record::vkAcquireNextImage2KHR> : IdleFacts {};

template <>
struct Facts<record::vkSignalSemaphore> : NoFacts {
  static void Before(Device& device, const VkSemaphoreSignalInfo* info) {
    if (info != nullptr) SendCounter(device, info->semaphore);
  }
};

struct SubmissionFacts : NoFacts {
  // Whether any of the batches' command buffers uses a resource that can be shared. The arguments must be readable.
  template <typename Batch>
  static bool UsesSharedMemory(const Device& device, uint32_t count, const Batch* batches) {
    if (device.recorder == nullptr || batches == nullptr) return false;
    for (const Batch* batch = batches; batch != batches + count; ++batch) {
      if constexpr (std::is_same_v<Batch, VkSubmitInfo2>) {
        for (uint32_t i = 0; i < batch->commandBufferInfoCount && batch->pCommandBufferInfos != nullptr; ++i) {
          if (recording::UsesSharedMemory(device, batch->pCommandBufferInfos[i].commandBuffer)) return true;
        }
      } else if constexpr (std::is_same_v<Batch, VkSubmitInfo>) {
        for (uint32_t i = 0; i < batch->commandBufferCount && batch->pCommandBuffers != nullptr; ++i) {
          if (recording::UsesSharedMemory(device, batch->pCommandBuffers[i])) return true;
        }
      }
    }
    return false;
  }

  template <typename Batch>
  static void Before(Device& device, uint32_t count, const Batch* batches, VkFence /*fence*/) {
    if (UsesSharedMemory(device, count, batches)) SendProgress(device);
    if (!HasSharedTimelines(device) || batches == nullptr) return;
    SendAwaitedCounters(device);
    for (const Batch* batch = batches; batch != batches + count; ++batch) {
      if constexpr (std::is_same_v<Batch, VkSubmitInfo2>) {
        for (uint32_t i = 0; i < batch->signalSemaphoreInfoCount && batch->pSignalSemaphoreInfos != nullptr; ++i) {
          AwaitCounter(device, batch->pSignalSemaphoreInfos[i].semaphore, batch->pSignalSemaphoreInfos[i].value);
        }
      } else {
        const auto* given =
            FindChained<VkTimelineSemaphoreSubmitInfo>(batch->pNext, VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO);
        const uint32_t values =
            given != nullptr && given->pSignalSemaphoreValues != nullptr ? given->signalSemaphoreValueCount : 0;
        for (uint32_t i = 0; i < batch->signalSemaphoreCount && batch->pSignalSemaphores != nullptr; ++i) {
          AwaitCounter(device, batch->pSignalSemaphores[i], i < values ? given->pSignalSemaphoreValues[i] : 0);
        }
      }
    }
  }
};
template <>
struct Facts<record::vkQueueSubmit> : SubmissionFacts {};
template <>
struct Facts<record::vkQueueSubmit2> : SubmissionFacts {};
template <>
struct Facts<record::vkQueueBindSparse> : SubmissionFacts {};

}  // namespace interlock
