// Creates and destroys semaphores, fences and SciSync pools.
#include "emulation/chain.h"
#include "emulation/hooks.h"
#include "emulation/sharing.h"
#include "emulation/state.h"

namespace interlock::emulation {
namespace {

// The three structs that make a semaphore exportable. Those of a fence have the same layouts.
struct ExportStructs {
  VkStructureType types;
  VkStructureType win32;
  VkStructureType sci_sync;
};
constexpr ExportStructs kSemaphoreStructs{VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO,
                                          VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_WIN32_HANDLE_INFO_KHR,
                                          VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_SCI_SYNC_INFO_NV};
constexpr ExportStructs kFenceStructs{VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO,
                                      VK_STRUCTURE_TYPE_EXPORT_FENCE_WIN32_HANDLE_INFO_KHR,
                                      VK_STRUCTURE_TYPE_EXPORT_FENCE_SCI_SYNC_INFO_NV};

// Gives `object` a shared payload if it is to be exported in a way that the driver does not serve, and takes out of
// the chain what the driver is not to see.
VkResult PrepareExport(const Device& device, const ExportStructs& structs, uint64_t initial_value, Chain& chain,
                       SyncObject& object) {
  const HandleTypes native = device.NativeTypes(object.kind);
  PayloadInfo info{object.kind, 0, initial_value};
  if (const auto* wanted = FindInChain<VkExportSemaphoreCreateInfo>(chain.head(), structs.types)) {
    info.types = FromVulkan(object.kind, wanted->handleTypes);
  }
  if (FindInChain(chain.head(), structs.sci_sync) != nullptr && (info.types & kSciSyncTypes) == 0)
    info.types |= kSciSyncObj;
  const auto* win32 = FindInChain<VkExportSemaphoreWin32HandleInfoKHR>(chain.head(), structs.win32);
  if (win32 != nullptr && (info.types & kNtTypes) != 0) {
    info.name = win32->name;
    info.attributes = win32->pAttributes;
  }

  const bool emulated = (info.types & ~native) != 0;
  if (emulated || (native & kWin32Types) == 0) chain.Remove(structs.win32);
  if (!emulated) return VK_SUCCESS;
  chain.Remove(structs.types);
  chain.Remove(structs.sci_sync);
  object.permanent = {CreatePayload(info), (info.types & kD3D12Fence) != 0};
  return object.permanent.payload ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

VkResult TakeFromPool(Device& device, VkSemaphoreSciSyncPoolNV handle, SyncObject& semaphore) {
  const std::lock_guard lock(device.mutex);
  const auto pool = device.pools.find(handle);
  if (pool == device.pools.end()) return VK_ERROR_INITIALIZATION_FAILED;
  semaphore.permanent = *pool->second;
  semaphore.pooled = true;
  return VK_SUCCESS;
}

VkResult CreateSemaphore(VkDevice handle, const VkSemaphoreCreateInfo* info, const VkAllocationCallbacks* allocator,
                         VkSemaphore* created) {
  if (info == nullptr || created == nullptr) return kFaultyCall;
  Device& device = DeviceOf(handle);
  const auto* typed = FindInChain<VkSemaphoreTypeCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
  SyncObject semaphore{KindOf(typed)};
  Chain chain(info->pNext);
  const uint64_t initial_value = semaphore.kind == ObjectKind::kTimeline ? typed->initialValue : 0;
  VkResult result = PrepareExport(device, kSemaphoreStructs, initial_value, chain, semaphore);

  const auto* pooled =
      FindInChain<VkSemaphoreSciSyncCreateInfoNV>(info->pNext, VK_STRUCTURE_TYPE_SEMAPHORE_SCI_SYNC_CREATE_INFO_NV);
  if (result == VK_SUCCESS && pooled != nullptr && (device.NativeTypes(ObjectKind::kTimeline) & kSciSyncObj) == 0) {
    chain.Remove(VK_STRUCTURE_TYPE_SEMAPHORE_SCI_SYNC_CREATE_INFO_NV);
    result = TakeFromPool(device, pooled->semaphorePool, semaphore);
  }
  const VkSemaphoreCreateInfo own{info->sType, chain.head(), info->flags};
  if (result == VK_SUCCESS) result = device.driver.CreateSemaphore(handle, &own, allocator, created);
  if (result != VK_SUCCESS) return result;
  const std::lock_guard lock(device.mutex);
  device.semaphores[*created] = std::move(semaphore);
  return VK_SUCCESS;
}

void DestroySemaphore(VkDevice handle, VkSemaphore semaphore, const VkAllocationCallbacks* allocator) {
  Device& device = DeviceOf(handle);
  std::unique_lock lock(device.mutex);
  const auto removed = device.semaphores.extract(semaphore);
  if (removed.empty()) return;
  for (auto& entry : device.queues) {
    if (entry.second.gate) entry.second.gate->Abandon(semaphore);
  }
  lock.unlock();
  if (VkSemaphore relay = removed.mapped().relay) device.driver.DestroySemaphore(handle, relay, nullptr);
  device.driver.DestroySemaphore(handle, semaphore, allocator);
}

VkResult AddFence(Device& device, VkResult result, const VkFence* created, SyncObject fence = {ObjectKind::kFence}) {
  const std::lock_guard lock(device.mutex);
  if (result == VK_SUCCESS) device.fences[*created] = std::move(fence);
  return result;
}

VkResult CreateFence(VkDevice handle, const VkFenceCreateInfo* info, const VkAllocationCallbacks* allocator,
                     VkFence* created) {
  if (info == nullptr || created == nullptr) return kFaultyCall;
  Device& device = DeviceOf(handle);
  SyncObject fence{ObjectKind::kFence};
  Chain chain(info->pNext);
  const bool signaled = (info->flags & VK_FENCE_CREATE_SIGNALED_BIT) != 0;
  const VkResult result = PrepareExport(device, kFenceStructs, signaled ? 1 : 0, chain, fence);
  if (result != VK_SUCCESS) return result;
  const VkFenceCreateInfo own{info->sType, chain.head(), info->flags};
  return AddFence(device, device.driver.CreateFence(handle, &own, allocator, created), created, std::move(fence));
}

VkResult RegisterDeviceEventEXT(VkDevice handle, const VkDeviceEventInfoEXT* info,
                                const VkAllocationCallbacks* allocator, VkFence* created) {
  Device& device = DeviceOf(handle);
  return AddFence(device, device.driver.RegisterDeviceEventEXT(handle, info, allocator, created), created);
}

VkResult RegisterDisplayEventEXT(VkDevice handle, VkDisplayKHR display, const VkDisplayEventInfoEXT* info,
                                 const VkAllocationCallbacks* allocator, VkFence* created) {
  Device& device = DeviceOf(handle);
  return AddFence(device, device.driver.RegisterDisplayEventEXT(handle, display, info, allocator, created), created);
}

void DestroyFence(VkDevice handle, VkFence fence, const VkAllocationCallbacks* allocator) {
  Device& device = DeviceOf(handle);
  std::unique_lock lock(device.mutex);
  if (device.fences.erase(fence) == 0) return;
  lock.unlock();
  device.driver.DestroyFence(handle, fence, allocator);
}

VkResult CreateSemaphoreSciSyncPoolNV(VkDevice handle, const VkSemaphoreSciSyncPoolCreateInfoNV* info,
                                      const VkAllocationCallbacks* /*allocator*/, VkSemaphoreSciSyncPoolNV* created) {
  if (info == nullptr || created == nullptr) return kFaultyCall;
  auto pool = std::make_unique<Binding>();
  pool->payload = OpenHandle(kSciSyncObj, reinterpret_cast<uintptr_t>(info->handle)).payload;
  if (!pool->payload || pool->payload->state().kind == ObjectKind::kMemory) return VK_ERROR_INVALID_EXTERNAL_HANDLE;
  *created = reinterpret_cast<VkSemaphoreSciSyncPoolNV>(pool.get());
  Device& device = DeviceOf(handle);
  const std::lock_guard lock(device.mutex);
  device.pools[*created] = std::move(pool);
  return VK_SUCCESS;
}

void DestroySemaphoreSciSyncPoolNV(VkDevice handle, VkSemaphoreSciSyncPoolNV pool,
                                   const VkAllocationCallbacks* /*allocator*/) {
  Device& device = DeviceOf(handle);
  const std::lock_guard lock(device.mutex);
  device.pools.erase(pool);
}

// The driver would take a pool for one of its own objects.
VkResult SetDebugUtilsObjectNameEXT(VkDevice handle, const VkDebugUtilsObjectNameInfoEXT* info) {
  Device& device = DeviceOf(handle);
  const bool pool = info != nullptr && info->objectType == VK_OBJECT_TYPE_SEMAPHORE_SCI_SYNC_POOL_NV;
  return pool && (device.extensions & kSciSync2) != 0 ? VK_SUCCESS
                                                      : device.driver.SetDebugUtilsObjectNameEXT(handle, info);
}

}  // namespace

Hooks ObjectHooks() {
  return {
      INTERLOCK_WRAP(CreateSemaphore),
      INTERLOCK_WRAP(DestroySemaphore),
      INTERLOCK_WRAP(CreateFence),
      INTERLOCK_WRAP(RegisterDeviceEventEXT),
      INTERLOCK_WRAP(RegisterDisplayEventEXT),
      INTERLOCK_WRAP(DestroyFence),
      INTERLOCK_WRAP(SetDebugUtilsObjectNameEXT),
      INTERLOCK_OFFER(CreateSemaphoreSciSyncPoolNV, kSciSync2),
      INTERLOCK_OFFER(DestroySemaphoreSciSyncPoolNV, kSciSync2),
  };
}

}  // namespace interlock::emulation
