#include "layer/counters.h"

#include <algorithm>
#include <optional>

namespace interlock {
namespace {

constexpr size_t kMostWatched = 8;

void Unwatch(Device& device, VkSemaphore semaphore) {
  auto& watched = device.watched_timelines;
  watched.erase(std::remove(watched.begin(), watched.end(), semaphore), watched.end());
}

constexpr size_t kMaxAwaited = 4;

std::optional<uint64_t> ReadAndSend(Device& device, VkSemaphore semaphore) {
  uint64_t value = 0;
  if (device.read_counter == nullptr || device.read_counter(device.handle, semaphore, &value) != VK_SUCCESS) {
    return std::nullopt;
  }
  device.session->Send<record::counterValue>(semaphore, value);
  return value;
}

// With the device's lock held. True if it was awaited.
bool Forget(Device& device, VkSemaphore semaphore) {
  auto& awaited = device.awaited_counters;
  const auto entry =
      std::find_if(awaited.begin(), awaited.end(), [&](const auto& each) { return each.first == semaphore; });
  if (entry == awaited.end()) return false;
  awaited.erase(entry);
  return true;
}

bool IsShared(Device& device, VkSemaphore semaphore) {
  const std::lock_guard<std::mutex> lock(device.mutex);
  const auto entry = device.timelines.find(semaphore);
  return entry != device.timelines.end() && entry->second;
}

}  // namespace

void AddTimeline(Device& device, VkSemaphore semaphore) {
  const std::lock_guard<std::mutex> lock(device.mutex);
  device.timelines.emplace(semaphore, false);
}

void RemoveTimeline(Device& device, VkSemaphore semaphore) {
  const std::lock_guard<std::mutex> lock(device.mutex);
  const auto entry = device.timelines.find(semaphore);
  if (entry == device.timelines.end()) return;
  if (entry->second) --device.shared_timelines;
  Unwatch(device, semaphore);
  device.timelines.erase(entry);
  Forget(device, semaphore);
}

bool IsTimeline(Device& device, VkSemaphore semaphore) {
  const std::lock_guard<std::mutex> lock(device.mutex);
  return device.timelines.count(semaphore) != 0;
}

void MarkShared(Device& device, VkSemaphore semaphore) {
  const std::lock_guard<std::mutex> lock(device.mutex);
  const auto entry = device.timelines.find(semaphore);
  if (entry == device.timelines.end()) return;
  if (!entry->second) ++device.shared_timelines;
  entry->second = true;
  Unwatch(device, semaphore);
  auto& watched = device.watched_timelines;
  if (watched.size() == kMostWatched) watched.erase(watched.begin());
  watched.push_back(semaphore);
}

void StopWatching(Device& device, VkSemaphore semaphore) {
  if (!HasSharedTimelines(device)) return;
  const std::lock_guard<std::mutex> lock(device.mutex);
  Unwatch(device, semaphore);
  Forget(device, semaphore);
}

void SendCounter(Device& device, VkSemaphore semaphore) {
  if (HasSharedTimelines(device) && IsShared(device, semaphore)) ReadAndSend(device, semaphore);
}

// The call does not name these semaphores, so only the lock keeps another thread from destroying one meanwhile.
void SendAwaitedCounters(Device& device) {
  if (!HasSharedTimelines(device)) return;
  const std::lock_guard<std::mutex> lock(device.mutex);
  auto& awaited = device.awaited_counters;
  const auto is_over = [&](const auto& each) {
    return ReadAndSend(device, each.first).value_or(UINT64_MAX) >= each.second;
  };
  awaited.erase(std::remove_if(awaited.begin(), awaited.end(), is_over), awaited.end());
}

void AwaitCounter(Device& device, VkSemaphore semaphore, uint64_t value) {
  if (!IsShared(device, semaphore)) return;
  const std::lock_guard<std::mutex> lock(device.mutex);
  if (!Forget(device, semaphore)) ReadAndSend(device, semaphore);
  auto& awaited = device.awaited_counters;
  if (awaited.size() == kMaxAwaited) awaited.erase(awaited.begin());
  awaited.emplace_back(semaphore, value);
}

void SendProgress(Device& device) {
  if (device.session->HasPendingDescriptors()) device.session->PollDescriptors();
  if (!HasSharedTimelines(device) || device.read_counter == nullptr) return;
  std::pair<VkSemaphore, uint64_t> counters[kMostWatched];
  size_t count = 0;
  {
    // The call does not name these semaphores, so only the mutex keeps another thread from destroying them.
    const std::lock_guard<std::mutex> lock(device.mutex);
    for (VkSemaphore semaphore : device.watched_timelines) {
      counters[count].first = semaphore;
      if (device.read_counter(device.handle, semaphore, &counters[count].second) == VK_SUCCESS) ++count;
    }
  }
  for (size_t i = 0; i < count; ++i) device.session->Send<record::counterValue>(counters[i].first, counters[i].second);
}

}  // namespace interlock
