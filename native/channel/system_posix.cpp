#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <ctime>

#include "channel/system.h"

namespace interlock {

uint64_t Now() {
  timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return static_cast<uint64_t>(now.tv_sec) * 1'000'000'000 + static_cast<uint64_t>(now.tv_nsec);
}

void Nap(uint32_t microseconds) {
  const timespec duration{0, int64_t{microseconds} * 1000};
  nanosleep(&duration, nullptr);
}

void PrefetchForWriting(const void* address) {
#if defined(__x86_64__)
  // The builtin asks only to read, unless the whole build is for a newer processor. Older ones ignore this instruction.
  asm volatile("prefetchw (%0)" : : "r"(address));
#else
  __builtin_prefetch(address, 1);
#endif
}

void Relax() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("yield");
#endif
}

void YieldCore() { sched_yield(); }

// The kernel copies in the signal set before it rejects the operation, so this changes nothing, and fails with EFAULT
// exactly when the memory is unreadable. Unlike process_vm_readv, no sandbox forbids it.
bool AskIfReadable(const void* address) {
  constexpr int kNoSuchOperation = -1;
  constexpr size_t kKernelSetSize = 8;
  const int saved = errno;
  const bool readable =
      address != nullptr &&
      (syscall(SYS_rt_sigprocmask, kNoSuchOperation, address, nullptr, kKernelSetSize) == 0 || errno != EFAULT);
  errno = saved;
  return readable;
}

}  // namespace interlock
