// What the layer keeps for each instance and device.
#pragma once

#include <set>
#include <unordered_map>

#include "common/dispatch_map.h"
#include "common/loader_interface.h"
#include "generated/records.h"
#include "layer/callbacks.h"
#include "layer/deferral.h"
#include "layer/session.h"

namespace interlock {

namespace memory {
struct Sharing;
}
namespace recording {
struct Recorder;
}

// The part that every hook uses.
struct Dispatch {
  // Null, or closed, when calls pass through unchecked.
  Session* session = nullptr;
  std::shared_ptr<Callbacks> callbacks;
  // The next layer's commands, by record number.
  PFN_vkVoidFunction next[record::kCount] = {};

  bool IsChecked() const { return session != nullptr && session->Checks(); }

  template <typename Command>
  typename Command::Pfn Next() const {
    return reinterpret_cast<typename Command::Pfn>(next[Command::kId]);
  }
};

// The queries that the instance's version and extensions allow. Any may be null.
struct Queries {
  PFN_vkGetPhysicalDeviceProperties properties = nullptr;
  PFN_vkGetPhysicalDeviceQueueFamilyProperties queue_families = nullptr;
  PFN_vkGetPhysicalDeviceProperties2 properties2 = nullptr;
  PFN_vkGetPhysicalDeviceExternalSemaphoreProperties semaphore_properties = nullptr;
  PFN_vkGetPhysicalDeviceExternalFenceProperties fence_properties = nullptr;
  PFN_vkGetPhysicalDeviceExternalBufferProperties buffer_properties = nullptr;
  PFN_vkGetPhysicalDeviceImageFormatProperties2 image_properties = nullptr;
  PFN_vkGetPhysicalDeviceExternalImageFormatPropertiesNV image_properties_nv = nullptr;
};

struct Instance : Dispatch {
  VkInstance handle = nullptr;
  uint32_t version = 0;
  PFN_vkGetInstanceProcAddr lookup = nullptr;
  PFN_GetPhysicalDeviceProcAddr physical_device_lookup = nullptr;
  Queries queries;
  // These hear only of vkCreateInstance and vkDestroyInstance.
  Callbacks chained_callbacks;
  // The next layer's commands for debug callbacks. They are looked up while the instance is created: from then on the
  // loader answers with the top of the chain, which is our own hook.
  struct CallbackCommands {
    PFN_vkVoidFunction create = nullptr;
    PFN_vkVoidFunction destroy = nullptr;
  };
  CallbackCommands messenger_commands;
  CallbackCommands report_commands;

  template <typename Pfn>
  Pfn Find(const char* name) const {
    return reinterpret_cast<Pfn>(lookup(handle, name));
  }
};

struct Device : Dispatch {
  VkDevice handle = nullptr;
  VkPhysicalDevice physical_device = nullptr;
  PFN_vkGetDeviceProcAddr lookup = nullptr;
  PFN_vkGetSemaphoreCounterValue read_counter = nullptr;
  Queries queries;
  // Null unless an external-memory extension is enabled.
  std::shared_ptr<memory::Sharing> memory;
  // Null unless commands are looked at.
  std::shared_ptr<recording::Recorder> recorder;

  std::mutex mutex;
  // The timeline semaphores, and for each whether it has been imported or exported.
  std::unordered_map<VkSemaphore, bool> timelines;
  std::atomic<uint32_t> shared_timelines{0};
  // The few that were shared last. Their counters may be read at any time while the mutex is held.
  std::vector<VkSemaphore> watched_timelines;
  // The shared timelines that were signalled last, oldest first, until they are seen to have reached those values.
  std::vector<std::pair<VkSemaphore, uint64_t>> awaited_counters;
  // The externalProperties notes that have been sent.
  std::set<uint64_t> described_handle_types;
};

inline DispatchMap<Instance> instances;
inline DispatchMap<Device> devices;

// Null for a handle that is not a dispatchable object of ours.
template <typename State>
State* FindState(const DispatchMap<State>& map, const void* handle) {
  return IsReadable(handle, sizeof handle) ? map.Find(DispatchKey(handle)) : nullptr;
}

inline Instance* StateOf(VkInstance handle) { return FindState(instances, handle); }
inline Instance* StateOf(VkPhysicalDevice handle) { return FindState(instances, handle); }
inline Device* StateOf(VkDevice handle) { return FindState(devices, handle); }
inline Device* StateOf(VkQueue handle) { return FindState(devices, handle); }
inline Device* StateOf(VkCommandBuffer handle) { return FindState(devices, handle); }

// Every instance's callbacks, for a call whose handle leads to no instance. Never freed, like the maps.
inline Callbacks& AllCallbacks() {
  static auto* const all = new Callbacks;
  return *all;
}

inline void BeforeCallbacksGo(const Instance& instance) {
  if (!instance.callbacks->Any()) return;
  DeliverLateMessages(instance.session, *instance.callbacks);
  DeliverLateMessages(instance.session, AllCallbacks());
}

}  // namespace interlock
