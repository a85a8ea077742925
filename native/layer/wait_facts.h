// The facts around host waits and presents, the calls that every long-running program keeps making.
#pragma once

#include "layer/facts.h"

namespace interlock {

// Shows the checker where a wait's arrays lie, for as long as it lives. With too many threads waiting, it does nothing.
class ShownWait {
 public:
  ShownWait(Session& session, uint32_t count, const void* handles, const uint64_t* values) {
    constexpr uint32_t kTries = 4;
    const uint32_t thread = ThisThread().id;
    for (uint32_t i = 0; i < kTries && entry_ == nullptr; ++i) {
      // Windows numbers its threads in steps of four.
      OpenWait& entry = session.WaitEntry(thread + thread / kOpenWaitCount + i);
      if (uint32_t free = 0; entry.thread.compare_exchange_strong(free, thread, std::memory_order_acquire))
        entry_ = &entry;
    }
    if (entry_ == nullptr) return;
    entry_->count.store(count, std::memory_order_relaxed);
    entry_->handles.store(reinterpret_cast<uintptr_t>(handles), std::memory_order_relaxed);
    entry_->values.store(reinterpret_cast<uintptr_t>(values), std::memory_order_relaxed);
    Step();
  }
  ShownWait(const ShownWait&) = delete;
  ShownWait& operator=(const ShownWait&) = delete;
  ~ShownWait() {
    if (entry_ == nullptr) return;
    Step();
    entry_->thread.store(0, std::memory_order_release);
  }

 private:
  void Step() {
    entry_->sequence.store(entry_->sequence.load(std::memory_order_relaxed) + 1, std::memory_order_release);
  }

  OpenWait* entry_ = nullptr;
};

struct RecurringFacts : NoFacts {
  template <typename... Values>
  static void Commit(Device& device, Values... /*arguments*/) {
    device.session->Kept().Glance();
  }
};

template <>
struct Facts<record::vkQueuePresentKHR> : RecurringFacts {};

template <>
struct Facts<record::vkWaitSemaphores> : RecurringFacts {
  template <typename Driver>
  static VkResult Pass(Device& device, uint32_t /*site*/, Driver driver, const VkSemaphoreWaitInfo* info,
                       uint64_t timeout) {
    if (info == nullptr || timeout == 0) return driver(info, timeout);
    const ShownWait shown(*device.session, info->semaphoreCount, static_cast<const void*>(info->pSemaphores),
                          info->pValues);
    return driver(info, timeout);
  }
};

template <>
struct Facts<record::vkWaitForFences> : RecurringFacts {
  template <typename Driver>
  static VkResult Pass(Device& device, uint32_t /*site*/, Driver driver, uint32_t count, const VkFence* fences,
                       VkBool32 all, uint64_t timeout) {
    if (timeout == 0) return driver(count, fences, all, timeout);
    const ShownWait shown(*device.session, count, static_cast<const void*>(fences), nullptr);
    return driver(count, fences, all, timeout);
  }
};

}  // namespace interlock
