// Decides when the checker reads, spins and sleeps, and lets waiting threads go on.
#pragma once

#include <bitset>

#include "addon/merger.h"
#include "channel/spinner.h"

namespace interlock {

class Hub {
 public:
  explicit Hub(std::unique_ptr<Transport> transport) : transport_(std::move(transport)) {}

  const Transport& Connections() const { return *transport_; }
  Peer* Find(uint32_t process) const { return merger_.Find(process); }

  // Begins a period of service. Its first round takes in all that has been published by now.
  void Serve(uint32_t milliseconds);

  // Lets the threads that wait on the last frames go on, and then gives the next frames as Merger::Fill does.
  // Gives 0 when the period is over. While `ticking`, the stream gets tick notes.
  int64_t Next(uint8_t* out, size_t capacity, bool ticking);

  // Shows every process that the checker is at work.
  void Beat();

 private:
  void AskForPatience(uint32_t mebibytes);
  void ReleaseWaiters();
  bool IsCalled() const;
  bool IsNeeded() const;
  void Idle(uint64_t now, bool ticking);
  void Listen(uint32_t milliseconds);
  void Sleep(uint64_t now, bool ticking);
  void BeginRound(bool ticking);

  // Declared first, as it has to outlive the merger's connections.
  const std::unique_ptr<Transport> transport_;
  Merger merger_;
  std::vector<Merger::Waiter> waiters_;
  Spinner spinner_;
  // When the last verdict went out.
  uint64_t released_ = 0;
  // Of the last pauses that outlasted a short spin, those that a long one would have covered.
  std::bitset<8> long_spin_pays_;
  uint64_t deadline_ = 0;
  uint64_t next_listen_ = 0;
  uint64_t next_tick_ = 0;
  // The period has yet to begin its first round, which it does even if its time is up.
  bool round_due_ = false;
  uint32_t heartbeat_ = 0;
  bool had_peers_ = false;
  // A verdict has just gone out, so another is likely to be asked for.
  bool expecting_ = false;
};

}  // namespace interlock
