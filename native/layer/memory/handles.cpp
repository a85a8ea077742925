#include "layer/memory/handles.h"

#include <algorithm>

#include "layer/chain.h"
#include "layer/memory/sharing.h"

namespace interlock::memory {
namespace {

constexpr uint32_t kDescriptorTypes =
    VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT | VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT;
constexpr uint32_t kNtTypes =
    VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_BIT | VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D11_TEXTURE_BIT |
    VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D12_HEAP_BIT | VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D12_RESOURCE_BIT;
constexpr uint32_t kDirect3DTypes = (kNtTypes & ~VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_BIT) |
                                    VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D11_TEXTURE_KMT_BIT;
constexpr uint32_t kHostTypes = VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT |
                                VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_MAPPED_FOREIGN_MEMORY_BIT_EXT;

bool IsOneOf(uint32_t type, uint32_t types) { return (type & types) != 0 && (type & (type - 1)) == 0; }

// Each of the four queries takes an owner, a handle type and a handle.
template <typename Properties, typename Query, typename... Values>
void SendImportableTypes(const Device& device, VkStructureType type, Query query, Values... arguments) {
  Properties answer{type};
  if (query != nullptr && query(arguments..., &answer) == VK_SUCCESS) {
    device.session->Send<record::importableTypes>(answer.memoryTypeBits);
  }
}

const VkImportMemoryFdInfoKHR* DescriptorOf(const VkMemoryAllocateInfo& info) {
  return FindChained<VkImportMemoryFdInfoKHR>(info.pNext, VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR);
}

void Describe(const Device& device, const VkImportMemoryFdInfoKHR* import) {
  if (import == nullptr || !Offer(device, HANDLE_IMPORTED, import->handleType, import->fd)) return;
  if (import->handleType != VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT) return;
  SendImportableTypes<VkMemoryFdPropertiesKHR>(device, VK_STRUCTURE_TYPE_MEMORY_FD_PROPERTIES_KHR,
                                               device.Next<record::vkGetMemoryFdPropertiesKHR>(), device.handle,
                                               import->handleType, import->fd);
}

void Describe(const Device& device, const VkImportMemoryWin32HandleInfoKHR* import) {
  if (import == nullptr) return;
  Offer(device, HANDLE_IMPORTED, import->handleType, import->handle, import->name);
  if (import->handle == nullptr || !IsOneOf(import->handleType, kDirect3DTypes)) return;
  SendImportableTypes<VkMemoryWin32HandlePropertiesKHR>(device, VK_STRUCTURE_TYPE_MEMORY_WIN32_HANDLE_PROPERTIES_KHR,
                                                        device.Next<record::vkGetMemoryWin32HandlePropertiesKHR>(),
                                                        device.handle, import->handleType, import->handle);
}

void Describe(const Device& device, const VkImportMemoryHostPointerInfoEXT* import, VkDeviceSize size) {
  if (import == nullptr || !IsOneOf(import->handleType, kHostTypes)) return;
  const void* pointer = import->pHostPointer;
  DescribeHostPointer(device, pointer, size);
  const VkDeviceSize alignment = device.memory != nullptr ? device.memory->host_alignment : 0;
  if (alignment == 0 || reinterpret_cast<uintptr_t>(pointer) % alignment != 0 || !IsMapped(pointer, 1)) return;
  SendImportableTypes<VkMemoryHostPointerPropertiesEXT>(device, VK_STRUCTURE_TYPE_MEMORY_HOST_POINTER_PROPERTIES_EXT,
                                                        device.Next<record::vkGetMemoryHostPointerPropertiesEXT>(),
                                                        device.handle, import->handleType, pointer);
}

void Describe(const Device& device, const VkImportMemorySciBufInfoNV* import) {
  if (import == nullptr || import->handle == nullptr || device.memory == nullptr) return;
  if (import->handleType != VK_EXTERNAL_MEMORY_HANDLE_TYPE_SCI_BUF_BIT_NV) return;
  SendImportableTypes<VkMemorySciBufPropertiesNV>(device, VK_STRUCTURE_TYPE_MEMORY_SCI_BUF_PROPERTIES_NV,
                                                  device.memory->sci_buf_properties, device.physical_device,
                                                  import->handleType, import->handle);
}

}  // namespace

bool Offer(const Device& device, HandleRole role, uint32_t handle_type, int fd) {
  if (!IsOneOf(handle_type, kDescriptorTypes)) return false;
  if (role != HANDLE_EXPORTED) device.session->Kept().Release(fd);
  device.session->Offer(role, HANDLE_MEMORY_FD, static_cast<uint32_t>(fd), nullptr);
  return true;
}

bool Offer(const Device& device, HandleRole role, uint32_t handle_type, HANDLE handle, LPCWSTR name) {
  if (!IsOneOf(handle_type, kNtTypes) || (handle == nullptr && name == nullptr)) return false;
  device.session->Offer(role, HANDLE_MEMORY_NT, reinterpret_cast<uintptr_t>(handle),
                        handle == nullptr ? name : nullptr);
  return true;
}

void DescribeHostPointer(const Device& device, const void* pointer, VkDeviceSize size) {
  device.session->Send<record::hostPointerFacts>(device.memory != nullptr ? device.memory->host_alignment : 0,
                                                 VkBool32{IsMapped(pointer, std::max<VkDeviceSize>(size, 1))});
}

void DescribeImport(const Device& device, const VkMemoryAllocateInfo& info) {
  const void* chain = info.pNext;
  Describe(device, DescriptorOf(info));
  Describe(device,
           FindChained<VkImportMemoryWin32HandleInfoKHR>(chain, VK_STRUCTURE_TYPE_IMPORT_MEMORY_WIN32_HANDLE_INFO_KHR));
  Describe(device,
           FindChained<VkImportMemoryHostPointerInfoEXT>(chain, VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT),
           info.allocationSize);
  Describe(device, FindChained<VkImportMemorySciBufInfoNV>(chain, VK_STRUCTURE_TYPE_IMPORT_MEMORY_SCI_BUF_INFO_NV));
}

void OfferRefused(const Device& device, const VkMemoryAllocateInfo& info) {
  const VkImportMemoryFdInfoKHR* import = DescriptorOf(info);
  if (import != nullptr) Offer(device, HANDLE_REFUSED, import->handleType, import->fd);
}

}  // namespace interlock::memory
