// Allocates, imports, exports and frees shared memory.
#include "emulation/memory.h"

#include "emulation/backing.h"
#include "emulation/hooks.h"
#include "emulation/keyed_mutex.h"
#include "emulation/memory_handles.h"
#include "emulation/sharing.h"
#include "emulation/state.h"

namespace interlock::emulation {
namespace {

constexpr VkResult kBadHandle = VK_ERROR_INVALID_EXTERNAL_HANDLE;

// The import that a chain asks of the emulation. Its type is 0 if there is none.
MemorySource SourceIn(const void* chain, MemoryTypes served) {
  const auto* win32 =
      FindInChain<VkImportMemoryWin32HandleInfoKHR>(chain, VK_STRUCTURE_TYPE_IMPORT_MEMORY_WIN32_HANDLE_INFO_KHR);
  if (win32 != nullptr && win32->handleType != 0 && (served & kWin32Memory) != 0)
    return {kWin32Memory, win32->handleType, win32->handle, win32->name};
  const auto* sci = FindInChain<VkImportMemorySciBufInfoNV>(chain, VK_STRUCTURE_TYPE_IMPORT_MEMORY_SCI_BUF_INFO_NV);
  if (sci != nullptr && (served & kSciBufMemory) != 0) return {kSciBufMemory, sci->handleType, sci->handle};
  return {};
}

Shape DedicationIn(Device& device, const void* chain) {
  const auto* info =
      FindInChain<VkMemoryDedicatedAllocateInfo>(chain, VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO);
  if (info == nullptr || (info->image == VK_NULL_HANDLE && info->buffer == VK_NULL_HANDLE)) return {};
  const std::optional<Resource> resource =
      info->image != VK_NULL_HANDLE ? device.ResourceOf(info->image) : device.ResourceOf(info->buffer);
  // A resource that was not created for sharing is like no other.
  return resource ? resource->shape : Shape{1, 1};
}

// Takes out of the chain what the driver is not to see. Returns the emulation's types among those to be exported.
MemoryTypes TakeOwnStructs(Chain& chain, MemoryTypes served) {
  if ((served & kWin32Memory) != 0) {
    chain.Remove(VK_STRUCTURE_TYPE_IMPORT_MEMORY_WIN32_HANDLE_INFO_KHR);
    chain.Remove(VK_STRUCTURE_TYPE_EXPORT_MEMORY_WIN32_HANDLE_INFO_KHR);
  }
  if ((served & kSciBufMemory) != 0) {
    chain.Remove(VK_STRUCTURE_TYPE_IMPORT_MEMORY_SCI_BUF_INFO_NV);
    chain.Remove(VK_STRUCTURE_TYPE_EXPORT_MEMORY_SCI_BUF_INFO_NV);
  }
  auto* wanted = chain.Edit<VkExportMemoryAllocateInfo>(VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO);
  const MemoryTypes own = wanted == nullptr ? 0 : wanted->handleTypes & served;
  if (own == 0) return 0;
  wanted->handleTypes &= ~own;
  if (wanted->handleTypes == 0) chain.Remove(VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO);
  return own;
}

// Whether an import describes the payload as its handle type demands.
bool Agrees(const MemoryState& state, MemoryType type, const VkMemoryAllocateInfo& info, Shape dedicated) {
  if (info.memoryTypeIndex != state.type_index) return false;
  // The size of these is the system's to know, and each API has its own words for a resource's usage.
  if ((type & kResourceMemory) != 0) return dedicated.layout == state.dedicated.layout;
  if ((type & kSciBufMemory) != 0) return info.allocationSize <= state.size;
  return info.allocationSize == state.size && (dedicated.whole == 0 || dedicated.whole == state.dedicated.whole);
}

VkResult Import(Device& device, const VkMemoryAllocateInfo& info, const MemorySource& source, const Request& request,
                Memory& memory) {
  memory.payload = OpenMemory(source, device.identity);
  if (!memory.payload || !Agrees(memory.state(), source.type, info, DedicationIn(device, info.pNext)))
    return kBadHandle;
  memory.exportable &= source.type;
  memory.has_mutex = (source.type & kD3D11Memory) != 0;
  return OpenBacking(request, memory);
}

VkResult Create(Device& device, const VkMemoryAllocateInfo& info, const Request& request, Memory& memory) {
  const Shape dedicated = DedicationIn(device, info.pNext);
  if (info.allocationSize == 0 || ((memory.exportable & kResourceMemory) != 0 && dedicated.layout == 0))
    return kFaultyCall;
  PayloadInfo wanted{ObjectKind::kMemory, TransportsOf(memory.exportable)};
  wanted.memory_size = info.allocationSize;
  const auto* win32 =
      FindInChain<VkExportMemoryWin32HandleInfoKHR>(info.pNext, VK_STRUCTURE_TYPE_EXPORT_MEMORY_WIN32_HANDLE_INFO_KHR);
  if (win32 != nullptr && (memory.exportable & kNtMemory) != 0) {
    wanted.name = win32->name;
    wanted.attributes = win32->pAttributes;
  }
  memory.payload = CreatePayload(wanted);
  if (!memory.payload) return VK_ERROR_OUT_OF_DEVICE_MEMORY;
  MemoryState& state = memory.state();
  state.size = info.allocationSize;
  state.type_index = info.memoryTypeIndex;
  state.device = device.identity;
  state.dedicated = dedicated;
  state.types = memory.exportable;
  memory.has_mutex = (memory.exportable & kD3D11Memory) != 0;
  return CreateBacking(request, memory);
}

VkResult AllocateMemory(VkDevice handle, const VkMemoryAllocateInfo* info, const VkAllocationCallbacks* allocator,
                        VkDeviceMemory* created) {
  if (info == nullptr || created == nullptr) return kFaultyCall;
  Device& device = DeviceOf(handle);
  const MemoryTypes served = MemoryTypesOf(device.extensions);
  const MemorySource source = SourceIn(info->pNext, served);
  Chain chain(info->pNext);
  const MemoryTypes exportable = TakeOwnStructs(chain, served);
  const Request request{device.driver, chain, allocator, created};
  if (source.allowed == 0 && exportable == 0) return request.Allocate(info->allocationSize, info->memoryTypeIndex);

  auto memory = std::make_shared<Memory>();
  memory->exportable = exportable;
  const VkResult result =
      source.allowed != 0 ? Import(device, *info, source, request, *memory) : Create(device, *info, request, *memory);
  const std::lock_guard lock(device.mutex);
  if (result == VK_SUCCESS) device.memories[*created] = std::move(memory);
  return result;
}

void FreeMemory(VkDevice handle, VkDeviceMemory memory, const VkAllocationCallbacks* allocator) {
  Device& device = DeviceOf(handle);
  std::unique_lock lock(device.mutex);
  // The backing has to outlast the driver's memory.
  const auto removed = device.memories.extract(memory);
  lock.unlock();
  device.driver.FreeMemory(handle, memory, allocator);
}

template <typename Info, typename Output>
VkResult Export(VkDevice handle, const Info* info, MemoryTypes allowed, Output* output) {
  if (info == nullptr || output == nullptr) return kFaultyCall;
  Device& device = DeviceOf(handle);
  const std::lock_guard lock(device.mutex);
  const auto found = device.memories.find(info->memory);
  if (found == device.memories.end() || !IsOneOf(allowed & found->second->exportable, info->handleType))
    return kBadHandle;
  Memory& memory = *found->second;
  // Memory gives one NT handle of each type.
  if ((memory.exported & info->handleType & kNtMemory) != 0) return VK_ERROR_TOO_MANY_OBJECTS;
  const std::optional<uint64_t> exported = memory.payload->Export(TransportOf(info->handleType), 0);
  if (!exported) return VK_ERROR_TOO_MANY_OBJECTS;
  ++memory.payload->state().exports;
  memory.exported |= info->handleType;
  memory.state().exported |= info->handleType;
  *output = reinterpret_cast<Output>(*exported);  // NOLINT(performance-no-int-to-ptr): a handle is a number
  return VK_SUCCESS;
}

VkResult GetMemoryWin32HandleKHR(VkDevice device, const VkMemoryGetWin32HandleInfoKHR* info, HANDLE* handle) {
  return Export(device, info, kWin32Memory, handle);
}

VkResult GetMemorySciBufNV(VkDevice device, const VkMemoryGetSciBufInfoNV* info, NvSciBufObj* handle) {
  return Export(device, info, kSciBufMemory, handle) == VK_SUCCESS ? VK_SUCCESS : VK_ERROR_INITIALIZATION_FAILED;
}

VkResult GetMemoryWin32HandlePropertiesKHR(VkDevice device, MemoryType type, HANDLE handle,
                                           VkMemoryWin32HandlePropertiesKHR* properties) {
  if (properties == nullptr) return kFaultyCall;
  return FindMemoryTypes({kWin32Memory & ~kOpaqueMemory, type, handle}, DeviceOf(device).identity,
                         properties->memoryTypeBits);
}

}  // namespace

Memory::~Memory() {
  if (!backing) return;
  AbandonKeyedMutex(*this);
  if ((exported & ~kKmtMemory) != 0) KeepBacking(*this);
}

Hooks MemoryHooks() {
  return {
      INTERLOCK_WRAP_FOR(AllocateMemory, kBothMemory),
      INTERLOCK_WRAP_FOR(FreeMemory, kBothMemory),
      INTERLOCK_OFFER(GetMemoryWin32HandleKHR, kMemoryWin32),
      INTERLOCK_OFFER(GetMemoryWin32HandlePropertiesKHR, kMemoryWin32),
      INTERLOCK_OFFER(GetMemorySciBufNV, kSciBuf),
  };
}

}  // namespace interlock::emulation
