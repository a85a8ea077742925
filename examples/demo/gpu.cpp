#include "gpu.h"

#include <cstdio>
#include <cstdlib>

void Require(bool ok, const char* problem) {
  if (ok) return;
  std::fprintf(stderr, "%s: %s\n", kProgram, problem);
  std::exit(3);
}

Gpu::Gpu(const std::string& remedy, std::vector<const char*> extensions) : get_proc_addr(interlock::OpenVulkan()) {
  Require(get_proc_addr != nullptr, "there is no Vulkan loader");
  VkApplicationInfo application = {VK_STRUCTURE_TYPE_APPLICATION_INFO, nullptr, kProgram};
  application.apiVersion = VK_API_VERSION_1_2;
  const char* debug_utils = "VK_EXT_debug_utils";
  VkInstanceCreateInfo instance_info = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, nullptr, 0, &application};
  instance_info.enabledExtensionCount = 1;
  instance_info.ppEnabledExtensionNames = &debug_utils;
  Require(VK(*this, vkCreateInstance)(&instance_info, nullptr, &instance) == VK_SUCCESS, "there is no Vulkan driver");

  uint32_t count = 1;
  VK(*this, vkEnumeratePhysicalDevices)(instance, &count, &physical_device);
  Require(physical_device != VK_NULL_HANDLE, "there is no Vulkan device");

  const float priority = 1;
  const VkDeviceQueueCreateInfo queue_info = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
  const VkPhysicalDeviceTimelineSemaphoreFeatures timeline = {
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES, nullptr, VK_TRUE};
  std::string needed = "VK_KHR_external_semaphore_win32";
  for (const char* extension : extensions) needed += std::string(" or ") + extension;
  extensions.push_back("VK_KHR_external_semaphore_win32");
  VkDeviceCreateInfo device_info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &timeline, 0, 1, &queue_info};
  device_info.enabledExtensionCount = static_cast<uint32_t>(extensions.size());
  device_info.ppEnabledExtensionNames = extensions.data();
  Require(VK(*this, vkCreateDevice)(physical_device, &device_info, nullptr, &device) == VK_SUCCESS,
          ("the driver lacks " + needed + "; " + remedy).c_str());
  VK(*this, vkGetDeviceQueue)(device, 0, 0, &queue);
}

Gpu::~Gpu() {
  VK(*this, vkDeviceWaitIdle)(device);
  for (VkSemaphore semaphore : semaphores_) VK(*this, vkDestroySemaphore)(device, semaphore, nullptr);
  VK(*this, vkDestroyDevice)(device, nullptr);
  VK(*this, vkDestroyInstance)(instance, nullptr);
}

VkSemaphore Gpu::NewSemaphore(const char* name, VkSemaphoreType type, VkExternalSemaphoreHandleTypeFlags exports,
                              const void* chain) {
  const VkExportSemaphoreCreateInfo exportable = {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, chain, exports};
  const VkSemaphoreTypeCreateInfo type_info = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, &exportable, type};
  const VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type_info};
  VkSemaphore semaphore = VK_NULL_HANDLE;
  Require(VK(*this, vkCreateSemaphore)(device, &info, nullptr, &semaphore) == VK_SUCCESS, "vkCreateSemaphore failed");
  semaphores_.push_back(semaphore);
  SetName(VK_OBJECT_TYPE_SEMAPHORE, reinterpret_cast<uint64_t>(semaphore), name);
  return semaphore;
}

void Gpu::SetName(VkObjectType type, uint64_t object, const char* name) {
  const VkDebugUtilsObjectNameInfoEXT info = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr, type, object,
                                              name};
  VK(*this, vkSetDebugUtilsObjectNameEXT)(device, &info);
}
