#include "layer/memory/resource_queries.h"

#include <algorithm>
#include <optional>
#include <vector>

#include "layer/chain.h"
#include "layer/memory/sharing.h"

namespace interlock::memory {
namespace {

using Answer = std::optional<VkExternalMemoryProperties>;

// Drivers may assert on a bit that no handle type has, and the other platforms' types have queries of their own.
constexpr uint32_t kAskedTypes =
    ((VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT << 1U) - 1) | VK_EXTERNAL_MEMORY_HANDLE_TYPE_SCI_BUF_BIT_NV;
constexpr uint32_t kAskedTypesNV = (VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D11_IMAGE_KMT_BIT_NV << 1U) - 1;

template <typename Ask>
void SendAnswers(const Device& device, uint32_t handle_types, Ask ask) {
  std::vector<HandleTypeSupport> answers;
  for (uint32_t rest = handle_types; rest != 0; rest &= rest - 1) {
    const auto type = static_cast<VkExternalMemoryHandleTypeFlagBits>(rest & ~(rest - 1));
    if (const Answer answer = ask(type)) {
      answers.push_back({type, answer->externalMemoryFeatures, answer->compatibleHandleTypes});
    }
  }
  if (answers.empty()) return;
  device.session->Send<record::resourceSupport>(static_cast<uint32_t>(answers.size()), answers.data());
}

// An answer that leaves out a part of the question proves nothing, so with any other struct nothing is asked.
bool HoldsOnly(const void* chain, std::initializer_list<VkStructureType> types) {
  return WalkChain(chain, [types](const VkBaseInStructure* entry) {
           return !IsReadable(entry, sizeof *entry) ||
                  std::find(types.begin(), types.end(), entry->sType) == types.end();
         }) == nullptr;
}

// Puts a copy of one of the application's structs at the head of `head`'s chain, if `chain` has one.
template <typename Struct, typename Head>
void CarryOver(const void* chain, VkStructureType type, Struct& copy, Head& head) {
  const auto* found = FindChained<Struct>(chain, type);
  if (found == nullptr) return;
  copy = *found;
  copy.pNext = head.pNext;
  head.pNext = &copy;
}

Answer AnswerOf(VkResult result, const VkExternalMemoryProperties& properties) {
  if (result == VK_ERROR_FORMAT_NOT_SUPPORTED) return VkExternalMemoryProperties{};
  return result == VK_SUCCESS ? Answer(properties) : std::nullopt;
}

Answer AskOfImage(const Device& device, const VkImageCreateInfo& info, VkExternalMemoryHandleTypeFlagBits type) {
  const VkPhysicalDeviceExternalImageFormatInfo external{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_IMAGE_FORMAT_INFO,
                                                         nullptr, type};
  VkPhysicalDeviceImageFormatInfo2 question{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2,
                                            &external,
                                            info.format,
                                            info.imageType,
                                            info.tiling,
                                            info.usage,
                                            info.flags};
  VkImageFormatListCreateInfo formats{};
  VkImageStencilUsageCreateInfo stencil{};
  CarryOver(info.pNext, VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO, formats, question);
  CarryOver(info.pNext, VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_CREATE_INFO, stencil, question);
  const size_t list_size = formats.viewFormatCount * sizeof(VkFormat);
  if (list_size != 0 && !IsReadable(formats.pViewFormats, list_size)) return std::nullopt;

  VkExternalImageFormatProperties answer{VK_STRUCTURE_TYPE_EXTERNAL_IMAGE_FORMAT_PROPERTIES};
  VkImageFormatProperties2 properties{VK_STRUCTURE_TYPE_IMAGE_FORMAT_PROPERTIES_2, &answer};
  const VkResult result = device.queries.image_properties(device.physical_device, &question, &properties);
  return AnswerOf(result, answer.externalMemoryProperties);
}

Answer AskOfImageNV(const Device& device, const VkImageCreateInfo& info, uint32_t type) {
  VkExternalImageFormatPropertiesNV answer{};
  const VkResult result = device.queries.image_properties_nv(device.physical_device, info.format, info.imageType,
                                                             info.tiling, info.usage, info.flags, type, &answer);
  return AnswerOf(result, {answer.externalMemoryFeatures, 0, answer.compatibleHandleTypes});
}

}  // namespace

void SendSupport(const Device& device, const VkBufferCreateInfo& info) {
  if (device.queries.buffer_properties == nullptr) return;
  if (!HoldsOnly(info.pNext, {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO})) return;
  SendAnswers(device, HandleTypesOf(&info) & kAskedTypes, [&](VkExternalMemoryHandleTypeFlagBits type) {
    const VkPhysicalDeviceExternalBufferInfo question{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_BUFFER_INFO, nullptr,
                                                      info.flags, info.usage, type};
    VkExternalBufferProperties answer{VK_STRUCTURE_TYPE_EXTERNAL_BUFFER_PROPERTIES};
    device.queries.buffer_properties(device.physical_device, &question, &answer);
    return Answer(answer.externalMemoryProperties);
  });
}

void SendSupport(const Device& device, const VkImageCreateInfo& info) {
  // What such an image supports depends on its modifier.
  if (info.tiling == VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT) return;
  if (device.queries.image_properties != nullptr &&
      HoldsOnly(info.pNext,
                {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO, VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO,
                 VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_CREATE_INFO})) {
    SendAnswers(device, HandleTypesOf(&info) & kAskedTypes,
                [&](VkExternalMemoryHandleTypeFlagBits type) { return AskOfImage(device, info, type); });
  } else if (device.queries.image_properties_nv != nullptr &&
             HoldsOnly(info.pNext, {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO_NV,
                                    VK_STRUCTURE_TYPE_DEDICATED_ALLOCATION_IMAGE_CREATE_INFO_NV})) {
    SendAnswers(device, HandleTypesOf(&info) & kAskedTypesNV,
                [&](uint32_t type) { return AskOfImageNV(device, info, type); });
  }
}

void SendSize(const Device& device, const VkBufferCreateInfo& info, VkBuffer buffer) {
  // With some of the other platforms' types, a resource has no requirements until it is bound.
  if ((HandleTypesOf(&info) & ~kAskedTypes) != 0 || device.memory->buffer_requirements == nullptr) return;
  VkMemoryRequirements requirements{};
  device.memory->buffer_requirements(device.handle, buffer, &requirements);
  device.session->Send<record::resourceSize>(requirements.size);
}

void SendSize(const Device& device, const VkImageCreateInfo& info, VkImage image) {
  if ((HandleTypesOf(&info) & ~kAskedTypes) != 0 || device.memory->image_requirements == nullptr) return;
  // Each plane of a disjoint image has its own.
  if ((info.flags & VK_IMAGE_CREATE_DISJOINT_BIT) != 0) return;
  VkMemoryRequirements requirements{};
  device.memory->image_requirements(device.handle, image, &requirements);
  device.session->Send<record::resourceSize>(requirements.size);
}

}  // namespace interlock::memory
