// The set-up for sharing a buffer and a timeline by their Win32 names. The interesting part is in frames.cpp.
#pragma once

#include "gpu.h"

// What it creates lasts as long as it does. `name` is a debug name, and `share` the name that both processes know.
class SharingGpu : public Gpu {
 public:
  SharingGpu();
  ~SharingGpu();
  SharingGpu(const SharingGpu&) = delete;
  SharingGpu& operator=(const SharingGpu&) = delete;

  VkSemaphore ShareTimeline(const char* name, const std::string& share);
  VkSemaphore OpenTimeline(const char* name, const std::string& share);
  VkBuffer ShareBuffer(const char* name, VkDeviceSize size, const std::string& share);
  VkBuffer OpenBuffer(const char* name, VkDeviceSize size, const std::string& share);
  VkBuffer PrivateBuffer(const char* name, VkDeviceSize size);

  VkCommandBuffer BeginCommands();
  void SubmitAfter(VkCommandBuffer commands, VkSemaphore timeline, uint64_t value);
  void SubmitAndSignal(VkCommandBuffer commands, VkSemaphore timeline, uint64_t value);
  void Await(VkSemaphore timeline, uint64_t value);

 private:
  // `sharing` is the chain of its memory's allocation, or null for a private buffer.
  VkBuffer NewBuffer(const char* name, VkDeviceSize size, const void* sharing);

  VkCommandPool pool_ = VK_NULL_HANDLE;
  std::vector<VkBuffer> buffers_;
  std::vector<VkDeviceMemory> memories_;
};
