#include "layer/recording/descriptors.h"

#include <algorithm>

#include "layer/chain.h"

namespace interlock::recording {
namespace {

using Binding = SetLayout::Binding;

enum class Holds : uint8_t { kOther, kBuffer, kBufferView, kImageView };

// An input attachment counts as its render pass's.
Holds HeldBy(VkDescriptorType type) {
  switch (type) {
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER:
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
      return Holds::kImageView;
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
      return Holds::kBufferView;
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC:
      return Holds::kBuffer;
    default:
      return Holds::kOther;
  }
}

UseKind KindOf(VkDescriptorType type) {
  const bool is_storage = type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE || type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER ||
                          type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER ||
                          type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
  return is_storage ? USE_POSSIBLE_WRITE : USE_POSSIBLE_READ;
}

// A template's data need not be aligned.
template <typename T>
T ReadAt(uintptr_t address) {
  T value{};
  constexpr size_t kSize = sizeof(T);  // NOLINT(bugprone-sizeof-expression): handles are pointers
  const auto* place = reinterpret_cast<const void*>(address);  // NOLINT(performance-no-int-to-ptr): it may be wild
  if (IsReadable(place, kSize)) std::memcpy(static_cast<void*>(&value), place, kSize);
  return value;
}

Piece PieceAt(const Recorder& recorder, VkDescriptorType type, uintptr_t address) {
  const Piece* view = nullptr;
  const Holds holds = HeldBy(type);
  if (holds == Holds::kBuffer) {
    const auto info = ReadAt<VkDescriptorBufferInfo>(address);
    return recorder.PieceOf(info.buffer, info.offset, info.range);
  }
  if (holds == Holds::kBufferView) view = recorder.buffer_views.Find(ReadAt<VkBufferView>(address));
  if (holds == Holds::kImageView) view = recorder.image_views.Find(ReadAt<VkDescriptorImageInfo>(address).imageView);
  return view != nullptr ? *view : Piece{};
}

// An update that is longer than its binding goes on in the next. Visits the followed bindings that it reaches, each
// with its position in the update.
template <typename Visit>
void ForEachFollowed(const SetLayout& layout, uint32_t first, uint32_t element, uint32_t count, Visit visit) {
  auto binding = std::lower_bound(layout.bindings.begin(), layout.bindings.end(), first,
                                  [](const Binding& each, uint32_t number) { return each.number < number; });
  for (int64_t position = -int64_t{element}; binding != layout.bindings.end() && position < count; ++binding) {
    if (binding->followed && position >= 0) visit(*binding, static_cast<uint32_t>(position));
    position += binding->count;
  }
}

// Gives `store` each followed binding that the entry writes, as a descriptor whose piece may be nothing.
template <typename Store>
void Write(const Recorder& recorder, const SetLayout& layout, const VkDescriptorUpdateTemplateEntry& entry,
           const void* data, Store store) {
  ForEachFollowed(layout, entry.dstBinding, entry.dstArrayElement, entry.descriptorCount,
                  [&](const Binding& binding, uint32_t position) {
                    const uintptr_t address =
                        reinterpret_cast<uintptr_t>(data) + entry.offset + position * entry.stride;
                    store(Descriptor{binding.number, binding.dynamic_index, KindOf(entry.descriptorType),
                                     PieceAt(recorder, entry.descriptorType, address)});
                  });
}

template <typename Store>
void Write(const Recorder& recorder, const SetLayout& layout, const VkWriteDescriptorSet& write, Store store) {
  const auto from = [&](const void* data, size_t stride) {
    Write(recorder, layout,
          {write.dstBinding, write.dstArrayElement, write.descriptorCount, write.descriptorType, 0, stride}, data,
          store);
  };
  const Holds holds = HeldBy(write.descriptorType);
  if (holds == Holds::kBuffer) return from(write.pBufferInfo, sizeof(VkDescriptorBufferInfo));
  if (holds == Holds::kImageView) return from(write.pImageInfo, sizeof(VkDescriptorImageInfo));
  from(write.pTexelBufferView, sizeof(void*));
}

template <typename Entry, typename Matches>
void EraseIf(std::vector<Entry>& entries, Matches matches) {
  entries.erase(std::remove_if(entries.begin(), entries.end(), matches), entries.end());
}

auto StoreIn(DescriptorSet& set) {
  return [&set](const Descriptor& descriptor) {
    EraseIf(set.descriptors, [&](const Descriptor& each) { return each.binding == descriptor.binding; });
    if (descriptor.piece.Exists()) set.descriptors.push_back(descriptor);
  };
}

auto StoreIn(std::vector<Bindings::InSet>& unused, uint32_t set) {
  return [&unused, set](const Descriptor& descriptor) {
    EraseIf(unused, [&](const Bindings::InSet& each) {
      return each.set == set && each.descriptor.binding == descriptor.binding;
    });
    if (descriptor.piece.Exists()) unused.push_back({set, descriptor});
  };
}

void Copy(const Recorder& recorder, const VkCopyDescriptorSet& copy) {
  const DescriptorSet* source = recorder.sets.Find(copy.srcSet);
  DescriptorSet* target = recorder.sets.Find(copy.dstSet);
  if (target == nullptr) return;
  const auto copy_one = [&](const Binding& binding, uint32_t wanted) {
    Descriptor copied{};
    const auto read = [&](const Binding& from, uint32_t position) {
      for (const Descriptor& each : source->descriptors) {
        if (position == wanted && each.binding == from.number) copied = each;
      }
    };
    if (source != nullptr) ForEachFollowed(*source->layout, copy.srcBinding, copy.srcArrayElement, wanted + 1, read);
    StoreIn (*target)({binding.number, binding.dynamic_index, copied.kind, copied.piece});
  };
  ForEachFollowed(*target->layout, copy.dstBinding, copy.dstArrayElement, copy.descriptorCount, copy_one);
}

// Null for a bind point that is not followed.
std::vector<Bindings::InSet>* UnusedAt(const Command& command, VkPipelineBindPoint point) {
  const bool followed = point == VK_PIPELINE_BIND_POINT_GRAPHICS || point == VK_PIPELINE_BIND_POINT_COMPUTE;
  CommandBuffer* state = followed ? command.State() : nullptr;
  return state != nullptr ? &state->bound.unused[point] : nullptr;
}

const SetLayout* LayoutOf(const Recorder& recorder, VkPipelineLayout handle, uint32_t set) {
  const auto* layouts = recorder.pipeline_layouts.Find(handle);
  return layouts != nullptr && set < layouts->size() ? (*layouts)[set].get() : nullptr;
}

template <typename Bind>
void ForEachBindPoint(VkShaderStageFlags stages, Bind bind) {
  constexpr VkShaderStageFlags kGraphics =
      VK_SHADER_STAGE_ALL_GRAPHICS | VK_SHADER_STAGE_TASK_BIT_EXT | VK_SHADER_STAGE_MESH_BIT_EXT;
  if ((stages & kGraphics) != 0) bind(VK_PIPELINE_BIND_POINT_GRAPHICS);
  if ((stages & VK_SHADER_STAGE_COMPUTE_BIT) != 0) bind(VK_PIPELINE_BIND_POINT_COMPUTE);
}

}  // namespace

void AddSetLayout(Recorder& recorder, const VkDescriptorSetLayoutCreateInfo& info, VkDescriptorSetLayout handle) {
  const auto* flagged = FindChained<VkDescriptorSetLayoutBindingFlagsCreateInfo>(
      info.pNext, VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO);
  const Elements all_flags(flagged != nullptr ? flagged->pBindingFlags : nullptr,
                           flagged != nullptr ? flagged->bindingCount : 0);
  auto layout = std::make_shared<SetLayout>();
  const Elements bindings(info.pBindings, info.bindingCount);
  for (const VkDescriptorSetLayoutBinding& each : bindings) {
    // Each of the flags lets the descriptor be missing, or change after its set is bound.
    const VkDescriptorBindingFlags* flags = all_flags.At(bindings.IndexOf(each));
    const bool followed = each.descriptorCount == 1 && each.stageFlags != 0 && (flags == nullptr || *flags == 0);
    const bool is_dynamic = each.descriptorType == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC ||
                            each.descriptorType == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
    layout->bindings.push_back(
        {each.binding, each.descriptorCount, is_dynamic ? 0 : Descriptor::kNotDynamic, followed});
  }
  std::sort(layout->bindings.begin(), layout->bindings.end(),
            [](const Binding& one, const Binding& other) { return one.number < other.number; });
  for (Binding& binding : layout->bindings) {
    if (binding.dynamic_index == Descriptor::kNotDynamic) continue;
    binding.dynamic_index = layout->dynamic_count;
    layout->dynamic_count += binding.count;
  }
  recorder.set_layouts.Insert(handle, std::move(layout));
}

void AddPipelineLayout(Recorder& recorder, const VkPipelineLayoutCreateInfo& info, VkPipelineLayout handle) {
  std::vector<SharedSetLayout> layouts;
  for (VkDescriptorSetLayout each : Elements(info.pSetLayouts, info.setLayoutCount)) {
    const SharedSetLayout* layout = recorder.set_layouts.Find(each);
    layouts.push_back(layout != nullptr ? *layout : nullptr);
  }
  recorder.pipeline_layouts.Insert(handle, std::move(layouts));
}

void AddTemplate(Recorder& recorder, const VkDescriptorUpdateTemplateCreateInfo& info,
                 VkDescriptorUpdateTemplate handle) {
  const Elements entries(info.pDescriptorUpdateEntries, info.descriptorUpdateEntryCount);
  recorder.templates.Insert(handle, {{entries.begin(), entries.end()}, info.pipelineBindPoint});
}

void AddSets(Recorder& recorder, const VkDescriptorSetAllocateInfo* info, const VkDescriptorSet* out) {
  auto* members = CanRead(info) ? recorder.descriptor_pools.Find(info->descriptorPool) : nullptr;
  if (members == nullptr) return;
  const Elements layouts(info->pSetLayouts, info->descriptorSetCount);
  const Elements sets(out, layouts.Count());
  for (const VkDescriptorSet& set : sets) {
    const SharedSetLayout* layout = recorder.set_layouts.Find(*layouts.At(sets.IndexOf(set)));
    if (layout == nullptr) continue;
    members->insert(set);
    recorder.sets.Insert(set, {*layout, {}});
  }
}

void UpdateSets(Recorder& recorder, uint32_t write_count, const VkWriteDescriptorSet* writes, uint32_t copy_count,
                const VkCopyDescriptorSet* copies) {
  if (!recorder.SharesAnything()) return;
  for (const VkWriteDescriptorSet& write : Elements(writes, write_count)) {
    if (DescriptorSet* set = recorder.sets.Find(write.dstSet)) Write(recorder, *set->layout, write, StoreIn(*set));
  }
  for (const VkCopyDescriptorSet& copy : Elements(copies, copy_count)) Copy(recorder, copy);
}

void UpdateSetWithTemplate(Recorder& recorder, VkDescriptorSet handle, VkDescriptorUpdateTemplate update,
                           const void* data) {
  if (!recorder.SharesAnything()) return;
  DescriptorSet* set = recorder.sets.Find(handle);
  const UpdateTemplate* known = recorder.templates.Find(update);
  if (set == nullptr || known == nullptr) return;
  for (const auto& entry : known->entries) Write(recorder, *set->layout, entry, data, StoreIn(*set));
}

void BindSets(const Command& command, VkPipelineBindPoint point, VkPipelineLayout /*layout*/, uint32_t first,
              uint32_t count, const VkDescriptorSet* sets, uint32_t offset_count, const uint32_t* offsets) {
  auto* unused = UnusedAt(command, point);
  if (unused == nullptr) return;
  EraseIf(*unused, [&](const Bindings::InSet& each) { return each.set - first < count; });
  const Elements handles(sets, count);
  uint32_t first_offset = 0;
  for (const VkDescriptorSet& handle : handles) {
    const DescriptorSet* set = command.Objects().sets.Find(handle);
    if (set == nullptr) continue;
    for (Descriptor descriptor : set->descriptors) {
      if (descriptor.dynamic_index != Descriptor::kNotDynamic) {
        const uint32_t* offset = Elements(offsets, offset_count).At(first_offset + descriptor.dynamic_index);
        if (offset == nullptr) continue;
        descriptor.piece.offset += *offset;
      }
      unused->push_back({first + handles.IndexOf(handle), descriptor});
    }
    first_offset += set->layout->dynamic_count;
  }
}

void BindSets2(const Command& command, const VkBindDescriptorSetsInfo* info) {
  if (!CanRead(info)) return;
  ForEachBindPoint(info->stageFlags, [&](VkPipelineBindPoint point) {
    BindSets(command, point, info->layout, info->firstSet, info->descriptorSetCount, info->pDescriptorSets,
             info->dynamicOffsetCount, info->pDynamicOffsets);
  });
}

void PushSet(const Command& command, VkPipelineBindPoint point, VkPipelineLayout layout, uint32_t set, uint32_t count,
             const VkWriteDescriptorSet* writes) {
  auto* unused = UnusedAt(command, point);
  const SetLayout* of_set = LayoutOf(command.Objects(), layout, set);
  if (unused == nullptr || of_set == nullptr) return;
  for (const auto& write : Elements(writes, count)) Write(command.Objects(), *of_set, write, StoreIn(*unused, set));
}

void PushSet2(const Command& command, const VkPushDescriptorSetInfo* info) {
  if (!CanRead(info)) return;
  ForEachBindPoint(info->stageFlags, [&](VkPipelineBindPoint point) {
    PushSet(command, point, info->layout, info->set, info->descriptorWriteCount, info->pDescriptorWrites);
  });
}

void PushSetWithTemplate(const Command& command, VkDescriptorUpdateTemplate update, VkPipelineLayout layout,
                         uint32_t set, const void* data) {
  const UpdateTemplate* known = command.Objects().templates.Find(update);
  auto* unused = known != nullptr ? UnusedAt(command, known->bind_point) : nullptr;
  const SetLayout* of_set = LayoutOf(command.Objects(), layout, set);
  if (unused == nullptr || of_set == nullptr) return;
  for (const auto& entry : known->entries) Write(command.Objects(), *of_set, entry, data, StoreIn(*unused, set));
}

void PushSetWithTemplate2(const Command& command, const VkPushDescriptorSetWithTemplateInfo* info) {
  if (CanRead(info)) PushSetWithTemplate(command, info->descriptorUpdateTemplate, info->layout, info->set, info->pData);
}

}  // namespace interlock::recording
