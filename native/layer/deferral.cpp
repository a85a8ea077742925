#include "layer/deferral.h"

#include "generated/records.h"
#include "layer/call.h"

namespace interlock {

void SendAudience(Session& session, const Callbacks& callbacks, ThreadState& thread) {
  thread.audience = callbacks.Number();
  session.Send<record::audience>(thread.audience);
}

void DeliverLateMessages(Session* session, const Callbacks& callbacks) {
  ThreadState& thread = ThisThread();
  if (session == nullptr || (session->Policy() & kModeMask) != kDeferred || thread.delivering || !callbacks.Any())
    return;
  SendAudience(*session, callbacks, thread);
  const FrameHeader header{0, record::collectMessages::kId, kDelivers | kHasCallback, 0, 0, thread.id, 0, 0, 0};
  for (;;) {
    Encoder record;
    const std::vector<uint8_t> verdict = session->Channel().Ask(record, header);
    if (verdict.empty()) return;
    DeliverVerdict(verdict, callbacks);
  }
}

}  // namespace interlock
