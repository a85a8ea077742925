#include "channel/system.h"
#include "common/handle_win32.h"

namespace interlock {
namespace {

constexpr uint64_t kSecond = 1'000'000'000;

uint64_t TicksPerSecond() {
  LARGE_INTEGER frequency;
  QueryPerformanceFrequency(&frequency);
  return static_cast<uint64_t>(frequency.QuadPart);
}

const uint64_t kTicksPerSecond = TicksPerSecond();

}  // namespace

uint64_t Now() {
  constexpr uint64_t kUsualTicksPerSecond = 10'000'000;
  LARGE_INTEGER counter;
  QueryPerformanceCounter(&counter);
  const auto ticks = static_cast<uint64_t>(counter.QuadPart);
  // Every call is stamped, so the usual case is spared the divisions.
  if (kTicksPerSecond == kUsualTicksPerSecond) return ticks * (kSecond / kUsualTicksPerSecond);
  return ticks / kTicksPerSecond * kSecond + ticks % kTicksPerSecond * kSecond / kTicksPerSecond;
}

// Sleep(1) lasts until the next clock interrupt, up to 16 ms away. Windows 10 has had finer timers since 1803.
void Nap(uint32_t microseconds) {
  constexpr DWORD kHighResolution = 2;  // CREATE_WAITABLE_TIMER_HIGH_RESOLUTION, which older headers lack.
  const Handle timer(CreateWaitableTimerExW(nullptr, nullptr, kHighResolution, SYNCHRONIZE | TIMER_MODIFY_STATE));
  LARGE_INTEGER due;
  due.QuadPart = int64_t{microseconds} * -10;  // From now, in units of 100 ns.
  if (timer && SetWaitableTimer(timer.Get(), &due, 0, nullptr, nullptr, FALSE)) {
    WaitForSingleObject(timer.Get(), INFINITE);
  } else {
    Sleep(1);
  }
}

void PrefetchForWriting(const void* address) { PrefetchForWrite(const_cast<void*>(address)); }

void Relax() { YieldProcessor(); }

void YieldCore() { SwitchToThread(); }

bool AskIfReadable(const void* address) {
  MEMORY_BASIC_INFORMATION region;
  return VirtualQuery(address, &region, sizeof region) != 0 && region.State == MEM_COMMIT &&
         (region.Protect & (PAGE_NOACCESS | PAGE_EXECUTE | PAGE_GUARD)) == 0;
}

}  // namespace interlock
