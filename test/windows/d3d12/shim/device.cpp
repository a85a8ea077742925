#include <atomic>
#include <cstring>
#include <mutex>
#include <thread>
#include <vector>

#include "shim.h"

namespace shim {
namespace {

ID3D12DeviceVtbl wine;
ID3D12Device9Vtbl table;
std::atomic<ID3D12Device*> removed{nullptr};

ID3D12Device* Base(ID3D12Device9* device) { return reinterpret_cast<ID3D12Device*>(device); }

HRESULT QueryInterface(ID3D12Device9* self, REFIID id, void** out) {
  const bool later =
      id == IID_ID3D12Device1 || id == IID_ID3D12Device3 || id == IID_ID3D12Device5 || id == IID_ID3D12Device9;
  return wine.QueryInterface(Base(self), later ? IID_ID3D12Device : id, out);
}

HRESULT CreateFence(ID3D12Device9* self, UINT64 value, D3D12_FENCE_FLAGS flags, REFIID id, void** out) {
  const HRESULT result = wine.CreateFence(Base(self), value, D3D12_FENCE_FLAG_NONE, id, out);
  if (SUCCEEDED(result)) AddFence(Base(self), static_cast<ID3D12Fence*>(*out), (flags & D3D12_FENCE_FLAG_SHARED) != 0);
  return result;
}

HRESULT CreateSharedHandle(ID3D12Device9* /*self*/, ID3D12DeviceChild* object, const SECURITY_ATTRIBUTES* attributes,
                           DWORD access, LPCWSTR name, HANDLE* out) {
  return object == nullptr || access != GENERIC_ALL ? E_INVALIDARG : Share(object, attributes, name, out);
}

HRESULT OpenSharedHandle(ID3D12Device9* self, HANDLE handle, REFIID id, void** out) {
  *out = nullptr;
  if (!IsFenceHandle(handle)) return E_INVALIDARG;
  if (id != IID_ID3D12Fence) return E_NOINTERFACE;
  const HRESULT result = CreateFence(self, 0, D3D12_FENCE_FLAG_SHARED, id, out);
  return SUCCEEDED(result) ? Attach(static_cast<ID3D12Fence*>(*out), handle) : result;
}

HRESULT OpenSharedHandleByName(ID3D12Device9* /*self*/, LPCWSTR name, DWORD /*access*/, HANDLE* out) {
  *out = OpenFileMappingW(FILE_MAP_WRITE, FALSE, name);
  return *out != nullptr ? S_OK : E_INVALIDARG;
}

HRESULT GetDeviceRemovedReason(ID3D12Device9* self) {
  return removed == Base(self) ? DXGI_ERROR_DEVICE_REMOVED : wine.GetDeviceRemovedReason(Base(self));
}

void RemoveDevice(ID3D12Device9* self) {
  removed = Base(self);
  ReleaseWaiters(Base(self));
}

HRESULT SetEventOnMultipleFenceCompletion(ID3D12Device9* /*self*/, ID3D12Fence* const* fences, const UINT64* values,
                                          UINT count, D3D12_MULTIPLE_FENCE_WAIT_FLAGS flags, HANDLE event) {
  const UINT needed = flags == D3D12_MULTIPLE_FENCE_WAIT_FLAG_ANY ? 1 : count;
  const auto wait = [=, fences = std::vector(fences, fences + count), values = std::vector(values, values + count)] {
    for (UINT reached = 0; reached < needed; Sleep(1)) {
      reached = 0;
      for (UINT i = 0; i < count; ++i) reached += ValueOf(fences[i]) >= values[i] ? 1 : 0;
    }
    if (event != nullptr) SetEvent(event);
  };
  if (event == nullptr) wait();
  if (event != nullptr) std::thread(wait).detach();
  return S_OK;
}

HRESULT EnqueueMakeResident(ID3D12Device9* /*self*/, D3D12_RESIDENCY_FLAGS /*flags*/, UINT /*count*/,
                            ID3D12Pageable* const* /*objects*/, ID3D12Fence* fence, UINT64 value) {
  return SetValue(fence, value);
}

HRESULT CreateCommandQueue1(ID3D12Device9* self, const D3D12_COMMAND_QUEUE_DESC* description, REFIID /*creator*/,
                            REFIID id, void** out) {
  return wine.CreateCommandQueue(Base(self), description, id, out);
}

}  // namespace

void Extend(ID3D12Device* device) {
  static std::once_flag filled;
  std::call_once(filled, [device] {
    wine = *device->lpVtbl;
    std::memcpy(&table, &wine, sizeof wine);
    table.QueryInterface = QueryInterface;
    table.CreateFence = CreateFence;
    table.CreateSharedHandle = CreateSharedHandle;
    table.OpenSharedHandle = OpenSharedHandle;
    table.OpenSharedHandleByName = OpenSharedHandleByName;
    table.GetDeviceRemovedReason = GetDeviceRemovedReason;
    table.RemoveDevice = RemoveDevice;
    table.SetEventOnMultipleFenceCompletion = SetEventOnMultipleFenceCompletion;
    table.EnqueueMakeResident = EnqueueMakeResident;
    table.CreateCommandQueue1 = CreateCommandQueue1;
  });
  device->lpVtbl = reinterpret_cast<ID3D12DeviceVtbl*>(&table);
}

}  // namespace shim
