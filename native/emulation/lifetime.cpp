#include "emulation/lifetime.h"

#include <algorithm>
#include <cstring>
#include <set>

#include "emulation/backing.h"
#include "emulation/capabilities.h"
#include "emulation/chain.h"
#include "emulation/keyed_mutex.h"
#include "emulation/memory_handles.h"
#include "emulation/process.h"
#include "emulation/sharing.h"

namespace interlock::emulation {
namespace {

// How long unfinished work can delay the end of a device or of the process.
constexpr std::chrono::seconds kGrace{2};

// Gives signals that are on their way the time to reach other processes, as they would from a GPU.
void Drain(Device& device) {
  const auto blocked = [&] {
    const std::lock_guard lock(device.mutex);
    return std::any_of(device.queues.begin(), device.queues.end(),
                       [](const auto& queue) { return queue.second.gate && queue.second.gate->IsClosed(); });
  };
  const auto deadline = Clock::now() + kGrace;
  while (device.publisher.Flush() && !blocked() && Clock::now() < deadline) std::this_thread::sleep_for(kPoll);
}

// The devices to drain at exit. Never destroyed, as the application may destroy a device later still.
class Survivors {
 public:
  static Survivors& Get() {
    static auto* survivors = new Survivors;
    return *survivors;
  }

  void Add(Device* device) {
    const std::lock_guard lock(mutex_);
    devices_.insert(device);
  }

  void Remove(Device* device) {
    const std::lock_guard lock(mutex_);
    devices_.erase(device);
  }

 private:
  Survivors() {
    RunAtExit([] {
      const std::lock_guard lock(Get().mutex_);
      for (Device* device : Get().devices_) Drain(*device);
    });
  }

  std::mutex mutex_;
  std::set<Device*> devices_;
};

bool BecomesIdle(Driver& driver, VkQueue queue) {
  const OwnFence own = driver.NewFence();
  VkFence fence = own.get();
  if (!own || driver.QueueSubmit(queue, 0, nullptr, fence) != VK_SUCCESS) return true;
  const auto timeout = static_cast<uint64_t>(std::chrono::nanoseconds(kGrace).count());
  if (driver.WaitForFences(driver.device, 1, &fence, VK_TRUE, timeout) == VK_TIMEOUT) driver.busy_at_end = true;
  return !driver.busy_at_end;
}

void Enable(std::vector<const char*>& names, const char* extension) {
  const auto same = [&](const char* name) { return std::strcmp(name, extension) == 0; };
  if (std::none_of(names.begin(), names.end(), same)) names.push_back(extension);
}

void EnableTimelines(Chain& chain) {
  if (auto* all = chain.Edit<VkPhysicalDeviceVulkan12Features>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES)) {
    all->timelineSemaphore = VK_TRUE;
    return;
  }
  chain
      .EditOrAdd<VkPhysicalDeviceTimelineSemaphoreFeatures>(
          VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES)
      .timelineSemaphore = VK_TRUE;
}

template <typename Pointer>
void Load(const Driver& driver, const std::string& name, Pointer& pointer) {
  PFN_vkVoidFunction function = driver.GetDeviceProcAddr(driver.device, name.c_str());
  if (function == nullptr) function = driver.GetDeviceProcAddr(driver.device, (name + "KHR").c_str());
  pointer = reinterpret_cast<Pointer>(function);
}

}  // namespace

