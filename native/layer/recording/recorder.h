// What the layer knows of a device's objects, in order to tell which shareable resources a command uses.
//
// Only a device with an external-memory extension has a recorder. It sits beneath the hooks that capture calls: it
// takes the next layer's place in `Dispatch::next`, and keeps the real pointers itself. It follows objects from the
// start, since a layout or a render pass may be older than the first shareable resource, but looks at no vkCmd*
// command until that resource exists. A command buffer is recorded by one thread at a time, so nothing here locks.
#pragma once

#include <memory>
#include <unordered_set>
#include <vector>

#include "layer/recording/handle_table.h"
#include "layer/recording/use_list.h"

namespace interlock::recording {

// Handles are reused, so what remembers a resource also remembers its serial number.
struct SharedBuffer {
  uint64_t serial = 0;
  VkDeviceSize size = 0;
};

// Any image: the format of a private one decides what a copy touches of a shared buffer.
struct Image {
  // 0 unless it can be shared.
  uint64_t serial = 0;
  VkFormat format = VK_FORMAT_UNDEFINED;
  uint32_t layers = 0;
  bool is_3d = false;
};

// The piece of a shareable resource that a view or a descriptor stands for. With neither handle it is nothing.
struct Piece {
  VkBuffer buffer = nullptr;
  VkImage image = nullptr;
  uint64_t serial = 0;
  VkDeviceSize offset = 0;
  VkDeviceSize size = 0;
  VkImageSubresourceRange range{};
  // The layers of `range` are slices of a 3D image.
  bool slices = false;

  bool Exists() const { return serial != 0; }
};

struct SetLayout {
  struct Binding {
    uint32_t number;
    uint32_t count;
    // Its position among the set's dynamic offsets.
    uint32_t dynamic_index;
    // It is one descriptor, which has to be valid and to stay as it is once the set is bound.
    bool followed;
  };
  // By rising number.
  std::vector<Binding> bindings;
  uint32_t dynamic_count = 0;
};
using SharedSetLayout = std::shared_ptr<const SetLayout>;

struct Descriptor {
  static constexpr uint32_t kNotDynamic = UINT32_MAX;
  uint32_t binding;
  uint32_t dynamic_index;
  UseKind kind;
  Piece piece;
};

struct DescriptorSet {
  SharedSetLayout layout;
  // Only those of shareable resources.
  std::vector<Descriptor> descriptors;
};

struct UpdateTemplate {
  std::vector<VkDescriptorUpdateTemplateEntry> entries;
  VkPipelineBindPoint bind_point = VK_PIPELINE_BIND_POINT_GRAPHICS;
};

// What a render pass does to one attachment.
struct Attachment {
  VkAttachmentLoadOp load, stencil_load;
  VkAttachmentStoreOp store, stencil_store;
  // From the initial layout to the final one, with no repeats.
  std::vector<VkImageLayout> layouts;
  // Its stencil aspect has other layouts, which are not followed.
  bool separate_stencil;
  bool used;
  bool resolved_to;
  uint32_t view_mask;
};

struct Framebuffer {
  bool imageless = false;
  uint32_t layers = 0;
  std::vector<VkImageView> views;
};

struct VertexInput {
  std::vector<VkVertexInputBindingDescription> bindings;
  bool dynamic_stride = false;
};

// The shareable resources that are bound in a command buffer.
struct Bindings {
  struct InSet {
    uint32_t set;
    Descriptor descriptor;
  };
  struct Vertices {
    uint32_t binding;
    Piece piece;
    VkDeviceSize stride;
  };
  // For graphics and for compute: the descriptors that no draw or dispatch has used since they were bound.
  std::vector<InSet> unused[2];
  std::vector<Vertices> vertices;
  Piece indices;
  uint32_t index_size = 0;
  VkPipeline pipeline = nullptr;
};

struct CommandBuffer {
  UseList uses;
  Bindings bound;
};

struct Recorder {
  static constexpr size_t kMaxHooks = 128;
  // For the objects that programs have by the ten thousand.
  static constexpr unsigned kManyBits = 14;

  // The last serial number that was given out. While it is 0, commands pass straight through.
  std::atomic<uint64_t> serials{0};
  PFN_vkVoidFunction next[kMaxHooks] = {};

  HandleTable<VkBuffer, SharedBuffer, kManyBits> buffers;
  HandleTable<VkImage, Image, kManyBits> images;
  HandleTable<VkBufferView, Piece> buffer_views;
  HandleTable<VkImageView, Piece, kManyBits> image_views;
  HandleTable<VkDescriptorSetLayout, SharedSetLayout> set_layouts;
  HandleTable<VkPipelineLayout, std::vector<SharedSetLayout>> pipeline_layouts;
  HandleTable<VkDescriptorPool, std::unordered_set<VkDescriptorSet>> descriptor_pools;
  HandleTable<VkDescriptorSet, DescriptorSet, kManyBits> sets;
  HandleTable<VkDescriptorUpdateTemplate, UpdateTemplate> templates;
  HandleTable<VkRenderPass, std::vector<Attachment>> render_passes;
  HandleTable<VkFramebuffer, Framebuffer> framebuffers;
  HandleTable<VkPipeline, VertexInput, kManyBits> vertex_inputs;
  HandleTable<VkCommandPool, std::unordered_set<VkCommandBuffer>> command_pools;
  HandleTable<VkCommandBuffer, CommandBuffer> command_buffers;

  bool SharesAnything() const { return serials.load(std::memory_order_relaxed) != 0; }

  const Image* SharedImage(VkImage handle) const {
    const Image* image = images.Find(handle);
    return image != nullptr && image->serial != 0 ? image : nullptr;
  }

  Piece PieceOf(VkBuffer handle, VkDeviceSize offset, VkDeviceSize size) const {
    const SharedBuffer* buffer = buffers.Find(handle);
    if (buffer == nullptr || offset >= buffer->size) return {};
    return {handle, nullptr, buffer->serial, offset, size == VK_WHOLE_SIZE ? buffer->size - offset : size};
  }

  // Whether the piece's resource has not been destroyed.
  bool IsAlive(const Piece& piece) const {
    if (const SharedBuffer* buffer = buffers.Find(piece.buffer)) return buffer->serial == piece.serial;
    const Image* image = images.Find(piece.image);
    return image != nullptr && image->serial == piece.serial;
  }
};

}  // namespace interlock::recording
