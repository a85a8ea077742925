#include "d3d12/watch.h"
#include "layer/header.h"

#include <windows.h>

namespace interlock::header {

uint32_t SystemError() { return GetLastError(); }

void SetSystemError(uint32_t error) { SetLastError(error); }

// A process has at most 2^24 handles, whose values are multiples of 4. Global handles lie higher.
std::optional<HandleKind> KindOf(uint64_t handle) {
  return handle != 0 && handle % 4 == 0 && handle < uint64_t{4} << 24U ? std::optional(HANDLE_NT) : std::nullopt;
}

void WatchDevice(const void* site, void* device) { d3d12::Watch(device, site); }

}  // namespace interlock::header