VkResult CreateDevice(VkPhysicalDevice physical, const VkDeviceCreateInfo* info, const VkAllocationCallbacks* allocator,
                      VkDevice* handle) {
  const VkLayerDeviceLink* link = TakeLink<VkLayerDeviceCreateInfo>(info->pNext);
  if (link == nullptr) return VK_ERROR_INITIALIZATION_FAILED;
  const Instance& instance = InstanceOf(physical);
  const Capabilities capabilities(instance, physical);
  auto device = std::make_unique<Device>();
  Driver& driver = device->driver;
  driver.GetDeviceProcAddr = link->pfnNextGetDeviceProcAddr;
  device->native_types = capabilities.native_types;

  std::vector<const char*> names;
  for (uint32_t i = 0; i < info->enabledExtensionCount; ++i) {
    const char* name = info->ppEnabledExtensionNames[i];
    const Extensions extension = ExtensionNamed(name);
    if ((extension & ~(capabilities.served | capabilities.native)) != 0) return VK_ERROR_EXTENSION_NOT_PRESENT;
    device->extensions |= extension & capabilities.served;
    if ((extension & ~capabilities.native) == 0) names.push_back(name);
  }

  Chain chain(info->pNext);
  if ((capabilities.served & kBothSciSync) != 0) {
    chain.Remove(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_SCI_SYNC_FEATURES_NV);
    chain.Remove(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_SCI_SYNC_2_FEATURES_NV);
    chain.Remove(VK_STRUCTURE_TYPE_DEVICE_SEMAPHORE_SCI_SYNC_POOL_RESERVATION_CREATE_INFO_NV);
  }
  if (device->extensions != 0) {
    EnableTimelines(chain);
    if (capabilities.has_timeline_extension) Enable(names, VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME);
  }
  if ((capabilities.served & kSciBuf) != 0)
    chain.Remove(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_MEMORY_SCI_BUF_FEATURES_NV);
  if ((device->extensions & kBothMemory) != 0) {
    Enable(names, PlatformFoundation().extension);
    device->identity = IdentityOf(instance, physical);
    device->token = NewOwnerToken();
  }
  VkDeviceCreateInfo own = *info;
  own.pNext = chain.head();
  own.enabledExtensionCount = static_cast<uint32_t>(names.size());
  own.ppEnabledExtensionNames = names.data();
  const auto create =
      reinterpret_cast<PFN_vkCreateDevice>(link->pfnNextGetInstanceProcAddr(instance.handle, "vkCreateDevice"));
  const VkResult result = create(physical, &own, allocator, handle);
  if (result != VK_SUCCESS) return result;

  driver.device = *handle;
#define INTERLOCK_LOAD(name) Load(driver, "vk" #name, driver.name);
  INTERLOCK_DRIVER_COMMANDS(INTERLOCK_LOAD)
#undef INTERLOCK_LOAD
  if (device->extensions != 0) {
    PrepareSharing(TypesOf(device->extensions, ObjectKind::kTimeline) |
                   TypesOf(device->extensions, ObjectKind::kFence) | TransportsOf(MemoryTypesOf(device->extensions)));
    Survivors::Get().Add(device.get());
  }
  devices.Insert(DispatchKey(*handle), std::move(device));
  return VK_SUCCESS;
}

void DestroyDevice(VkDevice handle, const VkAllocationCallbacks* allocator) {
  if (handle == VK_NULL_HANDLE) return;
  std::unique_ptr<Device> device = devices.Remove(DispatchKey(handle));
  if (!device) return;
  Driver& driver = device->driver;
  if (device->extensions != 0) Survivors::Get().Remove(device.get());
  Drain(*device);
  device->publisher.Stop();
  for (auto& entry : device->queues) entry.second.gate.reset();
  for (auto& [queue_handle, queue] : device->queues) {
    const bool used = queue.opened.semaphore != VK_NULL_HANDLE || queue.finished.semaphore != VK_NULL_HANDLE;
    if (!used || !BecomesIdle(driver, queue_handle)) continue;
    driver.DestroySemaphore(handle, queue.opened.semaphore, nullptr);
    driver.DestroySemaphore(handle, queue.finished.semaphore, nullptr);
  }
  if (device->publisher.HasWork()) driver.busy_at_end = true;
  const PFN_vkDestroyDevice destroy = driver.DestroyDevice;
  // The backing of memory that was never freed has to outlast the driver's use of it.
  const auto leaked = std::move(device->memories);
  device.reset();
  destroy(handle, allocator);
}

}  // namespace interlock::emulation
