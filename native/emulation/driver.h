// A device as the layers and the driver beneath the emulation see it.
#pragma once

#include <atomic>
#include <memory>

#include "generated/vulkan.h"

// clang-format off
#define INTERLOCK_DRIVER_COMMANDS(X) \
  X(DestroyDevice) X(CreateSemaphore) X(DestroySemaphore) X(CreateFence) X(DestroyFence) \
  X(RegisterDeviceEventEXT) X(RegisterDisplayEventEXT) X(SetDebugUtilsObjectNameEXT) \
  X(SignalSemaphore) X(WaitSemaphores) X(GetSemaphoreCounterValue) X(ResetFences) X(GetFenceStatus) X(WaitForFences) \
  X(QueueSubmit) X(QueueSubmit2) X(QueueBindSparse) X(QueueWaitIdle) X(DeviceWaitIdle) \
  X(AcquireNextImageKHR) X(AcquireNextImage2KHR) X(QueuePresentKHR) \
  X(ImportSemaphoreWin32HandleKHR) X(GetSemaphoreWin32HandleKHR) X(ImportSemaphoreFdKHR) X(GetSemaphoreFdKHR) \
  X(ImportFenceWin32HandleKHR) X(GetFenceWin32HandleKHR) X(ImportFenceFdKHR) X(GetFenceFdKHR) \
  X(AllocateMemory) X(FreeMemory) X(GetMemoryFdKHR) X(CreateBuffer) X(DestroyBuffer) X(CreateImage) X(DestroyImage) \
  X(GetBufferMemoryRequirements2) X(GetImageMemoryRequirements2) \
  X(GetDeviceBufferMemoryRequirements) X(GetDeviceImageMemoryRequirements)
// clang-format on
#define INTERLOCK_DECLARE_COMMAND(name) PFN_vk##name name = nullptr;

namespace interlock::emulation {

struct Driver {
  VkDevice device = VK_NULL_HANDLE;
  PFN_vkGetDeviceProcAddr GetDeviceProcAddr = nullptr;
  INTERLOCK_DRIVER_COMMANDS(INTERLOCK_DECLARE_COMMAND)
  std::atomic<bool> lost{false};

  // Passes on a result, and remembers a lost device so that waits on shared payloads end too.
  VkResult Note(VkResult result) {
    if (result == VK_ERROR_DEVICE_LOST) lost = true;
    return result;
  }

  // Asks the driver whether the device is lost, for a wait that would not hear of it otherwise.
  void Probe() {
    VkSemaphore semaphore = NewSemaphore(VK_SEMAPHORE_TYPE_TIMELINE);
    if (semaphore == VK_NULL_HANDLE) return;
    uint64_t value = 0;
    Note(GetSemaphoreCounterValue(device, semaphore, &value));
    DestroySemaphore(device, semaphore, nullptr);
  }

  // The emulation's own objects. Each is null on failure.
  [[nodiscard]] VkSemaphore NewSemaphore(VkSemaphoreType type) const {
    const VkSemaphoreTypeCreateInfo typed{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr, type, 0};
    const VkSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &typed, 0};
    VkSemaphore semaphore = VK_NULL_HANDLE;
    return CreateSemaphore(device, &info, nullptr, &semaphore) == VK_SUCCESS ? semaphore : VK_NULL_HANDLE;
  }

  [[nodiscard]] std::shared_ptr<VkFence_T> NewFence() const {
    const VkFenceCreateInfo info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, nullptr, 0};
    VkFence fence = VK_NULL_HANDLE;
    if (CreateFence(device, &info, nullptr, &fence) != VK_SUCCESS) return nullptr;
    return {fence, [this](VkFence own) {
              if (!busy_at_end) DestroyFence(device, own, nullptr);
            }};
  }

  // The application is destroying the device under unfinished work, which may still use the emulation's objects.
  bool busy_at_end = false;
};

using OwnFence = std::shared_ptr<VkFence_T>;

}  // namespace interlock::emulation
