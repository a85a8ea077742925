#include "external_memory.h"

#include <random>

#include "commands.h"

namespace test_driver {
namespace {

#define TYPE(name) VK_EXTERNAL_MEMORY_HANDLE_TYPE_##name
constexpr uint32_t kDescriptors = TYPE(OPAQUE_FD_BIT) | TYPE(DMA_BUF_BIT_EXT);
constexpr uint32_t kOpaqueWin32 = TYPE(OPAQUE_WIN32_BIT) | TYPE(OPAQUE_WIN32_KMT_BIT);
constexpr uint32_t kTextures = TYPE(D3D11_TEXTURE_BIT) | TYPE(D3D11_TEXTURE_KMT_BIT) | TYPE(D3D12_RESOURCE_BIT);
constexpr uint32_t kHost = TYPE(HOST_ALLOCATION_BIT_EXT) | TYPE(HOST_MAPPED_FOREIGN_MEMORY_BIT_EXT);
constexpr uint32_t kImportOnly = kHost | TYPE(D3D12_HEAP_BIT);
constexpr uint32_t kOthers = kOpaqueWin32 | kTextures | kImportOnly | TYPE(SCI_BUF_BIT_NV);
#undef TYPE

constexpr uint32_t kAllMemoryTypes = 3;
constexpr uint32_t kForeignMemoryTypes = 1;
constexpr VkDeviceSize kResourceAlignment = 256;
constexpr VkDeviceSize kTexelSize = 4;

struct Memory {
  Allocation allocation;
  int fd = -1;
};

struct Tables {
  std::map<VkDeviceMemory, Memory> memories;
  std::map<const void*, VkDeviceSize> resource_sizes;
  // Each process starts elsewhere, so that their handles differ.
  uint64_t last_handle = uint64_t{0xd} << 60U | uint64_t{std::random_device()()} << 24U;
};

Tables& TheTables() {
  static auto* const tables = new Tables;
  return *tables;
}

VkExternalMemoryProperties Support(uint32_t type, bool storage, bool indirect) {
  if ((type & (kOthers | (HasDescriptors() ? kDescriptors : 0))) == 0) return {0, 0, type};
  VkExternalMemoryProperties support{0, 0, type};
  for (const uint32_t family : {kDescriptors, kOpaqueWin32}) {
    if ((type & family) != 0) support.compatibleHandleTypes = family;
  }
  if (!indirect) support.externalMemoryFeatures |= VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT;
  if ((type & kImportOnly) != 0) return support;
  support.externalMemoryFeatures |= VK_EXTERNAL_MEMORY_FEATURE_EXPORTABLE_BIT;
  if (storage || (type & kTextures) != 0)
    support.externalMemoryFeatures |= VK_EXTERNAL_MEMORY_FEATURE_DEDICATED_ONLY_BIT;
  return support;
}

void GetPhysicalDeviceExternalBufferProperties(VkPhysicalDevice /*physical*/,
                                               const VkPhysicalDeviceExternalBufferInfo* info,
                                               VkExternalBufferProperties* properties) {
  properties->externalMemoryProperties =
      Support(info->handleType, (info->usage & VK_BUFFER_USAGE_STORAGE_BUFFER_BIT) != 0,
              (info->usage & VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT) != 0);
}

VkResult GetPhysicalDeviceImageFormatProperties2(VkPhysicalDevice /*physical*/,
                                                 const VkPhysicalDeviceImageFormatInfo2* info,
                                                 VkImageFormatProperties2* properties) {
  const auto* question = FindInChain<VkPhysicalDeviceExternalImageFormatInfo>(
      info->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_IMAGE_FORMAT_INFO);
  const auto* answer =
      FindInChain<VkExternalImageFormatProperties>(properties, VK_STRUCTURE_TYPE_EXTERNAL_IMAGE_FORMAT_PROPERTIES);
  properties->imageFormatProperties = {{4096, 4096, 1}, 1, 1, VK_SAMPLE_COUNT_1_BIT, 1U << 30U};
  if (question == nullptr || answer == nullptr) return VK_SUCCESS;
  const VkExternalMemoryProperties support =
      Support(question->handleType, (info->usage & VK_IMAGE_USAGE_STORAGE_BIT) != 0, false);
  const_cast<VkExternalImageFormatProperties*>(answer)->externalMemoryProperties = support;
  return support.externalMemoryFeatures != 0 ? VK_SUCCESS : VK_ERROR_FORMAT_NOT_SUPPORTED;
}

VkResult GetPhysicalDeviceExternalImageFormatPropertiesNV(VkPhysicalDevice, VkFormat, VkImageType, VkImageTiling,
                                                          VkImageUsageFlags, VkImageCreateFlags,
                                                          VkExternalMemoryHandleTypeFlagsNV type,
                                                          VkExternalImageFormatPropertiesNV* properties) {
  *properties = {{}, VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT_NV, 0, type};
  return VK_SUCCESS;
}

VkDeviceSize SizeOf(const VkBufferCreateInfo& info) { return info.size; }
VkDeviceSize SizeOf(const VkImageCreateInfo& info) {
  return kTexelSize * info.extent.width * info.extent.height * info.extent.depth * info.arrayLayers;
}

template <typename Info, typename Handle>
VkResult CreateResource(VkDevice /*device*/, const Info* info, const VkAllocationCallbacks* /*allocator*/,
                        Handle* handle) {
  *handle = NewHandle<Handle>();
  TheTables().resource_sizes[*handle] =
      (SizeOf(*info) + kResourceAlignment - 1) / kResourceAlignment * kResourceAlignment;
  return VK_SUCCESS;
}

template <typename Handle>
void DestroyResource(VkDevice /*device*/, Handle handle, const VkAllocationCallbacks* /*allocator*/) {
  TheTables().resource_sizes.erase(handle);
}

template <typename Handle>
void GetRequirements(VkDevice /*device*/, Handle handle, VkMemoryRequirements* requirements) {
  const VkDeviceSize* size = Find(TheTables().resource_sizes, handle);
  *requirements = {size != nullptr ? *size : 0, kResourceAlignment, kAllMemoryTypes};
}

bool Accepts(const VkImportMemoryFdInfoKHR& import, const Allocation& ours) {
  const std::optional<Allocation> theirs = ReadDescriptor(import.fd);
  if (!theirs || theirs->identity != ours.identity) return false;
  if (import.handleType == VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT) return ours.size <= theirs->size;
  return import.handleType == VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT && ours.size == theirs->size &&
         ours.type_index == theirs->type_index && ours.dedicated == theirs->dedicated;
}

void JoinKeyedMutex(VkDeviceMemory memory, HANDLE handle) {
  std::weak_ptr<KeyedMutex>& known = TheWorld().keyed_mutexes[handle];
  known = TheWorld().keyed_memory[memory] = known.expired() ? std::make_shared<KeyedMutex>() : known.lock();
}

VkResult AllocateMemory(VkDevice device, const VkMemoryAllocateInfo* info, const VkAllocationCallbacks* /*allocator*/,
                        VkDeviceMemory* handle) {
  const auto* dedicated =
      FindInChain<VkMemoryDedicatedAllocateInfo>(info->pNext, VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO);
  const bool is_dedicated = dedicated != nullptr && (dedicated->image != nullptr || dedicated->buffer != nullptr);
  Memory memory{{info->allocationSize, info->memoryTypeIndex, is_dedicated ? 1U : 0U, DeviceOf(device).identity}};
  const auto* descriptor =
      FindInChain<VkImportMemoryFdInfoKHR>(info->pNext, VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR);
  if (descriptor != nullptr && descriptor->handleType != 0) {
    if (!Accepts(*descriptor, memory.allocation)) return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    memory.fd = descriptor->fd;
  }
  *handle = NewHandle<VkDeviceMemory>();
  TheTables().memories[*handle] = memory;
  const auto* win32 =
      FindInChain<VkImportMemoryWin32HandleInfoKHR>(info->pNext, VK_STRUCTURE_TYPE_IMPORT_MEMORY_WIN32_HANDLE_INFO_KHR);
  if (win32 != nullptr) JoinKeyedMutex(*handle, win32->handle);
  return VK_SUCCESS;
}

void FreeMemory(VkDevice /*device*/, VkDeviceMemory handle, const VkAllocationCallbacks* /*allocator*/) {
  TheWorld().keyed_memory.erase(handle);
  if (const auto removed = TheTables().memories.extract(handle)) CloseDescriptor(removed.mapped().fd);
}

VkResult GetMemoryFdKHR(VkDevice /*device*/, const VkMemoryGetFdInfoKHR* info, int* fd) {
  Memory* memory = Find(TheTables().memories, info->memory);
  if (memory == nullptr || (info->handleType & kDescriptors) == 0) return VK_ERROR_UNKNOWN;
  if (memory->fd < 0) memory->fd = NewDescriptor(memory->allocation);
  *fd = DuplicateDescriptor(memory->fd);
  return *fd >= 0 ? VK_SUCCESS : VK_ERROR_TOO_MANY_OBJECTS;
}

template <typename Info, typename Handle>
VkResult GetNumber(VkDevice /*device*/, const Info* info, Handle* handle) {
  if (Find(TheTables().memories, info->memory) == nullptr) return VK_ERROR_UNKNOWN;
  // NOLINTNEXTLINE(performance-no-int-to-ptr): nothing follows these handles
  *handle = reinterpret_cast<Handle>(TheTables().last_handle += 4);
  return VK_SUCCESS;
}

bool IsKnown(int fd) { return ReadDescriptor(fd).has_value(); }
bool IsKnown(const void* handle) { return handle != nullptr; }

template <typename Owner, typename Handle, typename Properties>
VkResult GetImportableTypes(Owner /*owner*/, VkExternalMemoryHandleTypeFlagBits /*type*/, Handle handle,
                            Properties* properties) {
  properties->memoryTypeBits = kForeignMemoryTypes;
  return IsKnown(handle) ? VK_SUCCESS : VK_ERROR_INVALID_EXTERNAL_HANDLE;
}

}  // namespace

Commands MemoryCommands() {
  return {
      COMMAND(GetPhysicalDeviceExternalBufferProperties),
      COMMAND(GetPhysicalDeviceImageFormatProperties2),
      COMMAND(GetPhysicalDeviceExternalImageFormatPropertiesNV),
      COMMAND_AS(CreateBuffer, CreateResource),
      COMMAND_AS(CreateImage, CreateResource),
      COMMAND_AS(DestroyBuffer, DestroyResource),
      COMMAND_AS(DestroyImage, DestroyResource),
      COMMAND_AS(GetBufferMemoryRequirements, GetRequirements),
      COMMAND_AS(GetImageMemoryRequirements, GetRequirements),
      IGNORED(BindBufferMemory),
      IGNORED(BindBufferMemory2),
      IGNORED(BindImageMemory),
      IGNORED(BindImageMemory2),
      COMMAND(AllocateMemory),
      COMMAND(FreeMemory),
      COMMAND(GetMemoryFdKHR),
      COMMAND_AS(GetMemoryWin32HandleKHR, GetNumber),
      COMMAND_AS(GetMemorySciBufNV, GetNumber),
      COMMAND_AS(GetMemoryFdPropertiesKHR, GetImportableTypes),
      COMMAND_AS(GetMemoryWin32HandlePropertiesKHR, GetImportableTypes),
      COMMAND_AS(GetMemoryHostPointerPropertiesEXT, GetImportableTypes),
      COMMAND_AS(GetPhysicalDeviceExternalMemorySciBufPropertiesNV, GetImportableTypes),
      IGNORED(GetPhysicalDeviceSciBufAttributesNV),
  };
}

}  // namespace test_driver
