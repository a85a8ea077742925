#include "layer/header.h"

#include <cerrno>

namespace interlock::header {

uint32_t SystemError() { return static_cast<uint32_t>(errno); }

void SetSystemError(uint32_t error) { errno = static_cast<int>(error); }

// No program is loaded below 4 MiB, and no process has that many descriptors open. Small negative numbers are what a
// failed call leaves in a descriptor's place.
std::optional<HandleKind> KindOf(uint64_t handle) {
  constexpr int64_t kLowestAddress = int64_t{4} << 20U;
  const auto number = static_cast<int64_t>(handle);
  return number > -kLowestAddress && number < kLowestAddress ? std::optional(HANDLE_OPAQUE_FD) : std::nullopt;
}

// There is no Direct3D 12 to observe here.
void WatchDevice(const void* /*site*/, void* /*device*/) {}

}  // namespace interlock::header
