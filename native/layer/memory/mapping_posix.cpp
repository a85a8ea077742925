#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>

#include "layer/memory/handles.h"

namespace interlock::memory {

// With MS_ASYNC, msync does nothing but look the range up.
bool IsMapped(const void* start, size_t size) {
  const auto page = static_cast<uintptr_t>(sysconf(_SC_PAGESIZE));
  const auto first = reinterpret_cast<uintptr_t>(start);
  if (size > UINTPTR_MAX - page || first > UINTPTR_MAX - page - size) return false;
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the page's start is only ever an argument to the system
  return msync(reinterpret_cast<void*>(first - first % page), size + first % page, MS_ASYNC) == 0 || errno != ENOMEM;
}

}  // namespace interlock::memory
