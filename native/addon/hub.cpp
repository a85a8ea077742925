#include "addon/hub.h"

#include <algorithm>
#include <utility>

namespace interlock {
namespace {

constexpr uint64_t kMillisecond = 1'000'000;
constexpr uint64_t kTickInterval = 50 * kMillisecond;
constexpr uint64_t kShortSpin = 150'000;
constexpr uint64_t kLongSpin = 600'000;
// How long the checker's chores are put off while calls keep waiting for it.
constexpr uint64_t kGrace = 5 * kMillisecond;
constexpr int64_t kMebibyte = 1 << 20;

}  // namespace

void Hub::Serve(uint32_t milliseconds) {
  deadline_ = Now() + milliseconds * kMillisecond;
  Listen(0);
  round_due_ = true;
}

void Hub::Beat() {
  const uint32_t heartbeat = ++heartbeat_ | 1U << 31U;
  for (const auto& peer : merger_.Peers()) peer->memory.heartbeat.store(heartbeat, std::memory_order_relaxed);
}

void Hub::AskForPatience(uint32_t mebibytes) {
  for (const auto& peer : merger_.Peers()) {
    std::atomic<uint32_t>& largest = peer->memory.largest_frame;
    largest.store(std::max(largest.load(std::memory_order_relaxed), mebibytes), std::memory_order_relaxed);
  }
}

void Hub::ReleaseWaiters() {
  if (waiters_.empty()) return;
  for (const Merger::Waiter& waiter : waiters_) {
    Peer* peer = merger_.Find(waiter.process);
    if (peer != nullptr && peer->reader.Release(waiter.slot)) peer->connection->WakeSlot(waiter.slot);
  }
  if (const uint64_t asked = waiters_.front().since; asked > released_ + kShortSpin) {
    long_spin_pays_ <<= 1;
    long_spin_pays_[0] = asked <= released_ + kLongSpin;
  }
  waiters_.clear();
  released_ = Now();
  expecting_ = true;
}

bool Hub::IsCalled() const {
  const auto& peers = merger_.Peers();
  return std::any_of(peers.begin(), peers.end(), [](const auto& peer) { return peer->reader.IsNeeded(); });
}

bool Hub::IsNeeded() const {
  return std::any_of(merger_.Peers().begin(), merger_.Peers().end(), [](const auto& peer) {
    FrameHeader held_back;
    return peer->reader.IsNeeded() || peer->reader.Peek(held_back) || peer->connection->HasEnded();
  });
}

void Hub::Idle(uint64_t now, bool ticking) {
  if (!std::exchange(expecting_, false)) return Sleep(now, ticking);
  const bool is_long = 2 * long_spin_pays_.count() >= long_spin_pays_.size();
  spinner_.Until(is_long ? kLongSpin : kShortSpin, [this] { return IsCalled(); });
}

void Hub::Listen(uint32_t milliseconds) {
  for (auto& connection : transport_->Wait(milliseconds)) merger_.Admit(std::move(connection));
  next_listen_ = Now() + kMillisecond;
}

// Streaming processes do not wake the checker until their rings are half full, so it also looks on a timer. It does
// not chase each frame: that would take cache lines, and perhaps a core, from the application.
void Hub::Sleep(uint64_t now, bool ticking) {
  for (const auto& peer : merger_.Peers()) peer->memory.sleeping.store(1, std::memory_order_seq_cst);
  const uint64_t until = ticking ? std::min(deadline_, std::max(next_tick_, now)) : deadline_;
  const uint64_t left = (until - std::min(until, now) + kMillisecond - 1) / kMillisecond;
  if (!IsNeeded()) Listen(static_cast<uint32_t>(std::min(left, kTickInterval / kMillisecond)));
  for (const auto& peer : merger_.Peers()) peer->memory.sleeping.store(0, std::memory_order_relaxed);
}

void Hub::BeginRound(bool ticking) {
  if (const uint64_t now = Now(); ticking && now >= next_tick_ + (IsCalled() ? kGrace : 0)) {
    merger_.RequestTick();
    next_tick_ = now + kTickInterval;
  }
  had_peers_ = !merger_.Peers().empty();
  merger_.BeginRound();
}

int64_t Hub::Next(uint8_t* out, size_t capacity, bool ticking) {
  ReleaseWaiters();
  for (;;) {
    Beat();
    if (!merger_.InRound()) {
      const bool last_one_left = std::exchange(had_peers_, false) && merger_.Peers().empty();
      if (!std::exchange(round_due_, false)) {
        const uint64_t now = Now();
        if (last_one_left || now >= deadline_ + (expecting_ ? kGrace : 0)) return 0;
        if (now >= next_listen_) Listen(0);
        if (!IsNeeded()) Idle(now, ticking);
      }
      BeginRound(ticking);
    }
    if (const int64_t size = merger_.Fill(out, capacity, waiters_); size != 0) {
      if (size >= kMebibyte) AskForPatience(static_cast<uint32_t>(size / kMebibyte));
      return size;
    }
    // A thread may wait on a note that only the addon acts on, and that gave no frame.
    ReleaseWaiters();
  }
}

}  // namespace interlock
