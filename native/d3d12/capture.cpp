#include "d3d12/capture.h"

#include <mutex>
#include <set>

namespace interlock::d3d12 {
namespace {

bool TryPatch(void** slot, const ThunkSet& thunks) {
  // Never freed: other threads may make objects while the process exits.
  static auto& mutex = *new std::mutex;
  static auto& patched = *new std::set<void**>;
  const std::lock_guard<std::mutex> lock(mutex);
  void* const current = *slot;
  // Another tool has chained to our thunk, unless the original is back because its library was loaded again.
  if (thunks.is_thunk(current) || (!patched.insert(slot).second && !thunks.is_original(current))) return true;
  void* const thunk = thunks.thunk_for(current);
  return thunk != nullptr && Overwrite(slot, thunk);
}

}  // namespace

void PatchSlot(void** slot, const ThunkSet& thunks) {
  if (thunks.is_thunk(*slot) || TryPatch(slot, thunks)) return;
  Unobserved(os::ExecutablePath().c_str(), "the vtable of one of its objects cannot be patched");
}

void Unobserved(const char* program, const char* reason) {
  const KeepLastError error;
  Session* session = Session::Open();
  if (session != nullptr && session->Checks()) session->Send<record::d3d12Unobserved>(program, reason);
}

}  // namespace interlock::d3d12
