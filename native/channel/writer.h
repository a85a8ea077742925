// The application's end of the channel: publishes frames, and waits for verdicts. Any thread may use it.
#pragma once

#include <vector>

#include "channel/encoder.h"
#include "channel/link.h"
#include "channel/spinner.h"

namespace interlock {

class Writer {
 public:
  // Called once, with the cause, when the checker turns out to be gone or stalled. From then on nothing is sent.
  using LossHandler = void (*)(const char* cause);

  Writer(Link& link, LossHandler on_loss);

  bool IsClosed() const { return closed_.load(std::memory_order_relaxed); }
  // Stops sending, and says nothing.
  void Close() { closed_.store(true, std::memory_order_relaxed); }

  void Publish(Encoder& record, const FrameHeader& header);

  // Publishes, and waits. The verdict is empty if there is nothing to say, or nobody to say it.
  std::vector<uint8_t> Ask(Encoder& record, FrameHeader header);

  // Has the checker read the ring now, and not on its timer.
  void WakeChecker();

  // False if a frame stays half written, or every slot stays taken: by threads that were ended, or by the one that a
  // signal handler interrupted.
  bool Settles();

 private:
  class Patience;

  bool TryLock() { return !locked_.exchange(true, std::memory_order_acquire); }
  bool LockSlowly();
  void Copy(const uint8_t* bytes, size_t size);
  void CopySlowly(const uint8_t* bytes, size_t size);
  uint32_t ClaimSlot();
  bool Await(uint32_t index);
  void Lose(const char* cause);

  Link& link_;
  SharedMemory& memory_;
  const LossHandler on_loss_;
  std::atomic<bool> closed_{false};
  Spinner spinner_;
  std::atomic<uint32_t> busy_slots_{0};

  // The lock guards these positions and the ring. It is never held across a driver call or a callback.
  alignas(64) std::atomic<bool> locked_{false};
  uint64_t head_ = 0;
  uint64_t known_tail_ = 0;
  uint64_t tail_at_call_ = UINT64_MAX;
  uint64_t fetched_ = 0;
};

}  // namespace interlock
