// An instance's debug callbacks, of VK_EXT_debug_utils and of VK_EXT_debug_report.
#pragma once

#include <atomic>
#include <mutex>
#include <variant>
#include <vector>

#include "layer/verdict.h"

namespace interlock {

class Callbacks {
 public:
  using Callback = std::variant<VkDebugUtilsMessengerCreateInfoEXT, VkDebugReportCallbackCreateInfoEXT>;

  bool Any() const { return any_.load(std::memory_order_relaxed); }
  // It tells this set from all others of the process, and is never 0.
  uint32_t Number() const { return number_; }
  // Whether they last for one call alone, and so can take no late message.
  bool AreChained() const { return chained_; }
  void Add(const void* handle, const Callback& callback);
  void Remove(const void* handle);
  // Adds the callbacks that are chained to vkCreateInstance, under the null handle.
  void AddChained(const void* chain);
  void AddAll(const Callbacks& other);
  void RemoveAll(const Callbacks& other);

  // Calls those that listen to the message, with no lock held. True if one of them wants the call skipped.
  bool Deliver(const Message& message) const;

 private:
  struct Entry {
    const void* handle;
    Callback callback;
  };

  std::vector<Entry> Entries() const;

  static inline std::atomic<uint32_t> last_number{0};

  const uint32_t number_ = ++last_number;
  bool chained_ = false;
  mutable std::mutex mutex_;
  std::vector<Entry> entries_;
  std::atomic<bool> any_{false};
};

}  // namespace interlock
