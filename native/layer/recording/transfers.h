// Copies, blits, resolves, clears, fills, updates and query results. A template serves both versions of its command.
#pragma once

#include <algorithm>

#include "layer/recording/command.h"

namespace interlock::recording {

inline ImagePart PartOf(const VkImageSubresourceLayers& layers, VkOffset3D offset, VkExtent3D extent) {
  return {{layers.aspectMask, layers.mipLevel, 1, layers.baseArrayLayer, layers.layerCount}, offset, extent, 0};
}

// A blit's corners may come in either order.
inline ImagePart PartBetween(const VkImageSubresourceLayers& layers, const VkOffset3D& one, const VkOffset3D& other) {
  const auto distance = [](int64_t from, int64_t to) { return static_cast<uint32_t>(std::abs(to - from)); };
  return PartOf(layers, {std::min(one.x, other.x), std::min(one.y, other.y), std::min(one.z, other.z)},
                {distance(one.x, other.x), distance(one.y, other.y), distance(one.z, other.z)});
}

template <typename Region>
void CopyBuffer(const Command& command, VkBuffer source, VkBuffer target, uint32_t count, const Region* regions) {
  const bool reads = command.Objects().buffers.Find(source) != nullptr;
  const bool writes = command.Objects().buffers.Find(target) != nullptr;
  if (!reads && !writes) return;
  for (const Region& region : Elements(regions, count)) {
    if (reads) command.UseBytes(USE_READ, source, region.srcOffset, region.size);
    if (writes) command.UseBytes(USE_WRITE, target, region.dstOffset, region.size);
  }
}

// Also resolves, whose regions have the same members.
template <typename Region>
void CopyImage(const Command& command, VkImage source, VkImageLayout /*source_layout*/, VkImage target,
               VkImageLayout /*target_layout*/, uint32_t count, const Region* regions) {
  const Image* from = command.Objects().images.Find(source);
  const bool reads = from != nullptr && from->serial != 0;
  const bool writes = command.Objects().SharedImage(target) != nullptr;
  if (!reads && !writes) return;
  for (const Region& region : Elements(regions, count)) {
    if (reads) command.UsePart(USE_READ, source, PartOf(region.srcSubresource, region.srcOffset, region.extent));
    if (!writes) continue;
    ImagePart part = PartOf(region.dstSubresource, region.dstOffset, region.extent);
    if (from != nullptr) part.extentFormat = from->format;
    command.UsePart(USE_WRITE, target, part);
  }
}

template <typename Region>
void BlitImage(const Command& command, VkImage source, VkImageLayout /*source_layout*/, VkImage target,
               VkImageLayout /*target_layout*/, uint32_t count, const Region* regions, VkFilter /*filter*/) {
  const bool reads = command.Objects().SharedImage(source) != nullptr;
  const bool writes = command.Objects().SharedImage(target) != nullptr;
  if (!reads && !writes) return;
  for (const Region& region : Elements(regions, count)) {
    const auto &from = region.srcOffsets, &to = region.dstOffsets;
    if (reads) command.UsePart(USE_READ, source, PartBetween(region.srcSubresource, from[0], from[1]));
    if (writes) command.UsePart(USE_WRITE, target, PartBetween(region.dstSubresource, to[0], to[1]));
  }
}

// The buffer's side of a copy. Of a swapchain's image the format is not known, so only the first byte is certain.
template <typename Region>
BufferRows RowsOf(const Region& region, const Image* image) {
  if (image == nullptr || image->format == VK_FORMAT_UNDEFINED) return {0, 0, 0, 0, {1, 1, 1}};
  const VkImageSubresourceLayers& layers = region.imageSubresource;
  VkExtent3D extent = region.imageExtent;
  const bool remaining = layers.layerCount == VK_REMAINING_ARRAY_LAYERS;
  if (!image->is_3d) extent.depth = remaining ? image->layers - layers.baseArrayLayer : layers.layerCount;
  return {static_cast<uint32_t>(image->format), layers.aspectMask, region.bufferRowLength, region.bufferImageHeight,
          extent};
}

template <typename Region>
void CopyBetween(const Command& command, VkBuffer buffer, VkImage image, bool to_image, uint32_t count,
                 const Region* regions) {
  const Image* known = command.Objects().images.Find(image);
  const bool uses_image = known != nullptr && known->serial != 0;
  const bool uses_buffer = command.Objects().buffers.Find(buffer) != nullptr;
  if (!uses_image && !uses_buffer) return;
  for (const Region& region : Elements(regions, count)) {
    if (uses_buffer)
      command.UseRows(to_image ? USE_READ : USE_WRITE, buffer, region.bufferOffset, RowsOf(region, known));
    if (!uses_image) continue;
    command.UsePart(to_image ? USE_WRITE : USE_READ, image,
                    PartOf(region.imageSubresource, region.imageOffset, region.imageExtent));
  }
}

inline void CopyBufferToImage(const Command& command, VkBuffer buffer, VkImage image, VkImageLayout /*layout*/,
                              uint32_t count, const VkBufferImageCopy* regions) {
  CopyBetween(command, buffer, image, true, count, regions);
}

inline void CopyImageToBuffer(const Command& command, VkImage image, VkImageLayout /*layout*/, VkBuffer buffer,
                              uint32_t count, const VkBufferImageCopy* regions) {
  CopyBetween(command, buffer, image, false, count, regions);
}

inline void CopyBuffer2(const Command& command, const VkCopyBufferInfo2* info) {
  if (CanRead(info)) CopyBuffer(command, info->srcBuffer, info->dstBuffer, info->regionCount, info->pRegions);
}

template <typename Info>
void CopyImage2(const Command& command, const Info* info) {
  if (!CanRead(info)) return;
  CopyImage(command, info->srcImage, info->srcImageLayout, info->dstImage, info->dstImageLayout, info->regionCount,
            info->pRegions);
}

inline void BlitImage2(const Command& command, const VkBlitImageInfo2* info) {
  if (!CanRead(info)) return;
  BlitImage(command, info->srcImage, info->srcImageLayout, info->dstImage, info->dstImageLayout, info->regionCount,
            info->pRegions, info->filter);
}

inline void CopyBufferToImage2(const Command& command, const VkCopyBufferToImageInfo2* info) {
  if (CanRead(info)) CopyBetween(command, info->srcBuffer, info->dstImage, true, info->regionCount, info->pRegions);
}

inline void CopyImageToBuffer2(const Command& command, const VkCopyImageToBufferInfo2* info) {
  if (CanRead(info)) CopyBetween(command, info->dstBuffer, info->srcImage, false, info->regionCount, info->pRegions);
}

inline void ClearImage(const Command& command, VkImage image, VkImageLayout /*layout*/, const void* /*value*/,
                       uint32_t count, const VkImageSubresourceRange* ranges) {
  if (command.Objects().SharedImage(image) == nullptr) return;
  for (const VkImageSubresourceRange& range : Elements(ranges, count)) command.UsePart(USE_WRITE, image, PartOf(range));
}

inline void FillBuffer(const Command& command, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size,
                       uint32_t /*word*/) {
  const Piece piece = command.Objects().PieceOf(buffer, offset, size);
  if (piece.Exists()) command.UseBytes(USE_WRITE, buffer, offset, piece.size / 4 * 4);
}

inline void UpdateBuffer(const Command& command, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size,
                         const void* /*data*/) {
  if (command.Objects().buffers.Find(buffer) != nullptr) command.UseBytes(USE_WRITE, buffer, offset, size);
}

// Every type of query has at least one value. One that is not waited for, and not available, may leave it unwritten.
inline void CopyQueryResults(const Command& command, VkQueryPool /*pool*/, uint32_t /*first*/, uint32_t count,
                             VkBuffer buffer, VkDeviceSize offset, VkDeviceSize stride, VkQueryResultFlags flags) {
  if (command.Objects().buffers.Find(buffer) == nullptr) return;
  const uint32_t words = (flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT) != 0 ? 2 : 1;
  const uint32_t size = words * ((flags & VK_QUERY_RESULT_64_BIT) != 0 ? 8 : 4);
  const bool certain = (flags & (VK_QUERY_RESULT_WAIT_BIT | VK_QUERY_RESULT_PARTIAL_BIT)) != 0;
  const uint32_t rows = stride == 0 || stride > UINT32_MAX ? std::min(count, 1U) : count;
  command.UseRows(certain ? USE_WRITE : USE_POSSIBLE_WRITE, buffer, offset,
                  {0, 0, static_cast<uint32_t>(stride), 0, {size, rows, 1}});
}

}  // namespace interlock::recording
