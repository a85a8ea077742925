// Hands the application's handles to the checker, and decides when a call has to wait for that.
//
// A descriptor travels as a duplicate, so the checker can examine it at leisure, even after the process has died. The
// call waits all the same in two cases: when many descriptors are on their way, and when so many exported ones are open
// that they may be a leak, which the checker has to count as they are now. An NT handle is examined in place.
#pragma once

#include <mutex>
#include <vector>

#include "channel/link.h"

namespace interlock {

class Session;

class Offers {
 public:
  Offers(Session& session, Link& link) : session_(session), link_(link) {}

  // Sends an offerHandle note. It may ask the thread's next record to wait.
  void Make(HandleRole role, HandleKind kind, uint64_t value, LPCWSTR name);

  static void DemandWait();
  // Whether the thread's next record has to wait. It is asked once for each record.
  static bool TakeDemand();

 private:
  void Follow(HandleRole role, int fd);
  void SendClosed();

  Session& session_;
  Link& link_;
  // The sum of the offers' weights. It wraps.
  std::atomic<uint32_t> sent_{0};
  std::mutex mutex_;
  // The numbers that the checker takes for open exports, oldest first.
  std::vector<int> exported_;
};

}  // namespace interlock
