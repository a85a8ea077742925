#include "layer/kept_descriptors.h"

#include <algorithm>

#include "generated/records.h"
#include "layer/descriptors.h"
#include "layer/session.h"

namespace interlock {
namespace {

constexpr uint32_t kImportsBySite = 2;
constexpr size_t kMaxKept = 16;
// A program may put something of its own in the place of a standard stream without closing it first.
constexpr int kLastStandardStream = 2;

}  // namespace

bool KeptDescriptors::Survives(const Entry& entry) {
  if (os::IsPlaceholder(entry.fd, entry.placeholder)) return true;
  session_.Send<record::descriptorClosed>(entry.fd);
  return false;
}

template <typename Predicate>
void KeptDescriptors::ReleaseIf(Predicate chosen) {
  const auto release = [&](const Entry& entry) {
    if (!chosen(entry)) return false;
    if (Survives(entry)) os::CloseDescriptor(entry.fd);
    return true;
  };
  entries_.erase(std::remove_if(entries_.begin(), entries_.end(), release), entries_.end());
  any_.store(!entries_.empty(), std::memory_order_relaxed);
}

void KeptDescriptors::Release(int fd) {
  if (!any_.load(std::memory_order_relaxed)) return;
  GlanceAtSome();
  const std::lock_guard<std::mutex> lock(mutex_);
  ReleaseIf([fd](const Entry& entry) { return entry.fd == fd; });
}

void KeptDescriptors::ReleaseAll() {
  // At exit, the lock may belong to a thread that has been ended.
  const std::unique_lock<std::mutex> lock(mutex_, std::try_to_lock);
  if (lock) ReleaseIf([](const Entry& /*entry*/) { return true; });
}

int KeptDescriptors::Lend(uint32_t site, int fd) {
  if (fd <= kLastStandardStream) return -1;
  const std::lock_guard<std::mutex> lock(mutex_);
  uint32_t& imports = imports_by_site_[site];
  if (imports == kImportsBySite) return -1;
  ++imports;
  return os::DuplicateDescriptor(fd);
}

void KeptDescriptors::Settle(int fd, int duplicate, bool imported) {
  // Some drivers close a descriptor that they refuse. The program then finds its own closed, as it would without us.
  if (!imported) return os::CloseDescriptor(os::AreOfOneFile(fd, duplicate) ? duplicate : fd);
  const uint64_t placeholder = os::ReplaceWithPlaceholder(fd);
  if (placeholder == 0) return;
  const std::lock_guard<std::mutex> lock(mutex_);
  if (entries_.size() == kMaxKept)
    ReleaseIf([oldest = entries_.front().fd](const Entry& entry) { return entry.fd == oldest; });
  entries_.push_back({fd, placeholder});
  any_.store(true, std::memory_order_relaxed);
  glances_.store(0, std::memory_order_relaxed);
  session_.Send<record::descriptorKept>(fd);
}

void KeptDescriptors::GlanceAtSome() {
  // Threads may lose each other's counts, which only moves a look.
  const uint32_t count = glances_.load(std::memory_order_relaxed) + 1;
  glances_.store(count, std::memory_order_relaxed);
  if ((count & (count - 1)) != 0) return;
  const std::lock_guard<std::mutex> lock(mutex_);
  ReleaseIf([](const Entry& entry) { return !os::IsPlaceholder(entry.fd, entry.placeholder); });
}

}  // namespace interlock
