// Imports and exports.
#include <functional>

#include "channel/system.h"
#include "emulation/fence.h"
#include "emulation/hooks.h"
#include "emulation/sharing.h"

namespace interlock::emulation {
namespace {

constexpr VkResult kBadHandle = VK_ERROR_INVALID_EXTERNAL_HANDLE;

// The same call, made to the driver. Empty if the driver has no such command.
using DriverCall = std::function<VkResult()>;

template <typename Command, typename... Arguments>
DriverCall CallOf(Command Driver::*member, VkDevice device, Arguments... arguments) {
  const Command command = DeviceOf(device).driver.*member;
  if (command == nullptr) return nullptr;
  return [=] { return command(device, arguments...); };
}

uint64_t Number(const void* handle) { return reinterpret_cast<uintptr_t>(handle); }

struct Source {
  // The handle types that the command takes, and the one that it was given.
  HandleTypes allowed;
  VkFlags type;
  // Fences have the same bit for a temporary import.
  VkSemaphoreImportFlags flags;
  uint64_t handle;
  LPCWSTR name = nullptr;
  // The value in an NvSciSyncFence.
  uint64_t point = 0;
};

// The payload is null unless the emulation exported the source, in a form that suits `kind`.
Binding Open(const Source& source, HandleType type, ObjectKind kind) {
  Point point;
  if (type == kSyncFd && static_cast<int>(source.handle) == -1) {
    point.payload = CreateLocalPayload();
  } else if (type == kSciSyncFence) {
    point = {OpenHandle(kSciSyncObj, source.handle).payload, source.point};
  } else if (source.handle == 0 && source.name != nullptr) {
    if ((type & kNtTypes) != 0) point.payload = OpenName(source.name);
  } else {
    point = OpenHandle(type, source.handle);
  }
  if (!point.payload || point.payload->state().kind == ObjectKind::kMemory) return {};
  if ((type & kCopiedTypes) != 0) return {point.payload, false, point.value};

  const SharedState& state = point.payload->state();
  if ((type & kNtTypes) != 0 && (state.types & type) == 0) return {};
  // Only an NvSciSyncObj can serve both a semaphore and a fence.
  if (type != kSciSyncObj && (state.kind == ObjectKind::kFence) != (kind == ObjectKind::kFence)) return {};
  return {point.payload, type == kD3D12Fence};
}

template <typename Handle>
VkResult Import(VkDevice device_handle, Handle handle, const Source& source, const DriverCall& driver_call = nullptr) {
  Device& device = DeviceOf(device_handle);
  const std::lock_guard lock(device.mutex);
  SyncObject* object = device.Find(handle);
  if (object == nullptr) return kFaultyCall;
  const HandleType type = OneOf(source.allowed, object->kind, source.type);
  if (type == kNoHandle) return kBadHandle;

  const bool native = driver_call && (device.NativeTypes(object->kind) & type) != 0;
  // The driver keeps -1 too, so that its semaphore can be exported again as a real sync fd.
  const bool signaled_fd = type == kSyncFd && static_cast<int>(source.handle) == -1;
  Binding binding = native && signaled_fd ? Binding{} : Open(source, type, object->kind);
  if (binding.payload) {
    ConsumeHandle(type, source.handle);
  } else {
    const VkResult result = native && MayBelongToDriver(type, source.handle) ? driver_call() : kBadHandle;
    if (result != VK_SUCCESS) return result;
  }
  if ((source.flags & VK_SEMAPHORE_IMPORT_TEMPORARY_BIT) != 0 || (type & kCopiedTypes) != 0) {
    object->temporary = std::move(binding);
  } else {
    object->permanent = std::move(binding);
  }
  return VK_SUCCESS;
}

// The signal that an export with copy transference would stand for, if one has been submitted.
std::optional<uint64_t> SignalToCopy(const SyncObject& object, const Binding& binding) {
  if (object.kind == ObjectKind::kTimeline) return std::nullopt;
  if (binding.copied) return binding.copied;
  const SharedState& state = binding.payload->state();
  const uint64_t next = state.consumed + 1;
  if (state.promised < next && state.value < next) return std::nullopt;
  return next;
}

// An export with copy transference counts as a wait on a semaphore, and as a reset of a fence.
void ConsumeCopied(Device& device, SyncObject& object, VkFence fence, uint64_t point) {
  const Binding& binding = object.current();
  if (binding.payload && !binding.copied) binding.payload->state().consumed = point;
  if (object.kind != ObjectKind::kFence) {
    object.temporary.reset();
  } else if (ResetFence(object)) {
    device.driver.ResetFences(device.driver.device, 1, &fence);
  }
}

VkFence AsFence(VkFence fence) { return fence; }
VkFence AsFence(VkSemaphore /*semaphore*/) { return VK_NULL_HANDLE; }

void Store(uint64_t handle, uint64_t /*point*/, int* output) { *output = static_cast<int>(handle); }
void Store(uint64_t handle, uint64_t /*point*/, void** output) {
  *output = reinterpret_cast<void*>(handle);  // NOLINT(performance-no-int-to-ptr): a handle is a number
}
void Store(uint64_t handle, uint64_t point, NvSciSyncFence* output) { *output = {{handle, point}}; }

template <typename Handle, typename Output>
VkResult Export(VkDevice device_handle, Handle handle, HandleTypes allowed, VkFlags flag, Output* output,
                const DriverCall& driver_call = nullptr) {
  Device& device = DeviceOf(device_handle);
  std::unique_lock lock(device.mutex);
  SyncObject* object = device.Find(handle);
  if (object == nullptr || output == nullptr) return kFaultyCall;
  const HandleType type = OneOf(allowed, object->kind, flag);
  if (type == kNoHandle) return kBadHandle;
  const bool copies = (type & kCopiedTypes) != 0;
  const Binding binding = object->current();

  if (!binding.payload) {
    if (!driver_call || (device.NativeTypes(object->kind) & type) == 0) return kBadHandle;
    if (copies) object->temporary.reset();
    lock.unlock();
    return driver_call();
  }
  const std::optional<uint64_t> point = copies ? SignalToCopy(*object, binding) : 0;
  if (!point || (binding.copied && !copies)) return kBadHandle;
  SharedState& state = binding.payload->state();
  const std::optional<uint64_t> exported = binding.payload->Export(type == kSciSyncFence ? kSciSyncObj : type, *point);
  if (!exported) return (state.types & type) != 0 ? VK_ERROR_TOO_MANY_OBJECTS : kBadHandle;
  ++state.exports;
  if (copies) ConsumeCopied(device, *object, AsFence(handle), *point);
  Store(*exported, *point, output);
  return VK_SUCCESS;
}

VkResult ImportSemaphoreWin32HandleKHR(VkDevice device, const VkImportSemaphoreWin32HandleInfoKHR* info) {
  if (info == nullptr) return kFaultyCall;
  return Import(device, info->semaphore, {kWin32Types, info->handleType, info->flags, Number(info->handle), info->name},
                CallOf(&Driver::ImportSemaphoreWin32HandleKHR, device, info));
}

VkResult ImportFenceWin32HandleKHR(VkDevice device, const VkImportFenceWin32HandleInfoKHR* info) {
  if (info == nullptr) return kFaultyCall;
  return Import(device, info->fence, {kWin32Types, info->handleType, info->flags, Number(info->handle), info->name},
                CallOf(&Driver::ImportFenceWin32HandleKHR, device, info));
}

VkResult ImportSemaphoreFdKHR(VkDevice device, const VkImportSemaphoreFdInfoKHR* info) {
  if (info == nullptr) return kFaultyCall;
  return Import(device, info->semaphore,
                {kDescriptorTypes, info->handleType, info->flags, static_cast<uint64_t>(info->fd)},
                CallOf(&Driver::ImportSemaphoreFdKHR, device, info));
}

VkResult ImportFenceFdKHR(VkDevice device, const VkImportFenceFdInfoKHR* info) {
  if (info == nullptr) return kFaultyCall;
  return Import(device, info->fence, {kDescriptorTypes, info->handleType, info->flags, static_cast<uint64_t>(info->fd)},
                CallOf(&Driver::ImportFenceFdKHR, device, info));
}

VkResult ImportSemaphoreSciSyncObjNV(VkDevice device, const VkImportSemaphoreSciSyncInfoNV* info) {
  if (info == nullptr) return kFaultyCall;
  return Import(device, info->semaphore, {kSciSyncObj, info->handleType, 0, Number(info->handle)});
}

VkResult ImportFenceSciSyncObjNV(VkDevice device, const VkImportFenceSciSyncInfoNV* info) {
  if (info == nullptr) return kFaultyCall;
  return Import(device, info->fence, {kSciSyncObj, info->handleType, 0, Number(info->handle)});
}

VkResult ImportFenceSciSyncFenceNV(VkDevice device, const VkImportFenceSciSyncInfoNV* info) {
  if (info == nullptr) return kFaultyCall;
  // An NvSciSyncObj in place of the pointer is an easy mistake to make.
  if (info->handleType != VK_EXTERNAL_FENCE_HANDLE_TYPE_SCI_SYNC_FENCE_BIT_NV || !AskIfReadable(info->handle))
    return kBadHandle;
  const auto& fence = *static_cast<const NvSciSyncFence*>(info->handle);
  return Import(device, info->fence, {kSciSyncFence, info->handleType, 0, fence.payload[0], nullptr, fence.payload[1]});
}

VkResult GetSemaphoreWin32HandleKHR(VkDevice device, const VkSemaphoreGetWin32HandleInfoKHR* info, HANDLE* handle) {
  if (info == nullptr) return kFaultyCall;
  return Export(device, info->semaphore, kWin32Types, info->handleType, handle,
                CallOf(&Driver::GetSemaphoreWin32HandleKHR, device, info, handle));
}

VkResult GetFenceWin32HandleKHR(VkDevice device, const VkFenceGetWin32HandleInfoKHR* info, HANDLE* handle) {
  if (info == nullptr) return kFaultyCall;
  return Export(device, info->fence, kWin32Types, info->handleType, handle,
                CallOf(&Driver::GetFenceWin32HandleKHR, device, info, handle));
}

VkResult GetSemaphoreFdKHR(VkDevice device, const VkSemaphoreGetFdInfoKHR* info, int* fd) {
  if (info == nullptr) return kFaultyCall;
  return Export(device, info->semaphore, kDescriptorTypes, info->handleType, fd,
                CallOf(&Driver::GetSemaphoreFdKHR, device, info, fd));
}

VkResult GetFenceFdKHR(VkDevice device, const VkFenceGetFdInfoKHR* info, int* fd) {
  if (info == nullptr) return kFaultyCall;
  return Export(device, info->fence, kDescriptorTypes, info->handleType, fd,
                CallOf(&Driver::GetFenceFdKHR, device, info, fd));
}

VkResult GetSemaphoreSciSyncObjNV(VkDevice device, const VkSemaphoreGetSciSyncInfoNV* info, void* handle) {
  if (info == nullptr) return kFaultyCall;
  return Export(device, info->semaphore, kSciSyncObj, info->handleType, static_cast<void**>(handle));
}

VkResult GetFenceSciSyncObjNV(VkDevice device, const VkFenceGetSciSyncInfoNV* info, void* handle) {
  if (info == nullptr) return kFaultyCall;
  return Export(device, info->fence, kSciSyncObj, info->handleType, static_cast<void**>(handle));
}

VkResult GetFenceSciSyncFenceNV(VkDevice device, const VkFenceGetSciSyncInfoNV* info, void* handle) {
  if (info == nullptr) return kFaultyCall;
  return Export(device, info->fence, kSciSyncFence, info->handleType, static_cast<NvSciSyncFence*>(handle));
}

}  // namespace

Hooks TransferHooks() {
  return {
      INTERLOCK_OFFER(ImportSemaphoreWin32HandleKHR, kSemaphoreWin32),
      INTERLOCK_OFFER(GetSemaphoreWin32HandleKHR, kSemaphoreWin32),
      INTERLOCK_OFFER(ImportFenceWin32HandleKHR, kFenceWin32),
      INTERLOCK_OFFER(GetFenceWin32HandleKHR, kFenceWin32),
      INTERLOCK_OFFER(ImportSemaphoreFdKHR, kSemaphoreFd),
      INTERLOCK_OFFER(GetSemaphoreFdKHR, kSemaphoreFd),
      INTERLOCK_OFFER(ImportFenceFdKHR, kFenceFd),
      INTERLOCK_OFFER(GetFenceFdKHR, kFenceFd),
      INTERLOCK_OFFER(ImportSemaphoreSciSyncObjNV, kSciSync),
      INTERLOCK_OFFER(GetSemaphoreSciSyncObjNV, kSciSync),
      INTERLOCK_OFFER(ImportFenceSciSyncObjNV, kBothSciSync),
      INTERLOCK_OFFER(GetFenceSciSyncObjNV, kBothSciSync),
      INTERLOCK_OFFER(ImportFenceSciSyncFenceNV, kBothSciSync),
      INTERLOCK_OFFER(GetFenceSciSyncFenceNV, kBothSciSync),
  };
}

}  // namespace interlock::emulation
