// Reads the counters of shared timeline semaphores, which parties that the checker cannot see may move.
#pragma once

#include "layer/state.h"

namespace interlock {

void AddTimeline(Device& device, VkSemaphore semaphore);
void RemoveTimeline(Device& device, VkSemaphore semaphore);
bool IsTimeline(Device& device, VkSemaphore semaphore);
void MarkShared(Device& device, VkSemaphore semaphore);

inline bool HasSharedTimelines(const Device& device) {
  return device.shared_timelines.load(std::memory_order_relaxed) != 0;
}

// Sends a counterValue note, if this is a shared timeline semaphore.
void SendCounter(Device& device, VkSemaphore semaphore);

// An import is about to replace the payload, and no other thread may touch the semaphore meanwhile.
void StopWatching(Device& device, VkSemaphore semaphore);

// Ahead of a submission that uses shared memory: sends what shows how far the other parties' work has come.
void SendProgress(Device& device);

// The program may wait for a shared timeline through another API. Its counter then tells whether the work before a
// signal has ended. So from a signal on, until the counter has come that far, it is read wherever that matters.
// A submission calls SendAwaitedCounters, and then AwaitCounter for each signal, which sends the counters still
// missing.
void SendAwaitedCounters(Device& device);
void AwaitCounter(Device& device, VkSemaphore semaphore, uint64_t value);

}  // namespace interlock
