// Buffers and images for the emulation's memory. The driver is told of the handle type that backs that memory.
#include "emulation/backing.h"
#include "emulation/hooks.h"
#include "emulation/state.h"

namespace interlock::emulation {
namespace {

// FNV-1a over whole words, never 0 or 1.
uint64_t Hash(std::initializer_list<uint64_t> words) {
  uint64_t hash = 0xCBF29CE484222325;
  for (const uint64_t word : words) hash = (hash ^ word) * 0x100000001B3;
  return hash | uint64_t{1} << 63U;
}

Shape ShapeOf(const VkBufferCreateInfo& info) {
  const uint64_t layout = Hash({info.size});
  return {layout, Hash({layout, info.flags, info.usage})};
}

Shape ShapeOf(const VkImageCreateInfo& info) {
  const auto word = [](auto value) { return static_cast<uint64_t>(value); };
  const uint64_t layout =
      Hash({word(info.imageType), word(info.format), info.extent.width, info.extent.height, info.extent.depth,
            info.mipLevels, info.arrayLayers, word(info.samples), word(info.tiling)});
  return {layout, Hash({layout, info.flags, info.usage})};
}

// The driver's version of a VkBufferCreateInfo or VkImageCreateInfo.
template <typename Info>
class Translated {
 public:
  Translated(const Device& device, const Info& given) : chain_(given.pNext), info_(given) {
    constexpr VkStructureType kExternal = std::is_same_v<Info, VkImageCreateInfo>
                                              ? VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO
                                              : VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO;
    // The two structs have one layout.
    auto* external = chain_.Edit<VkExternalMemoryBufferCreateInfo>(kExternal);
    if (external != nullptr) types_ = external->handleTypes & MemoryTypesOf(device.extensions);
    if (types_ == 0) return;
    external->handleTypes = (external->handleTypes & ~types_) | PlatformFoundation().type;
    info_.pNext = chain_.head();
  }

  [[nodiscard]] const Info* info() const { return &info_; }
  // The emulation's, among the handle types that the application gave.
  [[nodiscard]] MemoryTypes types() const { return types_; }

 private:
  Chain chain_;
  Info info_;
  MemoryTypes types_ = 0;
};

template <typename Command, typename Info, typename Handle>
VkResult Create(Command Driver::*command, VkDevice handle, const Info* info, const VkAllocationCallbacks* allocator,
                Handle* created) {
  if (info == nullptr || created == nullptr) return kFaultyCall;
  Device& device = DeviceOf(handle);
  const Translated own(device, *info);
  const VkResult result = (device.driver.*command)(handle, own.info(), allocator, created);
  if (result != VK_SUCCESS || own.types() == 0) return result;
  const std::lock_guard lock(device.mutex);
  device.TableOf(*created)[*created] = {own.types(), ShapeOf(*info)};
  return VK_SUCCESS;
}

template <typename Command, typename Handle>
void Destroy(Command Driver::*command, VkDevice handle, Handle resource, const VkAllocationCallbacks* allocator) {
  Device& device = DeviceOf(handle);
  std::unique_lock lock(device.mutex);
  device.TableOf(resource).erase(resource);
  lock.unlock();
  (device.driver.*command)(handle, resource, allocator);
}

VkResult CreateBuffer(VkDevice device, const VkBufferCreateInfo* info, const VkAllocationCallbacks* allocator,
                      VkBuffer* created) {
  return Create(&Driver::CreateBuffer, device, info, allocator, created);
}

VkResult CreateImage(VkDevice device, const VkImageCreateInfo* info, const VkAllocationCallbacks* allocator,
                     VkImage* created) {
  return Create(&Driver::CreateImage, device, info, allocator, created);
}

void DestroyBuffer(VkDevice device, VkBuffer buffer, const VkAllocationCallbacks* allocator) {
  Destroy(&Driver::DestroyBuffer, device, buffer, allocator);
}

void DestroyImage(VkDevice device, VkImage image, const VkAllocationCallbacks* allocator) {
  Destroy(&Driver::DestroyImage, device, image, allocator);
}

void DemandDedication(MemoryTypes types, VkMemoryRequirements2* requirements) {
  auto* dedicated =
      FindInOutput<VkMemoryDedicatedRequirements>(requirements->pNext, VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS);
  if (dedicated == nullptr || (types & kResourceMemory) == 0) return;
  dedicated->prefersDedicatedAllocation = dedicated->requiresDedicatedAllocation = VK_TRUE;
}

void GetBufferMemoryRequirements2(VkDevice handle, const VkBufferMemoryRequirementsInfo2* info,
                                  VkMemoryRequirements2* requirements) {
  Device& device = DeviceOf(handle);
  device.driver.GetBufferMemoryRequirements2(handle, info, requirements);
  if (const auto buffer = device.ResourceOf(info->buffer)) DemandDedication(buffer->types, requirements);
}

void GetImageMemoryRequirements2(VkDevice handle, const VkImageMemoryRequirementsInfo2* info,
                                 VkMemoryRequirements2* requirements) {
  Device& device = DeviceOf(handle);
  device.driver.GetImageMemoryRequirements2(handle, info, requirements);
  if (const auto image = device.ResourceOf(info->image)) DemandDedication(image->types, requirements);
}

// The requirements of a resource that has not been created.
template <typename Command, typename Query>
void Foretell(Command Driver::*command, VkDevice handle, Query query, VkMemoryRequirements2* requirements) {
  const Device& device = DeviceOf(handle);
  const Translated own(device, *query.pCreateInfo);
  query.pCreateInfo = own.info();
  (device.driver.*command)(handle, &query, requirements);
  DemandDedication(own.types(), requirements);
}

void GetDeviceBufferMemoryRequirements(VkDevice device, const VkDeviceBufferMemoryRequirements* query,
                                       VkMemoryRequirements2* requirements) {
  Foretell(&Driver::GetDeviceBufferMemoryRequirements, device, *query, requirements);
}

void GetDeviceImageMemoryRequirements(VkDevice device, const VkDeviceImageMemoryRequirements* query,
                                      VkMemoryRequirements2* requirements) {
  Foretell(&Driver::GetDeviceImageMemoryRequirements, device, *query, requirements);
}

}  // namespace

Hooks ResourceHooks() {
  return {
      INTERLOCK_WRAP_FOR(CreateBuffer, kBothMemory),
      INTERLOCK_WRAP_FOR(CreateImage, kBothMemory),
      INTERLOCK_WRAP_FOR(DestroyBuffer, kBothMemory),
      INTERLOCK_WRAP_FOR(DestroyImage, kBothMemory),
      INTERLOCK_WRAP_WITH_KHR_FOR(GetBufferMemoryRequirements2, kBothMemory),
      INTERLOCK_WRAP_WITH_KHR_FOR(GetImageMemoryRequirements2, kBothMemory),
      INTERLOCK_WRAP_WITH_KHR_FOR(GetDeviceBufferMemoryRequirements, kBothMemory),
      INTERLOCK_WRAP_WITH_KHR_FOR(GetDeviceImageMemoryRequirements, kBothMemory),
  };
}

}  // namespace interlock::emulation
