#include "layer/recording/draws.h"

#include <algorithm>

#include "layer/chain.h"

namespace interlock::recording {
namespace {

bool IsDynamic(const VkGraphicsPipelineCreateInfo& info, VkDynamicState state) {
  if (!CanRead(info.pDynamicState)) return false;
  const Elements states(info.pDynamicState->pDynamicStates, info.pDynamicState->dynamicStateCount);
  return std::find(states.begin(), states.end(), state) != states.end();
}

// Otherwise pVertexInputState is ignored, and may point anywhere.
bool HasOwnVertexInput(const VkGraphicsPipelineCreateInfo& info) {
  const bool links =
      FindChained<VkBaseInStructure>(info.pNext, VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR) != nullptr;
  return !links && !IsDynamic(info, VK_DYNAMIC_STATE_VERTEX_INPUT_EXT) && CanRead(info.pVertexInputState);
}

void UseRun(const Command& command, const Piece& piece, Run run, uint64_t stride) {
  const uint64_t start = run.first * stride;
  if (start >= piece.size || !command.Objects().IsAlive(piece)) return;
  command.UseBytes(USE_POSSIBLE_READ, piece.buffer, piece.offset + start,
                   std::min(run.count * stride, piece.size - start));
}

void UseVertices(const Command& command, const Bindings& bound, Run vertices, Run instances) {
  const VertexInput* input = command.Objects().vertex_inputs.Find(bound.pipeline);
  for (const Bindings::Vertices& each : bound.vertices) {
    if (input == nullptr) {
      UseRun(command, each.piece, {}, 1);
      continue;
    }
    for (const VkVertexInputBindingDescription& described : input->bindings) {
      if (described.binding != each.binding) continue;
      const uint64_t stride = input->dynamic_stride ? each.stride : described.stride;
      // With no stride, all vertices read the same first bytes.
      const Run run = described.inputRate == VK_VERTEX_INPUT_RATE_INSTANCE ? instances : vertices;
      UseRun(command, each.piece, stride != 0 ? run : Run{0, 1}, std::max<uint64_t>(stride, 1));
    }
  }
}

// A descriptor counts once, at the first draw or dispatch after it was bound.
void UseUnused(const Command& command, std::vector<Bindings::InSet>& unused) {
  for (const Bindings::InSet& each : unused) {
    if (command.Objects().IsAlive(each.descriptor.piece)) command.UsePiece(each.descriptor.kind, each.descriptor.piece);
  }
  unused.clear();
}

}  // namespace

void AddGraphicsPipelines(Recorder& recorder, VkPipelineCache /*cache*/, uint32_t count,
                          const VkGraphicsPipelineCreateInfo* infos, const VkAllocationCallbacks* /*allocator*/,
                          const VkPipeline* out) {
  const Elements all(infos, count);
  const Elements pipelines(out, all.Count());
  for (const VkPipeline& pipeline : pipelines) {
    const VkGraphicsPipelineCreateInfo& info = *all.At(pipelines.IndexOf(pipeline));
    if (!HasOwnVertexInput(info)) continue;
    const VkPipelineVertexInputStateCreateInfo& state = *info.pVertexInputState;
    const Elements bindings(state.pVertexBindingDescriptions, state.vertexBindingDescriptionCount);
    recorder.vertex_inputs.Insert(
        pipeline, {{bindings.begin(), bindings.end()}, IsDynamic(info, VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE)});
  }
}

void BindPipeline(const Command& command, VkPipelineBindPoint point, VkPipeline pipeline) {
  CommandBuffer* state = point == VK_PIPELINE_BIND_POINT_GRAPHICS ? command.State() : nullptr;
  if (state != nullptr) state->bound.pipeline = pipeline;
}

void BindVertexBuffers2(const Command& command, uint32_t first, uint32_t count, const VkBuffer* buffers,
                        const VkDeviceSize* offsets, const VkDeviceSize* sizes, const VkDeviceSize* strides) {
  CommandBuffer* state = command.State();
  if (state == nullptr) return;
  std::vector<Bindings::Vertices>& bound = state->bound.vertices;
  const auto is_replaced = [&](const Bindings::Vertices& each) { return each.binding - first < count; };
  bound.erase(std::remove_if(bound.begin(), bound.end(), is_replaced), bound.end());
  const Elements handles(buffers, count);
  for (const VkBuffer& buffer : handles) {
    if (command.Objects().buffers.Find(buffer) == nullptr) continue;
    const uint32_t index = handles.IndexOf(buffer);
    const auto of = [&](const VkDeviceSize* values, VkDeviceSize otherwise) {
      const VkDeviceSize* value = Elements(values, count).At(index);
      return value != nullptr ? *value : otherwise;
    };
    const Piece piece = command.Objects().PieceOf(buffer, of(offsets, VK_WHOLE_SIZE), of(sizes, VK_WHOLE_SIZE));
    if (piece.Exists()) bound.push_back({first + index, piece, of(strides, 0)});
  }
}

void BindIndexBuffer2(const Command& command, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size,
                      VkIndexType type) {
  CommandBuffer* state = command.State();
  if (state == nullptr) return;
  state->bound.indices = command.Objects().PieceOf(buffer, offset, size);
  state->bound.index_size = 1;
  if (type == VK_INDEX_TYPE_UINT16) state->bound.index_size = 2;
  if (type == VK_INDEX_TYPE_UINT32) state->bound.index_size = 4;
}

void UseDescriptors(const Command& command, VkPipelineBindPoint point) {
  if (CommandBuffer* state = command.State()) UseUnused(command, state->bound.unused[point]);
}

void UseDrawInput(const Command& command, Run vertices, Run instances, const Run* indices) {
  CommandBuffer* state = command.State();
  if (state == nullptr) return;
  Bindings& bound = state->bound;
  if (indices != nullptr && bound.indices.Exists()) UseRun(command, bound.indices, *indices, bound.index_size);
  if (!bound.vertices.empty()) UseVertices(command, bound, vertices, instances);
  UseUnused(command, bound.unused[VK_PIPELINE_BIND_POINT_GRAPHICS]);
}

}  // namespace interlock::recording
