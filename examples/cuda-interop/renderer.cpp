#include "renderer.h"

#include <cstdio>
#include <cstdlib>
#include <cstring>

#define EXTENSION(name) reinterpret_cast<PFN_##name>(vkGetInstanceProcAddr(instance_, #name))
#define CHECK(call) Require((call) == VK_SUCCESS, #call " failed")

void Require(bool ok, const char* problem) {
  if (ok) return;
  std::fprintf(stderr, "cuda-interop: %s\n", problem);
  std::exit(3);
}

Renderer::Renderer(const char* uuid) {
  VkApplicationInfo application = {VK_STRUCTURE_TYPE_APPLICATION_INFO, nullptr, "cuda-interop"};
  application.apiVersion = VK_API_VERSION_1_2;
  const char* debug_utils = VK_EXT_DEBUG_UTILS_EXTENSION_NAME;
  const VkInstanceCreateInfo info = {
      VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, nullptr, 0, &application, 0, nullptr, 1, &debug_utils};
  CHECK(vkCreateInstance(&info, nullptr, &instance_));
  CreateDevice(uuid);
  CreateBuffer();
  RecordFrame();
  drawn = CreateTimeline("drawn");
  consumed = CreateTimeline("consumed");
}

Renderer::~Renderer() {
  vkDeviceWaitIdle(device_);
  vkDestroySemaphore(device_, drawn, nullptr);
  vkDestroySemaphore(device_, consumed, nullptr);
  vkDestroyCommandPool(device_, pool_, nullptr);
  vkDestroyBuffer(device_, buffer_, nullptr);
  vkFreeMemory(device_, memory_, nullptr);
  vkDestroyDevice(device_, nullptr);
  vkDestroyInstance(instance_, nullptr);
}

void Renderer::CreateDevice(const char* uuid) {
  VkPhysicalDevice all[16];
  uint32_t count = 16;
  vkEnumeratePhysicalDevices(instance_, &count, all);
  VkPhysicalDevice chosen = VK_NULL_HANDLE;
  for (uint32_t i = 0; i < count; ++i) {
    VkPhysicalDeviceIDProperties id = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES};
    VkPhysicalDeviceProperties2 properties = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &id};
    vkGetPhysicalDeviceProperties2(all[i], &properties);
    if (std::memcmp(id.deviceUUID, uuid, VK_UUID_SIZE) == 0) chosen = all[i];
  }
  Require(chosen != VK_NULL_HANDLE, "Vulkan does not have CUDA's device");

  const float priority = 1;
  const VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
  const VkPhysicalDeviceTimelineSemaphoreFeatures timeline = {
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES, nullptr, VK_TRUE};
  const char* extensions[] = {VK_KHR_EXTERNAL_MEMORY_FD_EXTENSION_NAME, VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME};
  const VkDeviceCreateInfo info = {
      VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &timeline, 0, 1, &queue, 0, nullptr, 2, extensions};
  CHECK(vkCreateDevice(chosen, &info, nullptr, &device_));
  vkGetDeviceQueue(device_, 0, 0, &queue_);
}

void Renderer::CreateBuffer() {
  constexpr auto kType = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT;
  const VkExternalMemoryBufferCreateInfo external = {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, nullptr,
                                                     kType};
  const VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, &external, 0, kFrameBytes,
                                   VK_BUFFER_USAGE_TRANSFER_DST_BIT};
  CHECK(vkCreateBuffer(device_, &info, nullptr, &buffer_));
  Name(VK_OBJECT_TYPE_BUFFER, buffer_, "frame");

  VkMemoryRequirements needs;
  vkGetBufferMemoryRequirements(device_, buffer_, &needs);
  memory_size = needs.size;
  const VkMemoryDedicatedAllocateInfo dedicated = {VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO, nullptr,
                                                   VK_NULL_HANDLE, buffer_};
  const VkExportMemoryAllocateInfo exportable = {VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, &dedicated, kType};
  const VkMemoryAllocateInfo allocation = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &exportable, needs.size,
                                           static_cast<uint32_t>(__builtin_ctz(needs.memoryTypeBits))};
  CHECK(vkAllocateMemory(device_, &allocation, nullptr, &memory_));
  CHECK(vkBindBufferMemory(device_, buffer_, memory_, 0));
}

void Renderer::RecordFrame() {
  const VkCommandPoolCreateInfo pool = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
  CHECK(vkCreateCommandPool(device_, &pool, nullptr, &pool_));
  const VkCommandBufferAllocateInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool_,
                                            VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
  CHECK(vkAllocateCommandBuffers(device_, &info, &commands_));
  const VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr,
                                          VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT};
  CHECK(vkBeginCommandBuffer(commands_, &begin));
  vkCmdFillBuffer(commands_, buffer_, 0, kFrameBytes, 0xff336699);
  CHECK(vkEndCommandBuffer(commands_));
}

VkSemaphore Renderer::CreateTimeline(const char* name) const {
  const VkExportSemaphoreCreateInfo exportable = {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, nullptr,
                                                  VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT};
  const VkSemaphoreTypeCreateInfo type = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, &exportable,
                                          VK_SEMAPHORE_TYPE_TIMELINE};
  const VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type};
  VkSemaphore timeline = VK_NULL_HANDLE;
  CHECK(vkCreateSemaphore(device_, &info, nullptr, &timeline));
  Name(VK_OBJECT_TYPE_SEMAPHORE, timeline, name);
  return timeline;
}

void Renderer::Name(VkObjectType type, void* object, const char* name) const {
  const VkDebugUtilsObjectNameInfoEXT info = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr, type,
                                              reinterpret_cast<uint64_t>(object), name};
  EXTENSION(vkSetDebugUtilsObjectNameEXT)(device_, &info);
}

int Renderer::ExportMemory() const {
  const VkMemoryGetFdInfoKHR info = {VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, nullptr, memory_,
                                     VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT};
  int fd = -1;
  CHECK(EXTENSION(vkGetMemoryFdKHR)(device_, &info, &fd));
  return fd;
}

int Renderer::Export(VkSemaphore timeline) const {
  const VkSemaphoreGetFdInfoKHR info = {VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR, nullptr, timeline,
                                        VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT};
  int fd = -1;
  CHECK(EXTENSION(vkGetSemaphoreFdKHR)(device_, &info, &fd));
  return fd;
}

void Renderer::Draw(uint64_t after, uint64_t frame) const {
  const VkTimelineSemaphoreSubmitInfo values = {
      VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 1, &after, 1, &frame};
  const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
  const VkSubmitInfo info = {VK_STRUCTURE_TYPE_SUBMIT_INFO, &values, 1, &consumed, &stage, 1, &commands_, 1, &drawn};
  CHECK(vkQueueSubmit(queue_, 1, &info, VK_NULL_HANDLE));
}
