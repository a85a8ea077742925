// A Vulkan driver for tests, for what lavapipe and SwiftShader cannot do. It draws nothing, but it synchronizes for
// real: a batch runs when its waits are met, so a deadlocked program hangs. Its manifest is
// build/bin/vk_test_driver.json.
//
// Physical devices  0 and 1 are alike and form a group. 2 has other UUIDs, and 3 only another driverUUID.
// Queue families    0 does everything, sparse binding and protected work included. 1 computes, 2 transfers, and
//                   3 transfers and binds sparse memory. Each has four queues.
// Features          Every feature and extension that a rule depends on. External semaphores and fences are left to
//                   the emulation. VK_TEST_of_tomorrow stands for an extension that is newer than our registry.
// Memory            It can be shared in every way: see external_memory.h.
// Swapchains        On headless surfaces. Images are acquired in turn, and are free again once they are presented.
// Keyed mutexes     Memory imported from the same Win32 handle has the same mutex, within a process. Its first key is
//                   0. A submit blocks until it has its keys, or gives VK_TIMEOUT and submits nothing.
//
// Switches, as environment variables. COMMAND is a core name such as vkQueueSubmit2, which covers its aliases. N counts
// the process's calls of it from 1, the emulation's own included, and is 1 by default.
//
//   TEST_DRIVER_CRASH=COMMAND[:N]          That call raises SIGSEGV.
//   TEST_DRIVER_LOSE=COMMAND[:N]           Every device is lost as that call begins.
//   TEST_DRIVER_FAIL=COMMAND[:N[:RESULT]]  That call does nothing, and gives the number RESULT, by default
//                                          VK_ERROR_OUT_OF_DEVICE_MEMORY.
//   TEST_DRIVER_WORK_MS=MILLISECONDS       How long each submitted batch takes. By default, no time.
//   TEST_DRIVER_MAX_DIFFERENCE=NUMBER      maxTimelineSemaphoreValueDifference. By default 2^31 - 1, the least allowed.
//   TEST_DRIVER_BLOCKING_PRESENT=1         A present returns only once its queue is idle.
//   TEST_DRIVER_SC=1                       Physical devices report Vulkan SC 1.0, as they do to an instance that asks
//                                          for that variant.
//
// A program can also lose one device when it likes: it calls "vkDeviceWaitIdleLOSE", from vkGetDeviceProcAddr.
//
// Faulty calls do no harm, short of a wild pointer. A batch skips unknown and destroyed semaphores, a binary wait with
// no signal submitted, and a wait beyond the largest difference. Host commands answer VK_ERROR_UNKNOWN.
//
// There are no threads. Each command runs under one lock, and moves the queues on before it looks at them.
#pragma once

#include <array>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "common/chain_search.h"

namespace test_driver {

using interlock::FindInChain;
using Clock = std::chrono::steady_clock;

// The loader keeps its table in the first word of these.
struct Dispatchable {
  uintptr_t loader_data = 0x01CDC0DE;
};

struct PhysicalDevice : Dispatchable {
  uint32_t index = 0;
  bool safety_critical = false;
};

struct Instance : Dispatchable {
  std::array<PhysicalDevice, 4> physical_devices;
};

// A binary semaphore counts too: its n-th wait waits for its n-th signal.
struct Semaphore {
  bool timeline = false;
  uint64_t value = 0;
  uint64_t signals = 0;
  uint64_t waits = 0;
};

struct Batch {
  std::vector<std::pair<VkSemaphore, uint64_t>> waits;
  std::vector<std::pair<VkSemaphore, uint64_t>> signals;
  std::function<void()> finish;
  Clock::duration duration{};
  // Set once the waits are met.
  std::optional<Clock::time_point> due;
};

struct Device;

struct Queue : Dispatchable {
  Device* device = nullptr;
  std::deque<Batch> batches;
};

struct Device : Dispatchable {
  bool lost = false;
  // Equal for physical devices with the same UUIDs.
  uint32_t identity = 0;
  // By flags, family and index.
  std::map<std::array<uint32_t, 3>, Queue> queues;
};

struct KeyedMutex {
  bool held = false;
  uint64_t key = 0;
};

struct Swapchain {
  std::vector<VkImage> images;
  std::deque<uint32_t> available;
  uint64_t presented_id = 0;
};

struct World {
  std::mutex mutex;
  std::condition_variable_any changed;
  uintptr_t last_handle = 0x1000;
  std::map<VkDevice, std::shared_ptr<Device>> devices;
  std::map<VkSemaphore, Semaphore> semaphores;
  std::map<VkFence, bool> fences;
  std::map<VkSwapchainKHR, Swapchain> swapchains;
  std::map<VkDeviceMemory, std::shared_ptr<KeyedMutex>> keyed_memory;
  std::map<HANDLE, std::weak_ptr<KeyedMutex>> keyed_mutexes;
  std::map<VkCommandPool, std::map<VkCommandBuffer, std::unique_ptr<Dispatchable>>> command_pools;
};

World& TheWorld();

template <typename Handle>
Handle NewHandle() {
  return reinterpret_cast<Handle>(TheWorld().last_handle += 0x10);
}

template <typename Table, typename Key>
auto* Find(Table& table, Key key) {
  const auto found = table.find(key);
  return found == table.end() ? nullptr : &found->second;
}

// An array argument, empty if it is null or absurdly long.
template <typename Element>
class List {
 public:
  List() = default;
  List(const Element* elements, uint32_t count)
      : elements_(elements), count_(elements != nullptr && count <= 1U << 20U ? count : 0) {}

  const Element* begin() const { return elements_; }
  const Element* end() const { return elements_ + count_; }
  uint32_t size() const { return count_; }
  // Zero beyond the end.
  Element operator[](uint32_t index) const { return index < count_ ? elements_[index] : Element{}; }

 private:
  const Element* elements_ = nullptr;
  uint32_t count_ = 0;
};

// Vulkan's way of returning a list.
template <typename Element>
VkResult Enumerate(const std::vector<Element>& list, uint32_t* count, Element* elements) {
  const auto total = static_cast<uint32_t>(list.size());
  if (elements == nullptr || *count > total) *count = total;
  for (uint32_t i = 0; elements != nullptr && i < *count; ++i) elements[i] = list[i];
  return *count < total ? VK_INCOMPLETE : VK_SUCCESS;
}

inline Device& DeviceOf(VkDevice device) { return *reinterpret_cast<Device*>(device); }
inline Queue& QueueOf(VkQueue queue) { return *reinterpret_cast<Queue*>(queue); }

// Runs every batch that can run. Returns when the next slow one is due.
Clock::time_point Advance();

// Gives VK_SUCCESS once `done`, VK_TIMEOUT or VK_ERROR_DEVICE_LOST. Other commands run meanwhile.
VkResult WaitUntil(Device& device, uint64_t nanoseconds, const std::function<bool()>& done);

void AddWait(Batch& batch, VkSemaphore handle, uint64_t value);
void SignalFence(VkFence handle);
void Lose(Device& device);

}  // namespace test_driver
