// Runs batches, and lets the host wait for them.
#include <algorithm>

#include "driver.h"

namespace test_driver {
namespace {

// Keeps time points from overflowing.
constexpr std::chrono::nanoseconds kLongestWait = std::chrono::hours(24 * 365);

bool IsMet(const std::pair<VkSemaphore, uint64_t>& wait) {
  const Semaphore* semaphore = Find(TheWorld().semaphores, wait.first);
  return semaphore == nullptr || semaphore->value >= wait.second;
}

// Returns whether the queue's first batch has finished.
bool Step(Queue& queue, Clock::time_point& next_due) {
  if (queue.batches.empty()) return false;
  Batch& batch = queue.batches.front();
  if (!std::all_of(batch.waits.begin(), batch.waits.end(), IsMet)) return false;
  if (!batch.due) {
    batch.due = Clock::now() + batch.duration;
    // Sleepers have to learn of the new deadline.
    TheWorld().changed.notify_all();
  }
  if (*batch.due > Clock::now()) {
    next_due = std::min(next_due, *batch.due);
    return false;
  }
  for (const auto& [handle, value] : batch.signals) {
    if (Semaphore* semaphore = Find(TheWorld().semaphores, handle))
      semaphore->value = std::max(semaphore->value, value);
  }
  if (batch.finish) batch.finish();
  queue.batches.pop_front();
  TheWorld().changed.notify_all();
  return true;
}

}  // namespace

Clock::time_point Advance() {
  Clock::time_point next_due;
  for (bool moved = true; moved;) {
    moved = false;
    next_due = Clock::time_point::max();
    for (const auto& device : TheWorld().devices) {
      for (auto& queue : device.second->queues) {
        while (Step(queue.second, next_due)) moved = true;
      }
    }
  }
  return next_due;
}

VkResult WaitUntil(Device& device, uint64_t nanoseconds, const std::function<bool()>& done) {
  // Another thread may destroy the device under the wait.
  const std::shared_ptr<Device> alive = TheWorld().devices.at(reinterpret_cast<VkDevice>(&device));
  const auto deadline = Clock::now() + std::chrono::nanoseconds(std::min<uint64_t>(nanoseconds, kLongestWait.count()));
  for (;;) {
    const Clock::time_point next_due = Advance();
    if (alive->lost) return VK_ERROR_DEVICE_LOST;
    if (done()) return VK_SUCCESS;
    if (Clock::now() >= deadline) return VK_TIMEOUT;
    TheWorld().changed.wait_until(TheWorld().mutex, std::min(deadline, next_due));
  }
}

void Lose(Device& device) {
  device.lost = true;
  for (auto& queue : device.queues) queue.second.batches.clear();
  TheWorld().changed.notify_all();
}

}  // namespace test_driver
