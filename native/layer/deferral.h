// Deferred mode. A call does not wait for its verdict, so the checker keeps what it has to say about it. It counts such
// late messages in the shared memory. A thread that sees the count change lets its next call wait, and gets its own
// messages with that verdict.
#pragma once

#include <iterator>
#include <utility>

#include "layer/callbacks.h"
#include "layer/session.h"

namespace interlock {

// Tells the checker which callbacks hear of this thread's calls from now on.
void SendAudience(Session& session, const Callbacks& callbacks, ThreadState& thread);

// Readies the thread for a call that `callbacks` hear of. True if the checker may have late messages for the two.
inline bool MayHaveLateMessages(Session& session, const Callbacks& callbacks, ThreadState& thread) {
  if (thread.audience != callbacks.Number()) SendAudience(session, callbacks, thread);
  const uint32_t count = session.LateMessages();
  return std::exchange(thread.late_messages[callbacks.Number() % std::size(thread.late_messages)], count) != count;
}

// Waits until all calls so far have been checked, and gives `callbacks` the late messages of every thread. It does
// nothing in the other modes.
void DeliverLateMessages(Session* session, const Callbacks& callbacks);

}  // namespace interlock
