// Devices, command buffers, and the objects and commands that have no effect here.
#include <algorithm>

#include "commands.h"

namespace test_driver {
namespace {

// A driver that is handed what only the emulation knows shows that the emulation has failed to hide it.
bool HasEmulatedStruct(const void* chain) {
  return FindInChain(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_SCI_SYNC_FEATURES_NV) != nullptr ||
         FindInChain(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_SCI_SYNC_2_FEATURES_NV) != nullptr;
}

VkResult CreateDevice(VkPhysicalDevice physical, const VkDeviceCreateInfo* info,
                      const VkAllocationCallbacks* /*allocator*/, VkDevice* handle) {
  if (HasEmulatedStruct(info->pNext)) return VK_ERROR_FEATURE_NOT_PRESENT;
  auto device = std::make_shared<Device>();
  device->identity = std::max(reinterpret_cast<PhysicalDevice*>(physical)->index, 1U);
  *handle = reinterpret_cast<VkDevice>(device.get());
  TheWorld().devices[*handle] = std::move(device);
  return VK_SUCCESS;
}

void DestroyDevice(VkDevice handle, const VkAllocationCallbacks* /*allocator*/) {
  if (const auto removed = TheWorld().devices.extract(handle)) Lose(*removed.mapped());
}

void GetDeviceQueue2(VkDevice device, const VkDeviceQueueInfo2* info, VkQueue* handle) {
  Queue& queue = DeviceOf(device).queues[{info->flags, info->queueFamilyIndex, info->queueIndex}];
  queue.device = &DeviceOf(device);
  *handle = reinterpret_cast<VkQueue>(&queue);
}

void GetDeviceQueue(VkDevice device, uint32_t family, uint32_t index, VkQueue* handle) {
  const VkDeviceQueueInfo2 info{VK_STRUCTURE_TYPE_DEVICE_QUEUE_INFO_2, nullptr, 0, family, index};
  GetDeviceQueue2(device, &info, handle);
}

VkResult AllocateCommandBuffers(VkDevice /*device*/, const VkCommandBufferAllocateInfo* info,
                                VkCommandBuffer* handles) {
  for (uint32_t i = 0; i < info->commandBufferCount; ++i) {
    auto buffer = std::make_unique<Dispatchable>();
    handles[i] = reinterpret_cast<VkCommandBuffer>(buffer.get());
    TheWorld().command_pools[info->commandPool][handles[i]] = std::move(buffer);
  }
  return VK_SUCCESS;
}

void FreeCommandBuffers(VkDevice /*device*/, VkCommandPool pool, uint32_t count, const VkCommandBuffer* handles) {
  for (VkCommandBuffer handle : List(handles, count)) TheWorld().command_pools[pool].erase(handle);
}

void DestroyCommandPool(VkDevice /*device*/, VkCommandPool pool, const VkAllocationCallbacks* /*allocator*/) {
  TheWorld().command_pools.erase(pool);
}

}  // namespace

Commands ObjectCommands() {
  return {
      COMMAND(CreateDevice),
      COMMAND(DestroyDevice),
      COMMAND(GetDeviceQueue),
      COMMAND(GetDeviceQueue2),
      COMMAND_AS(CreateCommandPool, CreatePlain),
      COMMAND(DestroyCommandPool),
      COMMAND(AllocateCommandBuffers),
      COMMAND(FreeCommandBuffers),
      IGNORED(ResetCommandPool),
      IGNORED(BeginCommandBuffer),
      IGNORED(EndCommandBuffer),
      IGNORED(ResetCommandBuffer),
      IGNORED(CmdPipelineBarrier),
      IGNORED(CmdFillBuffer),
      IGNORED(CmdCopyBuffer),
      IGNORED(CmdCopyBufferToImage),
      IGNORED(CmdCopyImageToBuffer),
      IGNORED(CmdClearColorImage),
      IGNORED(CmdSetLineWidth),
      COMMAND_AS(CreateDebugUtilsMessengerEXT, CreatePlain),
      IGNORED(DestroyDebugUtilsMessengerEXT),
      IGNORED(SetDebugUtilsObjectNameEXT),
      IGNORED(QueueBeginDebugUtilsLabelEXT),
      IGNORED(QueueEndDebugUtilsLabelEXT),
      IGNORED(QueueInsertDebugUtilsLabelEXT),
  };
}

}  // namespace test_driver
