// The library's side of include/vk_interlock.h, where that depends on the platform.
#pragma once

#include <optional>

#include "generated/vulkan.h"

namespace interlock::header {

// Nothing for a value that the system cannot examine: an NvSci object, or a global handle of Direct3D.
std::optional<HandleKind> KindOf(uint64_t handle);

// errno, or the last error of Win32.
uint32_t SystemError();
void SetSystemError(uint32_t error);

// Carries out interlock_watch_d3d12. `device` may be anything.
void WatchDevice(const void* site, void* device);

}  // namespace interlock::header
