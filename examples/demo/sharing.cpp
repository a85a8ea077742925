#include "sharing.h"

#include <type_traits>

namespace {

constexpr auto kMemoryType = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_BIT;
constexpr auto kSemaphoreType = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_BIT;
constexpr uint32_t kAllAccess = 0x10000000;

using WideName = std::basic_string<std::remove_const_t<std::remove_pointer_t<LPCWSTR>>>;

WideName NameOf(const std::string& share, const char* kind) {
  const std::string name = share + kind;
  return {name.begin(), name.end()};
}

}  // namespace

SharingGpu::SharingGpu() : Gpu(kEmulate, {"VK_KHR_external_memory_win32"}) {
  const VkCommandPoolCreateInfo info = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
  Require(VK(*this, vkCreateCommandPool)(device, &info, nullptr, &pool_) == VK_SUCCESS, "vkCreateCommandPool failed");
}

SharingGpu::~SharingGpu() {
  VK(*this, vkDeviceWaitIdle)(device);
  VK(*this, vkDestroyCommandPool)(device, pool_, nullptr);
  for (VkBuffer buffer : buffers_) VK(*this, vkDestroyBuffer)(device, buffer, nullptr);
  for (VkDeviceMemory memory : memories_) VK(*this, vkFreeMemory)(device, memory, nullptr);
}

VkSemaphore SharingGpu::ShareTimeline(const char* name, const std::string& share) {
  const WideName wide = NameOf(share, "-timeline");
  const VkExportSemaphoreWin32HandleInfoKHR named = {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_WIN32_HANDLE_INFO_KHR, nullptr,
                                                     nullptr, kAllAccess, wide.c_str()};
  return NewSemaphore(name, VK_SEMAPHORE_TYPE_TIMELINE, kSemaphoreType, &named);
}

VkSemaphore SharingGpu::OpenTimeline(const char* name, const std::string& share) {
  const WideName wide = NameOf(share, "-timeline");
  VkSemaphore timeline = NewSemaphore(name, VK_SEMAPHORE_TYPE_TIMELINE, 0);
  const VkImportSemaphoreWin32HandleInfoKHR info = {VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_WIN32_HANDLE_INFO_KHR,
                                                    nullptr,
                                                    timeline,
                                                    0,
                                                    kSemaphoreType,
                                                    nullptr,
                                                    wide.c_str()};
  Require(VK(*this, vkImportSemaphoreWin32HandleKHR)(device, &info) == VK_SUCCESS, "the timeline's import failed");
  return timeline;
}

VkBuffer SharingGpu::ShareBuffer(const char* name, VkDeviceSize size, const std::string& share) {
  const WideName wide = NameOf(share, "-memory");
  const VkExportMemoryWin32HandleInfoKHR named = {VK_STRUCTURE_TYPE_EXPORT_MEMORY_WIN32_HANDLE_INFO_KHR, nullptr,
                                                  nullptr, kAllAccess, wide.c_str()};
  const VkExportMemoryAllocateInfo exportable = {VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, &named, kMemoryType};
  return NewBuffer(name, size, &exportable);
}

VkBuffer SharingGpu::OpenBuffer(const char* name, VkDeviceSize size, const std::string& share) {
  const WideName wide = NameOf(share, "-memory");
  const VkImportMemoryWin32HandleInfoKHR imported = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_WIN32_HANDLE_INFO_KHR, nullptr,
                                                     kMemoryType, nullptr, wide.c_str()};
  return NewBuffer(name, size, &imported);
}

VkBuffer SharingGpu::PrivateBuffer(const char* name, VkDeviceSize size) { return NewBuffer(name, size, nullptr); }

VkBuffer SharingGpu::NewBuffer(const char* name, VkDeviceSize size, const void* sharing) {
  const VkExternalMemoryBufferCreateInfo external = {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, nullptr,
                                                     kMemoryType};
  const VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, sharing != nullptr ? &external : nullptr, 0,
                                   size, VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
  VkBuffer buffer = VK_NULL_HANDLE;
  Require(VK(*this, vkCreateBuffer)(device, &info, nullptr, &buffer) == VK_SUCCESS, "vkCreateBuffer failed");
  buffers_.push_back(buffer);
  SetName(VK_OBJECT_TYPE_BUFFER, reinterpret_cast<uint64_t>(buffer), name);

  VkMemoryRequirements needs = {};
  VK(*this, vkGetBufferMemoryRequirements)(device, buffer, &needs);
  VkMemoryAllocateInfo allocation = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, sharing, needs.size};
  while ((needs.memoryTypeBits >> allocation.memoryTypeIndex & 1U) == 0) ++allocation.memoryTypeIndex;
  VkDeviceMemory memory = VK_NULL_HANDLE;
  Require(VK(*this, vkAllocateMemory)(device, &allocation, nullptr, &memory) == VK_SUCCESS, "vkAllocateMemory failed");
  memories_.push_back(memory);
  Require(VK(*this, vkBindBufferMemory)(device, buffer, memory, 0) == VK_SUCCESS, "vkBindBufferMemory failed");
  return buffer;
}

VkCommandBuffer SharingGpu::BeginCommands() {
  const VkCommandBufferAllocateInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool_,
                                            VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
  VkCommandBuffer commands = VK_NULL_HANDLE;
  Require(VK(*this, vkAllocateCommandBuffers)(device, &info, &commands) == VK_SUCCESS, "there is no command buffer");
  const VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
  VK(*this, vkBeginCommandBuffer)(commands, &begin);
  return commands;
}

void SharingGpu::SubmitAfter(VkCommandBuffer commands, VkSemaphore timeline, uint64_t value) {
  VK(*this, vkEndCommandBuffer)(commands);
  const VkTimelineSemaphoreSubmitInfo values = {VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 1, &value};
  const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
  const VkSubmitInfo batch = {VK_STRUCTURE_TYPE_SUBMIT_INFO, &values, 1, &timeline, &stage, 1, &commands};
  Require(VK(*this, vkQueueSubmit)(queue, 1, &batch, VK_NULL_HANDLE) == VK_SUCCESS, "the submit failed");
}

void SharingGpu::SubmitAndSignal(VkCommandBuffer commands, VkSemaphore timeline, uint64_t value) {
  VK(*this, vkEndCommandBuffer)(commands);
  const VkTimelineSemaphoreSubmitInfo values = {
      VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 0, nullptr, 1, &value};
  const VkSubmitInfo batch = {VK_STRUCTURE_TYPE_SUBMIT_INFO, &values, 0, nullptr, nullptr, 1, &commands, 1, &timeline};
  Require(VK(*this, vkQueueSubmit)(queue, 1, &batch, VK_NULL_HANDLE) == VK_SUCCESS, "the submit failed");
}

void SharingGpu::Await(VkSemaphore timeline, uint64_t value) {
  const VkSemaphoreWaitInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &timeline, &value};
  Require(VK(*this, vkWaitSemaphores)(device, &info, UINT64_MAX) == VK_SUCCESS, "the wait failed");
}
