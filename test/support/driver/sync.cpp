// Semaphores and fences, as the host sees them.
#include <algorithm>

#include "commands.h"

namespace test_driver {
namespace {

Semaphore* FindTimeline(VkSemaphore handle) {
  Semaphore* semaphore = Find(TheWorld().semaphores, handle);
  return semaphore != nullptr && semaphore->timeline ? semaphore : nullptr;
}

VkResult CreateSemaphore(VkDevice /*device*/, const VkSemaphoreCreateInfo* info,
                         const VkAllocationCallbacks* /*allocator*/, VkSemaphore* handle) {
  if (info == nullptr || handle == nullptr) return VK_ERROR_UNKNOWN;
  const auto* typed = FindInChain<VkSemaphoreTypeCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
  const bool timeline = typed != nullptr && typed->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
  *handle = NewHandle<VkSemaphore>();
  TheWorld().semaphores[*handle] = {timeline, timeline ? typed->initialValue : 0};
  return VK_SUCCESS;
}

void DestroySemaphore(VkDevice /*device*/, VkSemaphore handle, const VkAllocationCallbacks* /*allocator*/) {
  TheWorld().semaphores.erase(handle);
  TheWorld().changed.notify_all();
}

VkResult SignalSemaphore(VkDevice /*device*/, const VkSemaphoreSignalInfo* info) {
  Semaphore* semaphore = info == nullptr ? nullptr : FindTimeline(info->semaphore);
  if (semaphore == nullptr) return VK_ERROR_UNKNOWN;
  semaphore->value = std::max(semaphore->value, info->value);
  Advance();
  TheWorld().changed.notify_all();
  return VK_SUCCESS;
}

VkResult LatencySleepNV(VkDevice device, VkSwapchainKHR /*swapchain*/, const VkLatencySleepInfoNV* info) {
  const VkSemaphoreSignalInfo signal{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, info->signalSemaphore,
                                     info->value};
  return SignalSemaphore(device, &signal);
}

void LatencySleepLegacyNV(VkDevice device, VkSemaphore semaphore, uint64_t value) {
  const VkSemaphoreSignalInfo signal{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, semaphore, value};
  SignalSemaphore(device, &signal);
}

VkResult GetSemaphoreCounterValue(VkDevice device, VkSemaphore handle, uint64_t* value) {
  Advance();
  const Semaphore* semaphore = FindTimeline(handle);
  if (semaphore == nullptr || value == nullptr) return VK_ERROR_UNKNOWN;
  *value = semaphore->value;
  return DeviceOf(device).lost ? VK_ERROR_DEVICE_LOST : VK_SUCCESS;
}

// `state` says whether the object at an index is ready, or nothing if there is no such object.
VkResult WaitForObjects(VkDevice device, uint32_t count, bool all, uint64_t timeout,
                        const std::function<std::optional<bool>(uint32_t)>& state) {
  bool faulty = count == 0;
  const VkResult result = WaitUntil(DeviceOf(device), timeout, [&] {
    uint32_t ready = 0;
    for (uint32_t i = 0; i < count; ++i) {
      const std::optional<bool> each = state(i);
      faulty = faulty || !each;
      ready += each.value_or(false) ? 1 : 0;
    }
    return faulty || ready >= (all ? count : 1);
  });
  return faulty ? VK_ERROR_UNKNOWN : result;
}

VkResult WaitSemaphores(VkDevice device, const VkSemaphoreWaitInfo* info, uint64_t timeout) {
  if (info == nullptr) return VK_ERROR_UNKNOWN;
  const List handles(info->pSemaphores, info->semaphoreCount);
  const List values(info->pValues, info->semaphoreCount);
  return WaitForObjects(device, handles.size(), (info->flags & VK_SEMAPHORE_WAIT_ANY_BIT) == 0, timeout,
                        [&](uint32_t i) {
                          const Semaphore* semaphore = FindTimeline(handles[i]);
                          return semaphore == nullptr ? std::nullopt : std::optional(semaphore->value >= values[i]);
                        });
}

VkResult AddFence(bool signaled, VkFence* handle) {
  if (handle == nullptr) return VK_ERROR_UNKNOWN;
  *handle = NewHandle<VkFence>();
  TheWorld().fences[*handle] = signaled;
  return VK_SUCCESS;
}

VkResult CreateFence(VkDevice /*device*/, const VkFenceCreateInfo* info, const VkAllocationCallbacks* /*allocator*/,
                     VkFence* handle) {
  return info == nullptr ? VK_ERROR_UNKNOWN : AddFence((info->flags & VK_FENCE_CREATE_SIGNALED_BIT) != 0, handle);
}

// The events happen at once.
VkResult RegisterDeviceEventEXT(VkDevice, const VkDeviceEventInfoEXT*, const VkAllocationCallbacks*, VkFence* handle) {
  return AddFence(true, handle);
}

VkResult RegisterDisplayEventEXT(VkDevice, VkDisplayKHR, const VkDisplayEventInfoEXT*, const VkAllocationCallbacks*,
                                 VkFence* handle) {
  return AddFence(true, handle);
}

void DestroyFence(VkDevice /*device*/, VkFence handle, const VkAllocationCallbacks* /*allocator*/) {
  TheWorld().fences.erase(handle);
  TheWorld().changed.notify_all();
}

VkResult ResetFences(VkDevice /*device*/, uint32_t count, const VkFence* handles) {
  Advance();
  for (VkFence handle : List(handles, count)) {
    if (bool* signaled = Find(TheWorld().fences, handle)) *signaled = false;
  }
  return VK_SUCCESS;
}

VkResult WaitForFences(VkDevice device, uint32_t count, const VkFence* fences, VkBool32 all, uint64_t timeout) {
  const List handles(fences, count);
  return WaitForObjects(device, handles.size(), all != VK_FALSE, timeout, [&](uint32_t i) {
    const bool* signaled = Find(TheWorld().fences, handles[i]);
    return signaled == nullptr ? std::nullopt : std::optional(*signaled);
  });
}

VkResult GetFenceStatus(VkDevice device, VkFence fence) {
  const VkResult result = WaitForFences(device, 1, &fence, VK_TRUE, 0);
  return result == VK_TIMEOUT ? VK_NOT_READY : result;
}

}  // namespace

void SignalFence(VkFence handle) {
  if (bool* signaled = Find(TheWorld().fences, handle)) *signaled = true;
}

Commands SyncCommands() {
  return {
      COMMAND(CreateSemaphore),         COMMAND(DestroySemaphore),     COMMAND(SignalSemaphore),
      COMMAND(LatencySleepNV),          COMMAND(LatencySleepLegacyNV), COMMAND(GetSemaphoreCounterValue),
      COMMAND(WaitSemaphores),          COMMAND(CreateFence),          COMMAND(RegisterDeviceEventEXT),
      COMMAND(RegisterDisplayEventEXT), COMMAND(DestroyFence),         COMMAND(ResetFences),
      COMMAND(WaitForFences),           COMMAND(GetFenceStatus),
  };
}

}  // namespace test_driver
