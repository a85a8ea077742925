// A payload: the state of a semaphore or fence that several devices and processes can share.
//
// Every kind of object is a counter, `value`, in memory that all holders map. That counter is the truth: the driver
// never sees a shared semaphore or fence. A Gate holds a queue back until counters reach their values, and the
// Publisher moves counters once the driver has finished a batch.
//
//   timeline, D3D12 fence   The application names the values.
//   binary semaphore        The n-th signal to be submitted brings `value` to n, and the n-th wait waits for n.
//   fence                   It is signalled while `value` is above `consumed`. A reset raises `consumed`.
//   NvSciSyncFence          A Point: a payload, and the value that its signal will bring it to.
//   sync fd                 A Point to its exporter, and something to poll to all others: sync_descriptor_posix.h.
//
// Nothing in shared memory is a lock, so a holder may be killed at any moment.
#pragma once

#include <atomic>
#include <chrono>
#include <memory>
#include <optional>

#include "emulation/handle_types.h"

namespace interlock::emulation {

using Clock = std::chrono::steady_clock;

// How long a thread sleeps before it looks for a lost device or a request to stop.
inline constexpr std::chrono::milliseconds kSlice{50};
// How often a thread looks at things that cannot wake it.
inline constexpr std::chrono::milliseconds kPoll{1};

// Accesses are sequentially consistent: a sleeper announces itself and then reads `value`, while a signaller writes
// `value` and then looks for sleepers.
struct SharedState {
  // Change this with the layout.
  static constexpr uint32_t kMagic = 0x314B4C49;

  std::atomic<uint64_t> value;
  std::atomic<uint64_t> promised;  // the value of the last signal that was submitted
  std::atomic<uint64_t> consumed;  // the value of the last signal that a wait or reset has claimed
  std::atomic<uint64_t> sleepers;  // the platform's record of who needs waking
  std::atomic<uint32_t> changes;
  std::atomic<uint32_t> exports;

  // Written once, before any handle exists.
  uint32_t magic;
  uint8_t types;
  ObjectKind kind;
  uint64_t id;  // Windows: names the helper objects. Linux: the hash of the name, or 0
  uint32_t creator;
};
static_assert(sizeof(SharedState) == 64 && std::atomic<uint64_t>::is_always_lock_free);

// The room that the payload of memory has for its SharedState and the MemoryState behind it: memory.h.
inline constexpr size_t kMemoryStateSize = 8 * sizeof(SharedState);

class Payload : public std::enable_shared_from_this<Payload> {
 public:
  explicit Payload(SharedState* state) : state_(state) {}
  Payload(const Payload&) = delete;
  Payload& operator=(const Payload&) = delete;
  virtual ~Payload() = default;

  [[nodiscard]] SharedState& state() const { return *state_; }

  [[nodiscard]] virtual bool HasReached(uint64_t value) const { return state_->value >= value; }

  // Only a D3D12 fence can go backward.
  void Set(uint64_t value, bool may_rewind);

  // Returns when the counter has reached `value` or `limit` has passed, and possibly sooner.
  virtual void Sleep(uint64_t value, std::chrono::nanoseconds limit) = 0;

  // A new handle, or nothing if the payload cannot travel as `type`. `point` is the value that a sync fd stands for.
  virtual std::optional<uint64_t> Export(HandleType type, uint64_t point) = 0;

 private:
  virtual void WakeSleepers() = 0;

  SharedState* state_;
};

struct Point {
  std::shared_ptr<Payload> payload;
  uint64_t value = 0;

  [[nodiscard]] bool Reached() const { return payload->HasReached(value); }
};

struct Signal {
  Point point;
  bool may_rewind = false;

  void Publish() const { point.payload->Set(point.value, may_rewind); }
};

// A payload that never leaves the process.
std::shared_ptr<Payload> CreateLocalPayload();

}  // namespace interlock::emulation
