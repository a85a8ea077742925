// Pipeline barriers and event waits. Only a barrier that changes a layout, or names a party outside, is kept.
#pragma once

#include "layer/recording/command.h"

namespace interlock::recording {

template <typename Barrier>
bool NamesOutsider(const Barrier& barrier) {
  const auto is_outside = [](uint32_t family) {
    return family == VK_QUEUE_FAMILY_EXTERNAL || family == VK_QUEUE_FAMILY_FOREIGN_EXT;
  };
  return is_outside(barrier.srcQueueFamilyIndex) || is_outside(barrier.dstQueueFamilyIndex);
}

template <typename OfBuffer, typename OfImage>
void Barriers(const Command& command, const Elements<OfBuffer>& of_buffers, const Elements<OfImage>& of_images) {
  for (const OfBuffer& each : of_buffers) {
    if (!NamesOutsider(each) || command.Objects().buffers.Find(each.buffer) == nullptr) continue;
    command.Barrier(each.buffer, each.offset, each.size,
                    {each.srcQueueFamilyIndex, each.dstQueueFamilyIndex, VK_IMAGE_LAYOUT_UNDEFINED,
                     VK_IMAGE_LAYOUT_UNDEFINED, of_buffers.IndexOf(each)});
  }
  for (const OfImage& each : of_images) {
    if (each.oldLayout == each.newLayout && !NamesOutsider(each)) continue;
    if (command.Objects().SharedImage(each.image) == nullptr) continue;
    command.Barrier(
        each.image, PartOf(each.subresourceRange),
        {each.srcQueueFamilyIndex, each.dstQueueFamilyIndex, each.oldLayout, each.newLayout, of_images.IndexOf(each)});
  }
}

inline void PipelineBarrier(const Command& command, VkPipelineStageFlags /*before*/, VkPipelineStageFlags /*after*/,
                            VkDependencyFlags /*flags*/, uint32_t /*global_count*/, const void* /*global*/,
                            uint32_t buffer_count, const VkBufferMemoryBarrier* of_buffers, uint32_t image_count,
                            const VkImageMemoryBarrier* of_images) {
  Barriers(command, Elements(of_buffers, buffer_count), Elements(of_images, image_count));
}

inline void WaitEvents(const Command& command, uint32_t /*count*/, const VkEvent* /*events*/,
                       VkPipelineStageFlags /*before*/, VkPipelineStageFlags /*after*/, uint32_t /*global_count*/,
                       const void* /*global*/, uint32_t buffer_count, const VkBufferMemoryBarrier* of_buffers,
                       uint32_t image_count, const VkImageMemoryBarrier* of_images) {
  Barriers(command, Elements(of_buffers, buffer_count), Elements(of_images, image_count));
}

inline void WaitEvents2(const Command& command, uint32_t count, const VkEvent* /*events*/,
                        const VkDependencyInfo* infos) {
  for (const VkDependencyInfo& info : Elements(infos, count)) {
    Barriers(command, Elements(info.pBufferMemoryBarriers, info.bufferMemoryBarrierCount),
             Elements(info.pImageMemoryBarriers, info.imageMemoryBarrierCount));
  }
}

inline void PipelineBarrier2(const Command& command, const VkDependencyInfo* info) {
  WaitEvents2(command, 1, nullptr, info);
}

}  // namespace interlock::recording
