#include "gpu.h"

#include <dlfcn.h>

#include <cstdio>
#include <cstdlib>

namespace bench {
namespace {

// The benchmark refuses a run in which a layer says anything.
VkBool32 VKAPI_PTR PrintMessage(VkDebugUtilsMessageSeverityFlagBitsEXT /*severity*/,
                                VkDebugUtilsMessageTypeFlagsEXT /*types*/,
                                const VkDebugUtilsMessengerCallbackDataEXT* data, void* /*user*/) {
  std::fprintf(stderr, "Validation Error: %s\n", data->pMessageIdName);
  return VK_FALSE;
}

VkDebugUtilsMessengerEXT NewMessenger(VkInstance instance) {
  VkDebugUtilsMessengerCreateInfoEXT info{VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT};
  info.messageSeverity =
      VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT;
  info.messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT;
  info.pfnUserCallback = PrintMessage;
  const PFN_vkVoidFunction create = VK(vkGetInstanceProcAddr)(instance, "vkCreateDebugUtilsMessengerEXT");
  VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
  Check(reinterpret_cast<PFN_vkCreateDebugUtilsMessengerEXT>(create)(instance, &info, nullptr, &messenger));
  return messenger;
}

}  // namespace

void* Export(const char* name) {
  static void* const loader = dlopen("libvulkan.so.1", RTLD_NOW);
  void* command = loader != nullptr ? dlsym(loader, name) : nullptr;
  if (command != nullptr) return command;
  std::fprintf(stderr, "vk-bench: %s\n", dlerror());
  std::exit(2);
}

void Check(VkResult result) {
  if (result == VK_SUCCESS) return;
  std::fprintf(stderr, "vk-bench: a call returned %d\n", result);
  std::exit(2);
}

Gpu::Gpu(const std::vector<const char*>& extensions, uint32_t queues, bool callback) {
  VkApplicationInfo application{VK_STRUCTURE_TYPE_APPLICATION_INFO};
  application.apiVersion = VK_API_VERSION_1_2;
  VkInstanceCreateInfo instance_info{VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, nullptr, 0, &application};
  const char* const debug_utils = "VK_EXT_debug_utils";
  instance_info.enabledExtensionCount = callback ? 1 : 0;
  instance_info.ppEnabledExtensionNames = &debug_utils;
  Check(VK(vkCreateInstance)(&instance_info, nullptr, &instance));
  if (callback) messenger = NewMessenger(instance);
  uint32_t count = 1;
  VkPhysicalDevice physical_device = nullptr;
  VK(vkEnumeratePhysicalDevices)(instance, &count, &physical_device);
  VK(vkGetPhysicalDeviceQueueFamilyProperties)(physical_device, &count, nullptr);

  const std::vector<float> priorities(queues, 1);
  const VkDeviceQueueCreateInfo queue_info{
      VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, queues, priorities.data()};
  const VkPhysicalDeviceTimelineSemaphoreFeatures features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES, nullptr, VK_TRUE};
  VkDeviceCreateInfo device_info{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &features, 0, 1, &queue_info};
  device_info.enabledExtensionCount = static_cast<uint32_t>(extensions.size());
  device_info.ppEnabledExtensionNames = extensions.data();
  Check(VK(vkCreateDevice)(physical_device, &device_info, nullptr, &device));
  VK(vkGetDeviceQueue)(device, 0, 0, &queue);
  const VkCommandPoolCreateInfo pool_info{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr,
                                          VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT};
  Check(VK(vkCreateCommandPool)(device, &pool_info, nullptr, &pool));
  commands = BeginCommandBuffer();
  Check(VK(vkEndCommandBuffer)(commands));
}

Gpu::~Gpu() {
  VK(vkDeviceWaitIdle)(device);
  for (VkSemaphore timeline : timelines) VK(vkDestroySemaphore)(device, timeline, nullptr);
  VK(vkDestroyCommandPool)(device, pool, nullptr);
  VK(vkDestroyDevice)(device, nullptr);
  if (messenger != VK_NULL_HANDLE) {
    const PFN_vkVoidFunction destroy = VK(vkGetInstanceProcAddr)(instance, "vkDestroyDebugUtilsMessengerEXT");
    reinterpret_cast<PFN_vkDestroyDebugUtilsMessengerEXT>(destroy)(instance, messenger, nullptr);
  }
  VK(vkDestroyInstance)(instance, nullptr);
}

VkSemaphore Gpu::NewTimeline(const void* chain) {
  const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, chain, VK_SEMAPHORE_TYPE_TIMELINE};
  const VkSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type};
  Check(VK(vkCreateSemaphore)(device, &info, nullptr, &timelines.emplace_back()));
  return timelines.back();
}

VkCommandBuffer Gpu::BeginCommandBuffer() const {
  const VkCommandBufferAllocateInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool,
                                         VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
  VkCommandBuffer buffer = nullptr;
  Check(VK(vkAllocateCommandBuffers)(device, &info, &buffer));
  const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr,
                                       VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT};
  Check(VK(vkBeginCommandBuffer)(buffer, &begin));
  return buffer;
}

void Gpu::Submit(VkSemaphore wait, VkSemaphore signal, uint64_t value, VkFence fence) const {
  const uint64_t next = value + 1;
  const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT;
  const VkTimelineSemaphoreSubmitInfo values{
      VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 1, &value, 1, &next};
  const VkSubmitInfo batch{VK_STRUCTURE_TYPE_SUBMIT_INFO, &values, 1, &wait, &stage, 1, &commands, 1, &signal};
  Check(VK(vkQueueSubmit)(queue, 1, &batch, fence));
}

void Gpu::Wait(VkSemaphore timeline, uint64_t value) const {
  const VkSemaphoreWaitInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &timeline, &value};
  Check(VK(vkWaitSemaphores)(device, &info, UINT64_MAX));
}

void Gpu::Signal(VkSemaphore timeline, uint64_t value) const {
  const VkSemaphoreSignalInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, timeline, value};
  Check(VK(vkSignalSemaphore)(device, &info));
}

}  // namespace bench
