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

}  // namespace interlock
