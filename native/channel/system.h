// What both ends of the channel need from the operating system.
#pragma once

#include <cstdint>

namespace interlock {

// Nanoseconds on a monotonic clock that all processes share.
uint64_t Now();

// Gives up the processor for about this long, which is less than a second.
void Nap(uint32_t microseconds = 100);

// Starts to fetch the cache line at `address`, which is about to be written.
void PrefetchForWriting(const void* address);

// Tells the processor that this thread is spinning.
void Relax();

// Lets another thread that is ready have this processor. Returns at once if there is none.
void YieldCore();

// Asks the system whether the page at `address` can be read, without touching it.
bool AskIfReadable(const void* address);

}  // namespace interlock
