#include "layer/offers.h"

#include <algorithm>
#include <utility>

#include "generated/records.h"
#include "layer/descriptors.h"
#include "layer/session.h"

namespace interlock {
namespace {

// Half of what the socket and the checker have room for.
constexpr uint32_t kMaxBacklog = 128;
// Below this, the checker finds the descriptors on its own timer.
constexpr uint32_t kWakingBacklog = kMaxBacklog / 4;
// Fewer open exports than this are never reported before the exit.
constexpr size_t kManyOpen = 32;
constexpr size_t kMaxFollowed = 1024;

thread_local bool wait_demanded = false;

}  // namespace

void Offers::DemandWait() { wait_demanded = true; }

bool Offers::TakeDemand() { return std::exchange(wait_demanded, false); }

void Offers::Make(HandleRole role, HandleKind kind, uint64_t value, LPCWSTR name) {
  const uint32_t ticket = link_.Offer(kind, value);
  const uint32_t weight = link_.SendsDuplicates() ? OfferWeight(ticket, kind == HANDLE_MEMORY_FD) : 0;
  if (weight != 0) Follow(role, static_cast<int>(value));
  // Counted before the note is out, so that the checker's sum is never ahead.
  const uint32_t examined = link_.Memory().offers_examined.load(std::memory_order_relaxed);
  const uint32_t backlog = sent_.fetch_add(weight, std::memory_order_relaxed) + weight - examined;
  session_.SendWithDetail<record::offerHandle>(ticket, role, kind, value, name);
  if (!link_.SendsDuplicates() || backlog >= kMaxBacklog) {
    DemandWait();
  } else if (backlog >= kWakingBacklog) {
    session_.Channel().WakeChecker();
  }
}

void Offers::Follow(HandleRole role, int fd) {
  if (role == HANDLE_QUERIED) return;
  const std::lock_guard<std::mutex> lock(mutex_);
  exported_.erase(std::remove(exported_.begin(), exported_.end(), fd), exported_.end());
  // An importer may be about to make a duplicate. With the number of a closed export, that would later pass for a leak.
  if (role != HANDLE_EXPORTED && role != HANDLE_REFUSED) return SendClosed();
  if (exported_.size() >= kManyOpen) SendClosed();
  if (exported_.size() >= kManyOpen) DemandWait();
  if (exported_.size() == kMaxFollowed) exported_.erase(exported_.begin());
  exported_.push_back(fd);
}

void Offers::SendClosed() {
  if (exported_.empty()) return;
  for (const int fd : os::TakeClosed(exported_)) {
    session_.Send<record::offerHandle>(HANDLE_CLOSED, HANDLE_OPAQUE_FD, static_cast<uint64_t>(fd), LPCWSTR{});
  }
}

}  // namespace interlock
