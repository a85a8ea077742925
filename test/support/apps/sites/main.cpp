// Signals a timeline backward from four places.
#include "calls.h"

namespace game {

__attribute__((noinline)) VkSemaphore NewTimeline(VkDevice device) {
  const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                       VK_SEMAPHORE_TYPE_TIMELINE, 9};
  const VkSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type};
  VkSemaphore semaphore = VK_NULL_HANDLE;
  failures += vkCreateSemaphore(device, &info, nullptr, &semaphore) != VK_SUCCESS ? 1 : 0;  // NewTimeline
  return semaphore;
}

__attribute__((noinline)) void ThroughLoader(VkDevice device, const VkSemaphoreSignalInfo& info) {
  failures += vkSignalSemaphore(device, &info) != VK_SUCCESS ? 1 : 0;  // ThroughLoader
}

__attribute__((noinline)) void ThroughPointer(VkDevice device, const VkSemaphoreSignalInfo& info) {
  const auto signal = reinterpret_cast<PFN_vkSignalSemaphore>(vkGetDeviceProcAddr(device, "vkSignalSemaphore"));
  failures += signal(device, &info) != VK_SUCCESS ? 1 : 0;  // ThroughPointer
}

__attribute__((always_inline)) inline void Inlined(VkDevice device, const VkSemaphoreSignalInfo& info) {
  failures += vkSignalSemaphore(device, &info) != VK_SUCCESS ? 1 : 0;  // Inlined
}

__attribute__((noinline)) void Frame(VkDevice device) {
  VkSemaphoreSignalInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, VK_NULL_HANDLE, 1};
  info.semaphore = NewTimeline(device);  // Frame creates
  ThroughLoader(device, info);           // Frame signals
  info.semaphore = NewTimeline(device);
  ThroughPointer(device, info);
  info.semaphore = NewTimeline(device);
  Inlined(device, info);
  info.semaphore = NewTimeline(device);
  FromLibrary(device, info);
}

}  // namespace game

int main() {
  VkApplicationInfo application{VK_STRUCTURE_TYPE_APPLICATION_INFO};
  application.apiVersion = 1U << 22U | 2U << 12U;
  const VkInstanceCreateInfo instance_info{VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, nullptr, 0, &application};
  VkInstance instance = VK_NULL_HANDLE;
  if (vkCreateInstance(&instance_info, nullptr, &instance) != VK_SUCCESS) return 70;
  uint32_t count = 1;
  VkPhysicalDevice physical_device = VK_NULL_HANDLE;
  if (vkEnumeratePhysicalDevices(instance, &count, &physical_device) < 0 || count == 0) return 70;

  const float priority = 1;
  const VkDeviceQueueCreateInfo queue{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
  const VkPhysicalDeviceTimelineSemaphoreFeatures features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES, nullptr, VK_TRUE};
  const VkDeviceCreateInfo device_info{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &features, 0, 1, &queue};
  VkDevice device = VK_NULL_HANDLE;
  if (vkCreateDevice(physical_device, &device_info, nullptr, &device) != VK_SUCCESS) return 70;
  game::Frame(device);  // main
  return 0;
}
