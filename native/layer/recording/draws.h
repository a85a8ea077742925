// Draws and dispatches, and their vertex, index and indirect input. All that they use, they only possibly use.
#pragma once

#include "layer/recording/command.h"

namespace interlock::recording {

void AddGraphicsPipelines(Recorder& recorder, VkPipelineCache cache, uint32_t count,
                          const VkGraphicsPipelineCreateInfo* infos, const VkAllocationCallbacks* allocator,
                          const VkPipeline* out);

void BindPipeline(const Command& command, VkPipelineBindPoint point, VkPipeline pipeline);
void BindVertexBuffers2(const Command& command, uint32_t first, uint32_t count, const VkBuffer* buffers,
                        const VkDeviceSize* offsets, const VkDeviceSize* sizes, const VkDeviceSize* strides);
void BindIndexBuffer2(const Command& command, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size,
                      VkIndexType type);

inline void BindVertexBuffers(const Command& command, uint32_t first, uint32_t count, const VkBuffer* buffers,
                              const VkDeviceSize* offsets) {
  BindVertexBuffers2(command, first, count, buffers, offsets, nullptr, nullptr);
}

inline void BindIndexBuffer(const Command& command, VkBuffer buffer, VkDeviceSize offset, VkIndexType type) {
  BindIndexBuffer2(command, buffer, offset, VK_WHOLE_SIZE, type);
}

// Vertices, instances or indices. By default it is not known which, and so any may be read.
struct Run {
  uint32_t first = 0;
  uint32_t count = UINT32_MAX;
};

void UseDescriptors(const Command& command, VkPipelineBindPoint point);
// `indices` is null for a draw that has none.
void UseDrawInput(const Command& command, Run vertices, Run instances, const Run* indices);

inline void Draw(const Command& command, uint32_t vertices, uint32_t instances, uint32_t first_vertex,
                 uint32_t first_instance) {
  UseDrawInput(command, {first_vertex, vertices}, {first_instance, instances}, nullptr);
}

inline void DrawIndexed(const Command& command, uint32_t count, uint32_t instances, uint32_t first_index,
                        int32_t vertex_offset, uint32_t first_instance) {
  const Run indices{first_index, count};
  UseDrawInput(command, {vertex_offset > 0 ? static_cast<uint32_t>(vertex_offset) : 0}, {first_instance, instances},
               &indices);
}

// Each is also the size of its indirect command.
enum class Drawn : uint8_t { kMeshes = 12, kVertices = 16, kIndices = 20 };

template <Drawn kDrawn, typename... Values>
void DrawUnknown(const Command& command, Values... /*arguments*/) {
  if (kDrawn == Drawn::kMeshes) return UseDescriptors(command, VK_PIPELINE_BIND_POINT_GRAPHICS);
  const Run any;
  UseDrawInput(command, any, any, kDrawn == Drawn::kIndices ? &any : nullptr);
}

inline void UseArguments(const Command& command, VkBuffer buffer, VkDeviceSize offset, uint32_t size,
                         uint32_t count = 1, uint32_t stride = 0) {
  if (command.Objects().buffers.Find(buffer) == nullptr) return;
  if (count == 1) return command.UseBytes(USE_POSSIBLE_READ, buffer, offset, size);
  command.UseRows(USE_POSSIBLE_READ, buffer, offset, {0, 0, stride, 0, {size, count, 1}});
}

template <Drawn kDrawn>
void DrawIndirect(const Command& command, VkBuffer buffer, VkDeviceSize offset, uint32_t count, uint32_t stride) {
  UseArguments(command, buffer, offset, static_cast<uint32_t>(kDrawn), count, stride);
  if (count != 0) DrawUnknown<kDrawn>(command);
}

template <Drawn kDrawn>
void DrawIndirectCount(const Command& command, VkBuffer buffer, VkDeviceSize offset, VkBuffer count_buffer,
                       VkDeviceSize count_offset, uint32_t max_count, uint32_t stride) {
  UseArguments(command, count_buffer, count_offset, sizeof(uint32_t));
  DrawIndirect<kDrawn>(command, buffer, offset, max_count, stride);
}

template <typename... Values>
void DispatchGroups(const Command& command, Values... /*groups*/) {
  UseDescriptors(command, VK_PIPELINE_BIND_POINT_COMPUTE);
}

inline void DispatchIndirect(const Command& command, VkBuffer buffer, VkDeviceSize offset) {
  UseArguments(command, buffer, offset, 3 * sizeof(uint32_t));
  DispatchGroups(command);
}

}  // namespace interlock::recording
