// The lives of buffers, images, their views and command buffers.
#pragma once

#include "layer/chain.h"
#include "layer/recording/command.h"

namespace interlock::recording {

template <typename External>
bool HasHandleTypes(const void* chain, VkStructureType type) {
  const auto* external = FindChained<External>(chain, type);
  return external != nullptr && external->handleTypes != 0;
}

inline void AddBuffer(Recorder& recorder, const VkBufferCreateInfo& info, VkBuffer buffer) {
  if (HasHandleTypes<VkExternalMemoryBufferCreateInfo>(info.pNext,
                                                       VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO)) {
    recorder.buffers.Insert(buffer, {++recorder.serials, info.size});
  }
}

inline void AddImage(Recorder& recorder, const VkImageCreateInfo& info, VkImage image) {
  const bool shareable = HasHandleTypes<VkExternalMemoryImageCreateInfo>(
                             info.pNext, VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO) ||
                         HasHandleTypes<VkExternalMemoryImageCreateInfoNV>(
                             info.pNext, VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO_NV);
  recorder.images.Insert(
      image, {shareable ? ++recorder.serials : 0, info.format, info.arrayLayers, info.imageType == VK_IMAGE_TYPE_3D});
}

inline void AddBufferView(Recorder& recorder, const VkBufferViewCreateInfo& info, VkBufferView view) {
  const Piece piece = recorder.PieceOf(info.buffer, info.offset, info.range);
  if (piece.Exists()) recorder.buffer_views.Insert(view, piece);
}

inline void AddImageView(Recorder& recorder, const VkImageViewCreateInfo& info, VkImageView view) {
  const Image* image = recorder.SharedImage(info.image);
  if (image == nullptr) return;
  const bool slices = image->is_3d && info.viewType != VK_IMAGE_VIEW_TYPE_3D;
  recorder.image_views.Insert(view, {nullptr, info.image, image->serial, 0, 0, info.subresourceRange, slices});
}

// For the destruction of any object that has a table.
template <auto kTable, typename Handle>
void Forget(Recorder& recorder, Handle handle, const VkAllocationCallbacks* /*allocator*/) {
  (recorder.*kTable).Erase(handle);
}

// Pools of command buffers and of descriptor sets. The application guards a pool, so its list needs no lock.
template <auto kPools, auto kMembers, typename Pool, typename Member>
struct Pooled {
  template <typename Info>
  static void Create(Recorder& recorder, const Info& /*info*/, Pool pool) {
    (recorder.*kPools).Insert(pool, {});
  }

  static void Free(Recorder& recorder, Pool pool, uint32_t count, const Member* freed) {
    auto* members = (recorder.*kPools).Find(pool);
    if (members == nullptr) return;
    for (Member member : Elements(freed, count)) {
      if (members->erase(member) != 0) (recorder.*kMembers).Erase(member);
    }
  }

  static void FreeAll(Recorder& recorder, Pool pool, VkFlags /*flags*/) {
    auto* members = (recorder.*kPools).Find(pool);
    if (members == nullptr) return;
    for (Member member : *members) (recorder.*kMembers).Erase(member);
    members->clear();
  }

  static void Destroy(Recorder& recorder, Pool pool, const VkAllocationCallbacks* /*allocator*/) {
    FreeAll(recorder, pool, 0);
    (recorder.*kPools).Erase(pool);
  }
};
using CommandPools = Pooled<&Recorder::command_pools, &Recorder::command_buffers, VkCommandPool, VkCommandBuffer>;
using DescriptorPools = Pooled<&Recorder::descriptor_pools, &Recorder::sets, VkDescriptorPool, VkDescriptorSet>;

inline void AddCommandBuffers(Recorder& recorder, const VkCommandBufferAllocateInfo* info, const VkCommandBuffer* out) {
  auto* members = CanRead(info) ? recorder.command_pools.Find(info->commandPool) : nullptr;
  if (members == nullptr) return;
  for (VkCommandBuffer buffer : Elements(out, info->commandBufferCount)) {
    members->insert(buffer);
    recorder.command_buffers.Insert(buffer, {});
  }
}

// A command buffer that was reset cannot be submitted until it has begun again, so resets need no hook.
inline void BeginCommandBuffer(const Command& command, const VkCommandBufferBeginInfo* /*info*/) {
  CommandBuffer* state = command.State();
  if (state == nullptr) return;
  state->uses.Clear();
  state->bound = {};
}

inline void ExecuteCommands(const Command& command, uint32_t count, const VkCommandBuffer* secondaries) {
  for (VkCommandBuffer handle : Elements(secondaries, count)) {
    const CommandBuffer* secondary = command.Objects().command_buffers.Find(handle);
    if (secondary != nullptr && !secondary->uses.IsEmpty()) command.Execute(handle);
  }
  // Whatever was bound before is undefined now.
  if (CommandBuffer* state = command.State()) state->bound = {};
}

}  // namespace interlock::recording
