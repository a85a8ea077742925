// One captured call, from its record to that of its return.
#pragma once

#include "layer/callbacks.h"
#include "layer/deferral.h"
#include "layer/session.h"

namespace interlock {

// Calls the callbacks, and takes the actions, of a verdict. True if the call that waited for it is to be skipped.
bool DeliverVerdict(const std::vector<uint8_t>& verdict, const Callbacks& callbacks);

class Call {
 public:
  Call(Session& session, const Callbacks& callbacks, uint16_t record, const void* caller)
      : session_(session), callbacks_(callbacks), thread_(ThisThread()), record_(record) {
    const uint32_t policy = session.Policy();
    site_ = session.CallSites().Of(caller, (policy & kStacks) != 0);
    const uint32_t mode = policy & kModeMask;
    // What a callback calls is checked and logged, but does not reach the callback again.
    if (mode == kStream || thread_.delivering) return;
    const uint8_t heard = callbacks.Any() ? kHasCallback : 0;
    bool blocks = mode == kBlock || heard != 0;
    if (mode == kDeferred) {
      deferred_flags_ = kDefers | heard;
      fetches_ = MayHaveLateMessages(session, callbacks, thread_);
      blocks = session.SiteBlocks(site_, record) || (heard != 0 && callbacks.AreChained());
    }
    if (blocks) flags_ = kDelivers | heard;
  }

  // Holds the arguments before Begin, and the outputs after it.
  Encoder& Record() { return encoder_; }

  // Publishes the arguments. True if the call is to be skipped, which ends it.
  bool Begin(bool must_wait, bool may_skip = true) {
    // A malformed call is likely to take the process down, so its finding has to be out first.
    const bool waits = must_wait || fetches_ || encoder_.Malformed() || (flags_ != 0 && session_.IsJudged(record_));
    const bool skip = Send(0, site_, waits) && may_skip;
    if (skip) Skip();
    encoder_.Reset();
    return skip;
  }

  void End(VkResult result, bool must_wait) { Send(kReturn, static_cast<uint32_t>(result), must_wait); }

  void Skip() {
    encoder_.Reset();
    Send(kReturn | kSkipped, static_cast<uint32_t>(VK_ERROR_VALIDATION_FAILED_EXT), false);
  }

  uint32_t Site() const { return site_; }
  bool Delivers() const { return flags_ != 0; }

 private:
  bool Send(uint8_t flags, uint32_t detail, bool waits) {
    const FrameHeader header{0, record_, static_cast<uint8_t>(flags | deferred_flags_), 0, 0, thread_.id, 0, 0, detail};
    if (waits) return Ask(header);
    session_.Channel().Publish(encoder_, header);
    return false;
  }

  bool Ask(FrameHeader header);

  Session& session_;
  const Callbacks& callbacks_;
  ThreadState& thread_;
  const uint16_t record_;
  uint8_t flags_ = 0;
  // In deferred mode, those of each frame, and whether the call waits so as to fetch late messages.
  uint8_t deferred_flags_ = 0;
  bool fetches_ = false;
  uint32_t site_ = 0;
  Encoder encoder_;
};

}  // namespace interlock
