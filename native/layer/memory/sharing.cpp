#include "layer/memory/sharing.h"

#include <algorithm>
#include <string_view>

#include "layer/chain.h"

namespace interlock::memory {
namespace {

bool EnablesAnyWith(const VkDeviceCreateInfo& info, std::string_view part) {
  const char* const* names = info.ppEnabledExtensionNames;
  return names != nullptr && std::any_of(names, names + info.enabledExtensionCount, [part](std::string_view name) {
           return name.find(part) != std::string_view::npos;
         });
}

template <typename Info>
const void* ChainOf(const Info* info) {
  return info != nullptr && IsReadable(info, sizeof *info) ? info->pNext : nullptr;
}

template <typename Struct>
uint32_t TypesIn(const void* chain, VkStructureType type) {
  const auto* found = FindChained<Struct>(chain, type);
  return found != nullptr ? found->handleTypes : 0;
}

template <typename Struct>
bool HasTypeIn(const void* chain, VkStructureType type) {
  const auto* found = FindChained<Struct>(chain, type);
  return found != nullptr && found->handleType != 0;
}

}  // namespace

void Start(const Instance& instance, Device& device, const VkDeviceCreateInfo& info) {
  if (!EnablesAnyWith(info, "_external_memory")) return;
  device.memory = std::make_shared<Sharing>();
  Sharing& sharing = *device.memory;
  sharing.buffer_requirements = reinterpret_cast<PFN_vkGetBufferMemoryRequirements>(
      device.lookup(device.handle, "vkGetBufferMemoryRequirements"));
  sharing.image_requirements =
      reinterpret_cast<PFN_vkGetImageMemoryRequirements>(device.lookup(device.handle, "vkGetImageMemoryRequirements"));

  const auto* sci_buf = FindChained<VkPhysicalDeviceExternalMemorySciBufFeaturesNV>(
      info.pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_MEMORY_SCI_BUF_FEATURES_NV);
  if (sci_buf != nullptr && sci_buf->sciBufImport != 0) {
    sharing.sci_buf_properties = instance.Next<record::vkGetPhysicalDeviceExternalMemorySciBufPropertiesNV>();
  }
  if (device.queries.properties2 != nullptr && EnablesAnyWith(info, "VK_EXT_external_memory_host")) {
    VkPhysicalDeviceExternalMemoryHostPropertiesEXT host{
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_MEMORY_HOST_PROPERTIES_EXT};
    VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &host};
    device.queries.properties2(device.physical_device, &properties);
    sharing.host_alignment = host.minImportedHostPointerAlignment;
  }
}

uint32_t HandleTypesOf(const VkBufferCreateInfo* info) {
  return TypesIn<VkExternalMemoryBufferCreateInfo>(ChainOf(info), VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO);
}

uint32_t HandleTypesOf(const VkImageCreateInfo* info) {
  const void* chain = ChainOf(info);
  return TypesIn<VkExternalMemoryImageCreateInfo>(chain, VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO) |
         TypesIn<VkExternalMemoryImageCreateInfoNV>(chain, VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO_NV);
}

bool Imports(const VkMemoryAllocateInfo* info) {
  const void* chain = ChainOf(info);
  return HasTypeIn<VkImportMemoryFdInfoKHR>(chain, VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR) ||
         HasTypeIn<VkImportMemoryWin32HandleInfoKHR>(chain, VK_STRUCTURE_TYPE_IMPORT_MEMORY_WIN32_HANDLE_INFO_KHR) ||
         HasTypeIn<VkImportMemoryWin32HandleInfoNV>(chain, VK_STRUCTURE_TYPE_IMPORT_MEMORY_WIN32_HANDLE_INFO_NV) ||
         HasTypeIn<VkImportMemoryHostPointerInfoEXT>(chain, VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT) ||
         HasTypeIn<VkImportMemorySciBufInfoNV>(chain, VK_STRUCTURE_TYPE_IMPORT_MEMORY_SCI_BUF_INFO_NV);
}

bool IsShareable(const VkMemoryAllocateInfo* info) {
  const void* chain = ChainOf(info);
  return chain != nullptr &&
         (TypesIn<VkExportMemoryAllocateInfo>(chain, VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO) != 0 ||
          TypesIn<VkExportMemoryAllocateInfoNV>(chain, VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO_NV) != 0 ||
          FindChained<VkExportMemorySciBufInfoNV>(chain, VK_STRUCTURE_TYPE_EXPORT_MEMORY_SCI_BUF_INFO_NV) != nullptr ||
          Imports(info));
}

}  // namespace interlock::memory
