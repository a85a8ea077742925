#include "layer/call.h"

namespace interlock {

bool DeliverVerdict(const std::vector<uint8_t>& verdict, const Callbacks& callbacks) {
  struct Delivering {
    Delivering() { thread_state.delivering = true; }
    Delivering(const Delivering&) = delete;
    Delivering& operator=(const Delivering&) = delete;
    ~Delivering() { thread_state.delivering = false; }
  } const delivering;
  bool skip = false;
  for (const Message& message : ParseVerdict(verdict)) {
    if ((message.actions & Message::kDebugOutput) != 0) os::PrintToDebugger(message.text + "\n");
    // A late message is about a call that it is too late to skip.
    skip |= callbacks.Deliver(message) && (message.actions & Message::kLate) == 0;
    skip |= (message.actions & Message::kFail) != 0;
    if ((message.actions & Message::kBreak) != 0) os::BreakIntoDebugger();
  }
  return skip;
}

bool Call::Ask(FrameHeader header) {
  // In deferred mode, a call that waits for whatever reason takes its verdict at once.
  header.flags |= deferred_flags_ != 0 ? uint8_t{kDelivers} : flags_;
  const bool timed = flags_ != 0 && (session_.Policy() & kModeMask) == kAuto;
  const uint64_t start = timed ? Now() : 0;
  const std::vector<uint8_t> verdict = session_.Channel().Ask(encoder_, header);
  if (timed) session_.CountWait(Now() - start);
  if (verdict.empty() || (header.flags & kDelivers) == 0) return false;

  try {
    return DeliverVerdict(verdict, callbacks_);
  } catch (...) {
    // A callback has thrown, through us, to the application. If the driver was still to be called, it never will be.
    if ((header.flags & kReturn) == 0) Skip();
    throw;
  }
}

}  // namespace interlock
