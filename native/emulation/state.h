// What the emulation knows of instances, devices and their objects.
#pragma once

#include <unordered_map>

#include "common/dispatch_map.h"
#include "common/loader_interface.h"
#include "emulation/gate.h"
#include "emulation/memory.h"
#include "emulation/publisher.h"

namespace interlock::emulation {

// The answer to a call that the driver could crash on: an unknown semaphore or fence, or an array that cannot be read.
inline constexpr VkResult kFaultyCall = VK_ERROR_UNKNOWN;

template <typename Element>
bool IsArray(const Element* elements, uint32_t count) {
  constexpr uint32_t kLongestArray = 1U << 20U;
  return count == 0 || (elements != nullptr && count <= kLongestArray);
}

struct Instance {
  VkInstance handle = VK_NULL_HANDLE;
  PFN_vkGetInstanceProcAddr GetInstanceProcAddr = nullptr;
  PFN_GetPhysicalDeviceProcAddr GetPhysicalDeviceProcAddr = nullptr;
  PFN_vkDestroyInstance DestroyInstance = nullptr;
  PFN_vkEnumerateDeviceExtensionProperties EnumerateDeviceExtensionProperties = nullptr;
  PFN_vkGetPhysicalDeviceProperties GetPhysicalDeviceProperties = nullptr;
  PFN_vkGetPhysicalDeviceProperties2 GetPhysicalDeviceProperties2 = nullptr;
  PFN_vkGetPhysicalDeviceExternalBufferProperties GetPhysicalDeviceExternalBufferProperties = nullptr;
  PFN_vkGetPhysicalDeviceImageFormatProperties2 GetPhysicalDeviceImageFormatProperties2 = nullptr;
  PFN_vkGetPhysicalDeviceFeatures2 GetPhysicalDeviceFeatures2 = nullptr;
  PFN_vkGetPhysicalDeviceExternalSemaphoreProperties GetPhysicalDeviceExternalSemaphoreProperties = nullptr;
  PFN_vkGetPhysicalDeviceExternalFenceProperties GetPhysicalDeviceExternalFenceProperties = nullptr;
};

// Where a semaphore or fence has its state: in a shared payload or, if that is null, in the driver.
struct Binding {
  std::shared_ptr<Payload> payload;
  bool d3d12 = false;
  // After an import with copy transference, the value that the copied signal brings the payload to.
  std::optional<uint64_t> copied;
};

// A semaphore or a fence. The application's handle is the driver's own, which lies idle while the payload is shared.
struct SyncObject {
  ObjectKind kind = ObjectKind::kBinary;
  Binding permanent;
  std::optional<Binding> temporary;
  // A semaphore from a SciSync pool may be destroyed while batches still use it.
  bool pooled = false;
  // Carries a wait on the shared payload into vkQueuePresentKHR, which takes binary semaphores only.
  VkSemaphore relay = VK_NULL_HANDLE;

  Binding& current() { return temporary ? *temporary : permanent; }
};

// One of the emulation's own timeline semaphores, and the last step that was given to a batch.
struct Timeline {
  VkSemaphore semaphore = VK_NULL_HANDLE;
  uint64_t step = 0;
};

struct Queue {
  // Held for a whole submission, so that steps reach the driver in order. Take it before Device::mutex.
  std::mutex mutex;
  Timeline opened;
  Timeline finished;
  std::unique_ptr<Gate> gate;
  // The last step of `finished` went to a sparse binding, which later batches can overtake.
  bool finished_by_binding = false;
};

struct Device {
  Driver driver;
  // The enabled extensions that the emulation serves, in whole or in part. With none, it stays out of the way.
  Extensions extensions = 0;
  // By ObjectKind, the handle types that the driver serves itself.
  std::array<HandleTypes, 3> native_types{};
  DeviceIdentity identity{};
  // Stands for the device as the owner of a keyed mutex.
  uint64_t token = 0;
  Publisher publisher{driver};

  // Guards the tables and what is in them. Never held while the driver may block.
  std::mutex mutex;
  std::unordered_map<const void*, SyncObject> semaphores;
  std::unordered_map<const void*, SyncObject> fences;
  std::unordered_map<const void*, std::unique_ptr<Binding>> pools;
  std::map<VkQueue, Queue> queues;
  // Of memory, buffers and images, only those for the emulation's handle types.
  std::unordered_map<const void*, std::shared_ptr<Memory>> memories;
  std::unordered_map<const void*, Resource> buffers;
  std::unordered_map<const void*, Resource> images;

  auto& TableOf(VkBuffer /*buffer*/) { return buffers; }
  auto& TableOf(VkImage /*image*/) { return images; }

  // Takes the lock itself.
  template <typename Handle>
  std::optional<Resource> ResourceOf(Handle handle) {
    const std::lock_guard lock(mutex);
    const auto found = TableOf(handle).find(handle);
    return found == TableOf(handle).end() ? std::nullopt : std::optional(found->second);
  }

  // Null for a handle that is not this device's.
  SyncObject* Find(VkSemaphore semaphore) { return FindIn(semaphores, semaphore); }
  SyncObject* Find(VkFence fence) { return FindIn(fences, fence); }

  [[nodiscard]] HandleTypes NativeTypes(ObjectKind kind) const { return native_types[static_cast<size_t>(kind)]; }

  // Passes on the result of a command that may have shown the application that work has finished.
  VkResult Observed(VkResult result) {
    publisher.Flush();
    return driver.Note(result);
  }

 private:
  static SyncObject* FindIn(std::unordered_map<const void*, SyncObject>& table, const void* handle) {
    const auto found = table.find(handle);
    return found == table.end() ? nullptr : &found->second;
  }
};

inline DispatchMap<Instance> instances;
inline DispatchMap<Device> devices;

inline Instance& InstanceOf(const void* dispatchable) { return *instances.Find(DispatchKey(dispatchable)); }
inline Device& DeviceOf(const void* dispatchable) { return *devices.Find(DispatchKey(dispatchable)); }

}  // namespace interlock::emulation
