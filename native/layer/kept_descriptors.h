// Finds out whether the program closes a descriptor that an import has taken over.
//
// For the first imports of each call site, the driver gets a duplicate, and the program's number is given to a
// placeholder. Nobody has a right to close that number. If the placeholder is gone at a later look, somebody has.
#pragma once

#include <atomic>
#include <map>
#include <mutex>
#include <vector>

#include "generated/vulkan.h"

namespace interlock {

class Session;

class KeptDescriptors {
 public:
  explicit KeptDescriptors(Session& session) : session_(session) {}

  // Ahead of an import of `fd`, and of its offer. If that number is kept, the program imports it a second time, and has
  // to find it closed.
  void Release(int fd);

  // Makes an import of `fd`, between the call's record and that of its return. `driver` takes the descriptor that the
  // driver is to get, and gives the call's result.
  template <typename Driver>
  VkResult Import(uint32_t site, int fd, Driver driver) {
    const int duplicate = Lend(site, fd);
    const VkResult result = driver(duplicate < 0 ? fd : duplicate);
    if (duplicate >= 0) Settle(fd, duplicate, result == VK_SUCCESS);
    return result;
  }

  // For calls that recur. It looks at the kept numbers, ever more rarely.
  void Glance() {
    if (any_.load(std::memory_order_relaxed)) GlanceAtSome();
  }

  // Takes a last look, and frees the numbers.
  void ReleaseAll();

 private:
  struct Entry {
    int fd;
    uint64_t placeholder;
  };

  int Lend(uint32_t site, int fd);
  void Settle(int fd, int duplicate, bool imported);
  void GlanceAtSome();
  // These two need the lock.
  bool Survives(const Entry& entry);
  template <typename Predicate>
  void ReleaseIf(Predicate chosen);

  Session& session_;
  std::atomic<bool> any_{false};
  std::atomic<uint32_t> glances_{0};
  std::mutex mutex_;
  // Oldest first.
  std::vector<Entry> entries_;
  std::map<uint32_t, uint32_t> imports_by_site_;
};

}  // namespace interlock
