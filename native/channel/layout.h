// The memory that one application process shares with the checker.
//
// The promise: every record that the layer has published reaches the checker whole and in order, also when the
// application dies a moment later. Nothing is dropped: a full ring makes the application wait.
//
//   application (layer)                                    checker (addon)
//     Writer ── frames ──▶ [ ring: a stream of bytes ] ──▶ Reader
//            ◀─ verdict ── [ slot, one a waiting call ] ◀──
//
// A *frame* is a FrameHeader and a record's words. The ring is a stream, so a frame may wrap, and may be larger than
// the ring. A frame that names a *slot* belongs to a thread that is waiting there for its *verdict*.
//
// The checker copies bytes out before it looks at them, and trusts none. Each field names its writer.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

namespace interlock {

// Raise this with any change to this file, or to the records that the layer can send.
inline constexpr uint32_t kChannelVersion = 2;
inline constexpr uint32_t kChannelMagic = 0x54494b56;  // "VKIT"

inline constexpr size_t kRingSize = size_t{2} << 20U;
inline constexpr size_t kMaxFrameSize = size_t{64} << 20U;
inline constexpr uint32_t kSlotCount = 32;
inline constexpr uint32_t kOpenWaitCount = 32;
inline constexpr size_t kVerdictSize = (size_t{32} << 10U) - 8;
inline constexpr size_t kMaxRecordTypes = 256;

// The first message on the control connection. It stays the same in every version.
struct Hello {
  uint32_t magic = kChannelMagic;
  uint32_t version = kChannelVersion;
};

enum FrameFlags : uint8_t {
  // The call's result and output, where otherwise the frame holds its arguments.
  kReturn = 1,
  // The layer will act on the verdict: call callbacks, break, or skip the call.
  kDelivers = 2,
  // The application has a debug callback for this call.
  kHasCallback = 4,
  // On a return: the driver was never called.
  kSkipped = 8,
  // Deferred mode. Unless the frame has kDelivers too, what there is to say about it is kept for a later verdict.
  kDefers = 16,
};

struct FrameHeader {
  uint32_t size;  // In bytes, with this header. A multiple of 4.
  uint16_t record;
  uint8_t flags;
  uint8_t slot;      // From 1, or 0 if nobody waits.
  uint32_t process;  // Filled in by the addon.
  uint32_t thread;
  uint32_t time_low;  // Nanoseconds on the system's monotonic clock.
  uint32_t time_high;
  uint32_t detail;  // A call's site, a return's VkResult, or the ticket of an offered handle.

  uint64_t Time() const { return uint64_t{time_high} << 32U | time_low; }
  void SetTime(uint64_t time) {
    time_low = static_cast<uint32_t>(time);
    time_high = static_cast<uint32_t>(time >> 32U);
  }
};
static_assert(sizeof(FrameHeader) == 28);

// The tickets that stand for no handle in transit.
inline constexpr uint32_t kNoTicket = 0;
inline constexpr uint32_t kNotOpenTicket = UINT32_MAX;

// What an offer adds to the backlog. A descriptor on its way keeps its allocation alive, so few of memory may be.
constexpr uint32_t OfferWeight(uint32_t ticket, bool of_memory) {
  if (ticket == kNoTicket || ticket == kNotOpenTicket) return 0;
  return of_memory ? 16 : 1;
}

enum Policy : uint32_t {
  kAuto = 0,
  kBlock = 1,
  kStream = 2,
  kDeferred = 3,
  kModeMask = 3,
  kStacks = 4,
  kNoCommands = 8
};

// Bindings for other languages make all their calls from one site, so the command counts too. Where two pairs share an
// index, a call waits that need not.
inline constexpr size_t kSiteIndices = 16384;
constexpr size_t SiteIndex(uint32_t site, uint32_t record) { return (size_t{site} * 257 + record) % kSiteIndices; }

struct alignas(64) Slot {
  enum State : uint32_t { kAnswered, kSpinning, kSleeping };
  // The layer stores kSpinning before it publishes the frame, and may move on to kSleeping (release) after that. The
  // checker exchanges in kAnswered (release, paired with the layer's acquire), and wakes the thread if it took out
  // kSleeping.
  std::atomic<uint32_t> state;
  uint32_t size;                  // Checker.
  uint8_t verdict[kVerdictSize];  // Checker.
};

// Where the arrays of a host wait lie, so that the checker can read them again while the wait lasts.
struct alignas(64) OpenWait {
  // Layer. The waiting thread, or 0 while the entry is free. A thread claims it (acquire) and gives it up (release).
  std::atomic<uint32_t> thread;
  // Layer, release. It is odd while the members below belong to a wait that is in the driver.
  std::atomic<uint32_t> sequence;
  // Layer, relaxed. The addresses are the application's. A wait for fences has no values.
  std::atomic<uint32_t> count;
  std::atomic<uint64_t> handles;
  std::atomic<uint64_t> values;
};

struct SharedMemory {
  // Layer. The bytes published so far: release, paired with the checker's acquire.
  alignas(128) std::atomic<uint64_t> head;
  // Layer, after `head`. It counts the times that a thread has needed the checker at once. The checker spins on this,
  // and so leaves the frames that nobody waits on for its next round.
  std::atomic<uint32_t> calls_for_attention;
  // Checker. The bytes copied out so far: release, paired with the layer's acquire.
  alignas(128) std::atomic<uint64_t> tail;
  // Checker, relaxed. It changes for as long as the checker makes progress.
  std::atomic<uint32_t> heartbeat;
  // Checker, relaxed. The whole MiB in the largest frame that it has had. The heartbeat rests during each frame.
  std::atomic<uint32_t> largest_frame;
  // Checker, relaxed. The sum of OfferWeight over the descriptors that it has examined. It wraps.
  std::atomic<uint32_t> offers_examined;
  // Set by the checker before it sleeps, and taken by the thread that wakes it. Each side writes its own word and then
  // reads the other's (this and `calls_for_attention`), sequentially consistent, so one of them always notices.
  alignas(128) std::atomic<uint32_t> sleeping;
  // Layer, relaxed. It has given up on the checker, and later calls went unchecked.
  std::atomic<uint32_t> abandoned;
  // The child of a fork, relaxed. It has made calls on its parent's objects, which went unchecked.
  std::atomic<uint32_t> used_by_child;
  // Checker, relaxed, after the layer has put in what the environment says.
  alignas(128) std::atomic<uint32_t> policy;
  // Checker, relaxed. By record number: no rule looks at this command, so waiting for its verdict is pointless.
  std::atomic<uint8_t> unjudged[kMaxRecordTypes];
  // Checker, relaxed. A sync descriptor that some process has exported may still be unsignalled.
  std::atomic<uint32_t> descriptors_pending;
  // Checker, relaxed. It changes whenever a late message has been kept for some thread.
  std::atomic<uint32_t> late_messages;
  Slot slots[kSlotCount];
  // Checker, relaxed. By SiteIndex: a call from there has had a finding, so it waits in deferred mode too.
  std::atomic<uint8_t> blocking_sites[kSiteIndices];
  OpenWait waits[kOpenWaitCount];
  alignas(128) uint8_t ring[kRingSize];
};
static_assert(std::atomic<uint64_t>::is_always_lock_free);
static_assert(sizeof(Slot) == 32768 && offsetof(SharedMemory, slots) == 704);
static_assert(sizeof(SharedMemory) ==
              768 + kSlotCount * sizeof(Slot) + kSiteIndices + kOpenWaitCount * sizeof(OpenWait) + kRingSize);

}  // namespace interlock
