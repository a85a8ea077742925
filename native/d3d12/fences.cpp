// The hooks of fences and queues, and of the debug names of all objects.
#include "common/handle_win32.h"
#include "d3d12/capture.h"

namespace interlock::d3d12 {
namespace {

// As a removed device's fences read, this proves nothing.
constexpr uint64_t kUnknownValue = UINT64_MAX;

uint64_t CompletedValueOf(const Observation& seen, void* fence) {
  return seen.IsChecked() && IsReadable(fence, sizeof fence) ? Invoke<fence::GetCompletedValue>(fence) : kUnknownValue;
}

HRESULT RemovalOf(ID3D12Fence* fence) {
  void* device = nullptr;
  if (FAILED(Invoke<fence::GetDevice>(fence, kID3D12Device, &device))) return S_OK;
  const HRESULT reason = Invoke<device::GetDeviceRemovedReason>(device);
  Invoke<unknown::Release>(device);
  return reason;
}

UINT64 GetCompletedValue(fence::GetCompletedValue::Function* next, const void* caller, ID3D12Fence* self) {
  Observation seen(caller);
  seen.Begin<record::ID3D12Fence_GetCompletedValue>(IdOf(self), Output());
  const UINT64 value = seen.Forward([&] { return next(self); });
  // The method has no result of its own, so its record gets the device's.
  seen.End(value == kUnknownValue && seen.IsChecked() ? RemovalOf(self) : S_OK, value);
  return value;
}

HRESULT SetEventOnCompletion(fence::SetEventOnCompletion::Function* next, const void* caller, ID3D12Fence* self,
                             UINT64 value, HANDLE event) {
  Observation seen(caller);
  seen.Begin<record::ID3D12Fence_SetEventOnCompletion>(IdOf(self), value, IdOf(event));
  return seen.End(seen.Forward([&] { return next(self, value, event); }));
}

HRESULT SignalFromHost(fence::Signal::Function* next, const void* caller, ID3D12Fence* self, UINT64 value) {
  Observation seen(caller);
  seen.Begin<record::ID3D12Fence_Signal>(IdOf(self), value, CompletedValueOf(seen, self));
  return seen.End(seen.Forward([&] { return next(self, value); }));
}

HRESULT Signal(queue::Signal::Function* next, const void* caller, ID3D12CommandQueue* self, ID3D12Fence* fence,
               UINT64 value) {
  Observation seen(caller);
  seen.Begin<record::ID3D12CommandQueue_Signal>(IdOf(self), IdOf(fence), value, CompletedValueOf(seen, fence));
  return seen.End(seen.Forward([&] { return next(self, fence, value); }));
}

HRESULT Wait(queue::Wait::Function* next, const void* caller, ID3D12CommandQueue* self, ID3D12Fence* fence,
             UINT64 value) {
  Observation seen(caller);
  seen.Begin<record::ID3D12CommandQueue_Wait>(IdOf(self), IdOf(fence), value);
  return seen.End(seen.Forward([&] { return next(self, fence, value); }));
}

// Only the last release is recorded, and before it happens: afterwards another thread's new object could have the
// address. Of two releases at once neither may look like the last, and the checker then learns it from that address.
bool IsLastRelease(const Observation& seen, unknown::Release::Function* release, IUnknown* self) {
  if (!seen.IsChecked()) return false;
  Invoke<unknown::AddRef>(self);
  return release(self) == 1;
}

ULONG ReleaseFence(unknown::Release::Function* next, const void* caller, IUnknown* self) {
  Observation seen(caller);
  if (IsLastRelease(seen, next, self)) {
    seen.Begin<record::ID3D12Fence_Release>(IdOf(self), CompletedValueOf(seen, self));
  }
  const ULONG left = seen.Forward([&] { return next(self); });
  seen.End(S_OK);
  return left;
}

ULONG ReleaseQueue(unknown::Release::Function* next, const void* caller, IUnknown* self) {
  Observation seen(caller);
  if (IsLastRelease(seen, next, self)) seen.Begin<record::ID3D12CommandQueue_Release>(IdOf(self));
  const ULONG left = seen.Forward([&] { return next(self); });
  seen.End(S_OK);
  return left;
}

HRESULT SetName(object::SetName::Function* next, const void* caller, ID3D12Object* self, LPCWSTR name) {
  Observation seen(caller);
  seen.Begin<record::ID3D12Object_SetName>(IdOf(self), name);
  return seen.End(seen.Forward([&] { return next(self, name); }));
}

// A name that is given as private data need not end in a zero.
std::wstring NameIn(const void* data, UINT size, bool wide) {
  size = std::min(size, Encoder::kMaxTextLength);
  if (data == nullptr || !IsReadable(data, size)) return L"";
  if (wide) return {static_cast<const wchar_t*>(data), size / sizeof(wchar_t)};
  return Widen({static_cast<const char*>(data), size});
}

HRESULT SetPrivateData(object::SetPrivateData::Function* next, const void* caller, ID3D12Object* self, const GUID& id,
                       UINT size, const void* data) {
  Observation seen(caller);
  if (seen.IsChecked() && (id == kD3DDebugObjectName || id == kD3DDebugObjectNameW)) {
    seen.Begin<record::ID3D12Object_SetName>(IdOf(self), NameIn(data, size, id == kD3DDebugObjectNameW).c_str());
  }
  return seen.End(seen.Forward([&] { return next(self, id, size, data); }));
}

}  // namespace

void PatchNames(void* object) {
  Patch<object::SetName, SetName>(object);
  Patch<object::SetPrivateData, SetPrivateData>(object);
}

void* AdoptFence(void* object) {
  void* const fence = InterfaceOf(object, kID3D12Fence);
  if (fence == nullptr) return nullptr;
  for (void* each : {fence, InterfaceOf(object, kID3D12Fence1)}) {
    PatchNames(each);
    Patch<unknown::Release, ReleaseFence>(each);
    Patch<fence::GetCompletedValue, GetCompletedValue>(each);
    Patch<fence::SetEventOnCompletion, SetEventOnCompletion>(each);
    Patch<fence::Signal, SignalFromHost>(each);
  }
  return fence;
}

void* AdoptQueue(void* object) {
  void* const queue = InterfaceOf(object, kID3D12CommandQueue);
  PatchNames(queue);
  Patch<unknown::Release, ReleaseQueue>(queue);
  Patch<queue::Signal, Signal>(queue);
  Patch<queue::Wait, Wait>(queue);
  return queue;
}

}  // namespace interlock::d3d12
