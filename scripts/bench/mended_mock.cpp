// The mock driver that VK_BENCH_MOCK names, with some answers mended. It reports a maxTimelineSemaphoreValueDifference
// and a maxMemoryAllocationSize of 0, for which the Khronos layer would find an error in every submit and allocation.
// And it exports no real descriptors, by which two processes could be seen to share something.
#include <dlfcn.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>

#include "generated/vulkan.h"

namespace {

template <typename Function>
Function* MockExport(const char* name) {
  static void* const mock = dlopen(std::getenv("VK_BENCH_MOCK"), RTLD_NOW);
  return reinterpret_cast<Function*>(dlsym(mock, name));
}

PFN_vkVoidFunction MockCommand(VkInstance instance, const char* name) {
  return MockExport<PFN_vkVoidFunction(VkInstance, const char*)>("vk_icdGetInstanceProcAddr")(instance, name);
}

void GetProperties(VkPhysicalDevice device, VkPhysicalDeviceProperties2* properties) {
  constexpr uint64_t kLeastAllowed = 0x7fffffff;
  reinterpret_cast<decltype(&GetProperties)>(MockCommand(nullptr, "vkGetPhysicalDeviceProperties2"))(device,
                                                                                                     properties);
  for (auto* entry = static_cast<VkBaseOutStructure*>(properties->pNext); entry != nullptr; entry = entry->pNext) {
    if (entry->sType == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_PROPERTIES) {
      reinterpret_cast<VkPhysicalDeviceTimelineSemaphoreProperties*>(entry)->maxTimelineSemaphoreValueDifference =
          kLeastAllowed;
    } else if (entry->sType == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_PROPERTIES) {
      reinterpret_cast<VkPhysicalDeviceVulkan12Properties*>(entry)->maxTimelineSemaphoreValueDifference = kLeastAllowed;
    } else if (entry->sType == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_PROPERTIES) {
      reinterpret_cast<VkPhysicalDeviceVulkan11Properties*>(entry)->maxMemoryAllocationSize = kLeastAllowed;
    }
  }
}

VkResult ExportDescriptor(VkDevice /*device*/, const void* /*info*/, int* descriptor) {
  *descriptor = memfd_create("vk-bench", MFD_CLOEXEC);
  return *descriptor >= 0 ? VK_SUCCESS : VK_ERROR_TOO_MANY_OBJECTS;
}

VkResult ImportSemaphore(VkDevice /*device*/, const VkImportSemaphoreFdInfoKHR* info) {
  close(info->fd);
  return VK_SUCCESS;
}

VkResult Allocate(VkDevice device, const VkMemoryAllocateInfo* info, const void* allocator, VkDeviceMemory* memory) {
  for (const auto* entry = static_cast<const VkBaseInStructure*>(info->pNext); entry != nullptr; entry = entry->pNext) {
    if (entry->sType == VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR) {
      close(reinterpret_cast<const VkImportMemoryFdInfoKHR*>(entry)->fd);
    }
  }
  return reinterpret_cast<decltype(&Allocate)>(MockCommand(nullptr, "vkAllocateMemory"))(device, info, allocator,
                                                                                         memory);
}

PFN_vkVoidFunction Command(VkInstance instance, const char* name) {
  const auto is = [name](const char* start) { return std::strstr(name, start) == name; };
  if (is("vkGetDeviceProcAddr")) return reinterpret_cast<PFN_vkVoidFunction>(Command);
  if (is("vkGetPhysicalDeviceProperties2")) return reinterpret_cast<PFN_vkVoidFunction>(GetProperties);
  if (is("vkGetMemoryFdKHR") || is("vkGetSemaphoreFdKHR"))
    return reinterpret_cast<PFN_vkVoidFunction>(ExportDescriptor);
  if (is("vkImportSemaphoreFdKHR")) return reinterpret_cast<PFN_vkVoidFunction>(ImportSemaphore);
  if (is("vkAllocateMemory")) return reinterpret_cast<PFN_vkVoidFunction>(Allocate);
  return MockCommand(instance, name);
}

}  // namespace

INTERLOCK_EXPORT VkResult vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t* version) {
  return MockExport<VkResult(uint32_t*)>("vk_icdNegotiateLoaderICDInterfaceVersion")(version);
}

INTERLOCK_EXPORT PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance instance, const char* name) {
  return Command(instance, name);
}

INTERLOCK_EXPORT PFN_vkVoidFunction vk_icdGetPhysicalDeviceProcAddr(VkInstance instance, const char* name) {
  return MockExport<PFN_vkVoidFunction(VkInstance, const char*)>("vk_icdGetPhysicalDeviceProcAddr")(instance, name);
}
