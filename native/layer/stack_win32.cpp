#include "layer/os.h"
#include "layer/os_win32.h"

namespace interlock::os {

CodePlace Locate(const void* address) {
  HMODULE module = ModuleHolding(address);
  if (module == nullptr) return {};
  // A module's handle is the address that it was loaded at.
  return {ModulePath(module), reinterpret_cast<uintptr_t>(address) - reinterpret_cast<uintptr_t>(module)};
}

// A few frames at a time, as most walks end at the first one that is the application's.
void WalkStack(bool (*visit)(const void* address, void* context), void* context) {
  constexpr DWORD kFramesAtOnce = 12;
  void* frames[kFramesAtOnce];
  for (DWORD skipped = 0, count = kFramesAtOnce; count == kFramesAtOnce; skipped += count) {
    count = RtlCaptureStackBackTrace(skipped, kFramesAtOnce, frames, nullptr);
    for (DWORD i = 0; i < count; ++i) {
      if (!visit(frames[i], context)) return;
    }
  }
}

}  // namespace interlock::os
