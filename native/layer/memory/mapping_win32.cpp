#include <windows.h>

#include "layer/memory/handles.h"

namespace interlock::memory {

bool IsMapped(const void* start, size_t size) {
  const auto* next = static_cast<const char*>(start);
  for (size_t left = size;;) {
    MEMORY_BASIC_INFORMATION region;
    if (VirtualQuery(next, &region, sizeof region) == 0 || region.State != MEM_COMMIT) return false;
    const size_t rest = region.RegionSize - static_cast<size_t>(next - static_cast<const char*>(region.BaseAddress));
    if (rest >= left) return true;
    next += rest;
    left -= rest;
  }
}

}  // namespace interlock::memory
