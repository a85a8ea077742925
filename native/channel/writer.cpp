#include "channel/writer.h"

#include <algorithm>
#include <utility>

namespace interlock {
namespace {

// Below this backlog the checker finds the frames on its own timer, and publishing makes no system call.
constexpr size_t kQuietBacklog = kRingSize / 2;
constexpr size_t kCacheLine = 64;
constexpr size_t kLookAhead = 1024;
// The checker empties a ring at one go, and then takes longer to check it than the application does to fill it again.
constexpr uint32_t kFullRingNapMicroseconds = 800;
constexpr uint64_t kSpinNanoseconds = 500'000;
constexpr uint32_t kSliceMilliseconds = 100;
constexpr uint32_t kStallSlices = 50;

}  // namespace

// Decides when a wait for the checker is in vain. It counts slices, not time: a stop in a debugger is one slice.
class Writer::Patience {
 public:
  explicit Patience(Writer& writer) : writer_(writer) {}

  bool Lasts() {
    if (writer_.IsClosed()) return false;
    const uint64_t now = Now();
    if (now < slice_end_) return true;
    slice_end_ = now + uint64_t{kSliceMilliseconds} * 1'000'000;
    const uint32_t heartbeat = writer_.memory_.heartbeat.load(std::memory_order_relaxed);
    still_slices_ = heartbeat == heartbeat_ ? still_slices_ + 1 : 0;
    heartbeat_ = heartbeat;
    const uint32_t mebibytes = writer_.memory_.largest_frame.load(std::memory_order_relaxed);
    // A checker that has never answered may be a Node.js that is still starting, from a cold disk.
    const uint32_t limit =
        kStallSlices * (heartbeat == 0 ? 4 : 1 + std::min<uint32_t>(mebibytes, kMaxFrameSize >> 20U));
    if (still_slices_ > limit) {
      writer_.Lose("the checker has stopped answering");
    } else if (!first_slice_ && !writer_.link_.IsOpen()) {
      writer_.Lose("the checker has ended, or the connection to it was closed");
    }
    first_slice_ = false;
    return !writer_.IsClosed();
  }

 private:
  Writer& writer_;
  uint64_t slice_end_ = 0;
  uint32_t heartbeat_ = 0;
  uint32_t still_slices_ = 0;
  bool first_slice_ = true;
};

Writer::Writer(Link& link, LossHandler on_loss) : link_(link), memory_(link.Memory()), on_loss_(on_loss) {
  // No call should pay for a page's first write, which faults on Windows and, populated or not, under some hypervisors.
  for (size_t offset = 0; offset < kRingSize; offset += kPageSize) memory_.ring[offset] = 0;
}

void Writer::Publish(Encoder& record, const FrameHeader& header) {
  record.Seal(header);
  if (IsClosed() || (!TryLock() && !LockSlowly())) return;
  // Stamping under the lock keeps each ring in the order of time, which the checker's merge relies on.
  record.Stamp(Now());
  if (head_ + record.Size() - known_tail_ <= kQuietBacklog) {
    Copy(record.Data(), record.Size());
  } else {
    CopySlowly(record.Data(), record.Size());
  }
  locked_.store(false, std::memory_order_release);
}

bool Writer::LockSlowly() {
  for (uint32_t tries = 0; locked_.load(std::memory_order_relaxed) || !TryLock(); ++tries) {
    if (IsClosed()) return false;
    if (tries < 200) {
      Relax();
    } else {
      Nap();
    }
  }
  return true;
}

void Writer::Copy(const uint8_t* bytes, size_t size) {
  const size_t offset = head_ % kRingSize;
  const size_t before_end = std::min(size, kRingSize - offset);
  std::memcpy(memory_.ring + offset, bytes, before_end);
  if (before_end < size) std::memcpy(memory_.ring, bytes + before_end, size - before_end);
  head_ += size;
  memory_.head.store(head_, std::memory_order_release);
  // The checker's core had these lines last, and taking the lock again waits until every store has arrived.
  for (fetched_ = std::max(fetched_, head_); fetched_ < head_ + kLookAhead; fetched_ += kCacheLine) {
    PrefetchForWriting(memory_.ring + fetched_ % kRingSize);
  }
}

void Writer::CopySlowly(const uint8_t* bytes, size_t size) {
  Patience patience(*this);
  while (size > 0 && !IsClosed()) {
    known_tail_ = memory_.tail.load(std::memory_order_acquire);
    const uint64_t backlog = head_ - known_tail_;
    if (backlog > kRingSize) return Lose("something has overwritten the memory that is shared with the checker");
    const size_t part = std::min<size_t>(size, kRingSize - backlog);
    Copy(bytes, part);
    bytes += part;
    size -= part;
    // One call for attention stands until the checker has moved the tail.
    if (backlog + part > kQuietBacklog && std::exchange(tail_at_call_, known_tail_) != known_tail_) WakeChecker();
    if (size > 0 && patience.Lasts()) Nap(kFullRingNapMicroseconds);
  }
}

void Writer::WakeChecker() {
  // The addition also orders the head's last store before the load of `sleeping`.
  memory_.calls_for_attention.fetch_add(1, std::memory_order_seq_cst);
  if (memory_.sleeping.load(std::memory_order_seq_cst) != 0 && memory_.sleeping.exchange(0) != 0) link_.Wake();
}

uint32_t Writer::ClaimSlot() {
  static_assert(kSlotCount == 32, "one bit a slot");
  while (!IsClosed()) {
    for (uint32_t index = 0; index < kSlotCount; ++index) {
      const uint32_t bit = 1U << index;
      if ((busy_slots_.fetch_or(bit, std::memory_order_acquire) & bit) == 0) return index;
    }
    Nap();
  }
  return kSlotCount;
}

std::vector<uint8_t> Writer::Ask(Encoder& record, FrameHeader header) {
  std::vector<uint8_t> verdict;
  const uint32_t index = ClaimSlot();
  if (index == kSlotCount) return verdict;
  Slot& slot = memory_.slots[index];
  slot.state.store(Slot::kSpinning, std::memory_order_relaxed);
  header.slot = static_cast<uint8_t>(index + 1);
  Publish(record, header);
  if (Await(index) && slot.size != 0) {
    verdict.assign(slot.verdict, slot.verdict + std::min<size_t>(slot.size, kVerdictSize));
  }
  busy_slots_.fetch_and(~(1U << index), std::memory_order_release);
  return verdict;
}

bool Writer::Await(uint32_t index) {
  if (IsClosed()) return false;
  WakeChecker();
  std::atomic<uint32_t>& state = memory_.slots[index].state;
  const auto answered = [&state] { return state.load(std::memory_order_acquire) == Slot::kAnswered; };
  if (spinner_.Until(kSpinNanoseconds, answered)) return true;
  uint32_t spinning = Slot::kSpinning;
  state.compare_exchange_strong(spinning, Slot::kSleeping, std::memory_order_release, std::memory_order_relaxed);
  for (Patience patience(*this); !answered(); link_.SleepOn(index, kSliceMilliseconds)) {
    if (!patience.Lasts()) return false;
  }
  return true;
}

bool Writer::Settles() {
  const uint64_t deadline = Now() + 500'000'000;
  while (locked_.load(std::memory_order_relaxed) || busy_slots_.load(std::memory_order_relaxed) == UINT32_MAX) {
    if (Now() > deadline) return false;
    Nap();
  }
  return true;
}

void Writer::Lose(const char* cause) {
  if (closed_.exchange(true)) return;
  memory_.abandoned.store(1, std::memory_order_relaxed);
  link_.HangUp();
  on_loss_(cause);
}

}  // namespace interlock
