// The little of Vulkan that the workloads need, called through the loader's exports as a linked program would.
#pragma once

#include <vector>

#include "generated/vulkan.h"

namespace bench {

void* Export(const char* name);
void Check(VkResult result);

#define VK(name)                                                                      \
  ([] {                                                                               \
    static const auto command = reinterpret_cast<PFN_##name>(::bench::Export(#name)); \
    return command;                                                                   \
  }())

// An instance and a device, with its first queue and one recorded command buffer.
struct Gpu {
  explicit Gpu(const std::vector<const char*>& extensions = {}, uint32_t queues = 1, bool callback = false);
  ~Gpu();
  Gpu(const Gpu&) = delete;
  Gpu& operator=(const Gpu&) = delete;

  VkSemaphore NewTimeline(const void* chain = nullptr);
  VkCommandBuffer BeginCommandBuffer() const;
  // Submits the command buffer, after a wait for `wait` to reach `value`. It then signals `signal` with `value + 1`.
  void Submit(VkSemaphore wait, VkSemaphore signal, uint64_t value, VkFence fence = VK_NULL_HANDLE) const;
  void Wait(VkSemaphore timeline, uint64_t value) const;
  void Signal(VkSemaphore timeline, uint64_t value) const;

  VkInstance instance = nullptr;
  VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
  VkDevice device = nullptr;
  VkQueue queue = nullptr;
  VkCommandPool pool = nullptr;
  VkCommandBuffer commands = nullptr;
  std::vector<VkSemaphore> timelines;
};

}  // namespace bench
