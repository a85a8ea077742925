// Reads the arrays of long host waits again. A driver may read them at any time during the call, so a program that
// changes them meanwhile can wait for something other than what its record says.
#pragma once

#include "addon/transport.h"

namespace interlock {

struct WaitArrays {
  uint32_t thread = 0;
  std::vector<uint64_t> handles;
  // Empty for fences.
  std::vector<uint64_t> values;
};

class WaitReader {
 public:
  // At the end of a round. Gives the waits that were open at the last look too, and so have had their records given
  // out, if their arrays have not been given in this form yet.
  std::vector<WaitArrays> Changes(const SharedMemory& memory, const Connection& connection);

 private:
  struct Seen {
    uint32_t sequence = 0;
    WaitArrays arrays;
  };

  Seen seen_[kOpenWaitCount];
};

}  // namespace interlock
