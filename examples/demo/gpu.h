// The set-up that any Vulkan program has. The interesting part is in interop.cpp.
#pragma once

#include <string>
#include <vector>

#include "probe/system.h"

constexpr const char* kEmulate = "run this under `vk-interlock run --emulate`";

// An instance, a device and a queue, which can share timeline semaphores through Win32 handles.
class Gpu {
 public:
  // `remedy` is what to tell a user whose driver cannot.
  explicit Gpu(const std::string& remedy = kEmulate, std::vector<const char*> extensions = {});
  ~Gpu();
  Gpu(const Gpu&) = delete;
  Gpu& operator=(const Gpu&) = delete;

  // Creates a semaphore, which lasts as long as this object.
  VkSemaphore NewSemaphore(
      const char* name, VkSemaphoreType type,
      VkExternalSemaphoreHandleTypeFlags exports = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_BIT,
      const void* chain = nullptr);
  void SetName(VkObjectType type, uint64_t object, const char* name);

  PFN_vkGetInstanceProcAddr get_proc_addr = nullptr;
  VkInstance instance = VK_NULL_HANDLE;
  VkPhysicalDevice physical_device = VK_NULL_HANDLE;
  VkDevice device = VK_NULL_HANDLE;
  VkQueue queue = VK_NULL_HANDLE;

 private:
  std::vector<VkSemaphore> semaphores_;
};

#define VK(gpu, name) INTERLOCK_COMMAND((gpu).get_proc_addr, (gpu).instance, name)

// Each example defines its name.
extern const char* const kProgram;

// Ends the program with `problem` unless `ok`.
void Require(bool ok, const char* problem);
