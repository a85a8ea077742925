// Handles and names that are not what their importer takes them for, and one that is never closed.
#include "common/handle_win32.h"
#include "stage.h"

namespace {

using interlock::Handle;

ID3D12DeviceChild* BufferOrFence(Stage& s) {
  return s.faulty ? static_cast<ID3D12DeviceChild*>(s.NewBuffer()) : s.NewFence("fence");
}

CASE(vulkan_imports_buffer) {
  const Handle handle(s.Export(BufferOrFence(s)));
  EXPECT((s.Import(s.NewSemaphore(kTimeline), handle.Get()) == VK_SUCCESS) != s.faulty);
}

CASE(vulkan_imports_as_opaque) {
  const Handle handle(s.Export(s.NewFence("fence")));
  s.Import(s.NewSemaphore(kTimeline), handle.Get(), nullptr, s.Pick(kOpaqueType, kFenceType));
}

CASE(vulkan_imports_name_as_opaque) {
  const Handle handle(s.Export(s.NewFence("fence"), s.SystemName().c_str()));
  s.Import(s.NewSemaphore(kTimeline), nullptr, s.SystemName().c_str(), s.Pick(kOpaqueType, kFenceType));
}

// A macro, so that each case has a call site of its own.
#define OPEN(handle)            \
  ID3D12Fence* fence = nullptr; \
  EXPECT(s.Device()->OpenSharedHandle(handle, IID_ID3D12Fence, Out(fence)) == s.Pick(E_INVALIDARG, S_OK))

CASE(opens_buffer) {
  const Handle handle(s.Export(BufferOrFence(s)));
  OPEN(handle.Get());
}

CASE(opens_closed_handle) {
  HANDLE handle = s.Export(s.NewFence("fence"));
  if (s.faulty) CloseHandle(handle);
  OPEN(handle);
  if (!s.faulty) CloseHandle(handle);
}

CASE(opens_process) {
  const Handle handle(s.faulty ? OpenProcess(SYNCHRONIZE, FALSE, GetCurrentProcessId())
                               : s.Export(s.NewFence("fence")));
  OPEN(handle.Get());
}

CASE(opens_opaque_semaphore) {
  const auto type = s.Pick(kOpaqueType, kFenceType);
  const Handle handle(s.Export(s.NewSemaphore(kTimeline, type), type));
  OPEN(handle.Get());
}

// To try a name until the other side has made it is no fault.
CASE(opens_missing_name) {
  HANDLE handle = nullptr;
  EXPECT(s.Device()->OpenSharedHandleByName(s.SystemName().c_str(), GENERIC_ALL, &handle) == E_INVALIDARG);
}

CASE(leaks_handle) {
  HANDLE handle = s.Export(s.NewFence("fence"));
  if (!s.faulty) CloseHandle(handle);
}

CASE(leaks_handle_from_name) {
  const Handle first(s.Export(s.NewFence("fence"), s.SystemName().c_str()));
  HANDLE handle = nullptr;
  OK(s.Device()->OpenSharedHandleByName(s.SystemName().c_str(), GENERIC_ALL, &handle));
  if (!s.faulty) CloseHandle(handle);
}

}  // namespace
