// The layer's end of the control connection, with the memory that it shares.
#pragma once

#include "channel/layout.h"
#include "generated/vulkan.h"

namespace interlock {

// The exit status of a check that is incomplete.
inline constexpr int kUncheckedStatus = 2;

class Link {
 public:
  virtual ~Link() = default;

  virtual SharedMemory& Memory() = 0;
  // Whether the checker still holds the other end.
  virtual bool IsOpen() = 0;
  // Ends the checker's sleep.
  virtual void Wake() = 0;
  // Sleeps while the slot with this index is in the state kSleeping. It may return early.
  virtual void SleepOn(uint32_t slot, uint32_t milliseconds) = 0;
  // Lets the checker reach a handle of this process. The result goes into the `detail` of the offerHandle note.
  virtual uint32_t Offer(HandleKind kind, uint64_t value) = 0;
  // Whether an offer takes a duplicate along. Otherwise the handle has to stay open until it has been examined.
  virtual bool SendsDuplicates() const { return false; }
  // Ends the connection, and waits for a checker of our own to write its reports and exit. Gives its exit status,
  // or kUncheckedStatus if that is not known.
  virtual int Finish(uint32_t milliseconds) = 0;
  // Ends the connection at once. Other threads may still be using the link.
  virtual void HangUp() = 0;
};

}  // namespace interlock
