#include <map>
#include <mutex>
#include <thread>

#include "common/handle_win32.h"
#include "d3d12/thunks.h"
#include "emulation/sharing.h"
#include "shim.h"

namespace shim {
namespace {

using interlock::Handle;
using interlock::emulation::SharedState;

struct Fence {
  ID3D12Device* device;
  bool shareable;
  SharedState* shared = nullptr;
  // Not kept for a named fence, whose name has to end with the program's last handle.
  Handle section{};
  // The value that both had when they were last compared.
  UINT64 agreed = 0;
};

// Never freed, as the thread runs until the process ends.
std::mutex& mutex = *new std::mutex;
std::map<ID3D12Fence*, Fence>& fences = *new std::map<ID3D12Fence*, Fence>;
ID3D12FenceVtbl wine;

void Compare(ID3D12Fence* object, Fence& fence) {
  if (fence.shared == nullptr) return;
  const UINT64 own = wine.GetCompletedValue(object);
  uint64_t shared = fence.shared->value;
  if (own != fence.agreed && (shared == fence.agreed || own > shared)) {
    if (fence.shared->value.compare_exchange_strong(shared, own)) fence.agreed = own;
  } else if (shared != fence.agreed) {
    wine.Signal(object, fence.agreed = shared);
  }
}

void CompareAll() {
  const std::lock_guard lock(mutex);
  for (auto& [object, fence] : fences) Compare(object, fence);
}

void Link(ID3D12Fence* object, Fence& fence, SharedState* shared) {
  static std::once_flag started;
  std::call_once(started, [] {
    std::thread([] {
      for (;; Sleep(2)) CompareAll();
    }).detach();
  });
  fence.shared = shared;
  wine.Signal(object, fence.agreed = shared->value);
}

SharedState* View(HANDLE section) {
  return static_cast<SharedState*>(MapViewOfFile(section, FILE_MAP_WRITE, 0, 0, sizeof(SharedState)));
}

HRESULT SetEventOnCompletion(ID3D12Fence* object, UINT64 value, HANDLE event) {
  const HRESULT result = wine.SetEventOnCompletion(object, value, event);
  // Whoever has seen a value may count on Vulkan to see it too.
  CompareAll();
  return result;
}

ULONG Release(ID3D12Fence* object) {
  const std::lock_guard lock(mutex);
  Fence& fence = fences.at(object);
  Compare(object, fence);
  const ULONG left = wine.Release(object);
  if (left > 0) return left;
  if (fence.shared != nullptr) UnmapViewOfFile(fence.shared);
  fences.erase(object);
  return 0;
}

}  // namespace

UINT64 ValueOf(ID3D12Fence* object) {
  const std::lock_guard lock(mutex);
  Fence& fence = fences.at(object);
  Compare(object, fence);
  return fence.shared != nullptr ? fence.agreed : wine.GetCompletedValue(object);
}

HRESULT SetValue(ID3D12Fence* object, UINT64 value) {
  const std::lock_guard lock(mutex);
  Fence& fence = fences.at(object);
  if (fence.shared != nullptr) fence.shared->value = fence.agreed = value;
  return wine.Signal(object, value);
}

void AddFence(ID3D12Device* device, ID3D12Fence* fence, bool shareable) {
  const std::lock_guard lock(mutex);
  // Wine knows its fences by the address of their table, so that is changed in place.
  if (wine.Signal == nullptr) {
    auto* table = const_cast<ID3D12FenceVtbl*>(fence->lpVtbl);
    wine = *table;
    interlock::d3d12::Overwrite(&table->GetCompletedValue, &ValueOf);
    interlock::d3d12::Overwrite(&table->Signal, &SetValue);
    interlock::d3d12::Overwrite(&table->SetEventOnCompletion, &SetEventOnCompletion);
    interlock::d3d12::Overwrite(&table->Release, &Release);
  }
  fences.emplace(fence, Fence{device, shareable});
}

HRESULT Share(void* object, const SECURITY_ATTRIBUTES* attributes, LPCWSTR name, HANDLE* out) {
  const std::lock_guard lock(mutex);
  const auto found = fences.find(static_cast<ID3D12Fence*>(object));
  Fence* fence = found != fences.end() ? &found->second : nullptr;
  if (fence != nullptr && !fence->shareable) return E_INVALIDARG;
  if (fence != nullptr && fence->shared != nullptr) {
    // A section cannot be given a name later, or be found again without a handle.
    if (name != nullptr || !fence->section) return E_NOTIMPL;
    const bool inheritable = attributes != nullptr && attributes->bInheritHandle;
    *out = interlock::Duplicate(GetCurrentProcess(), fence->section.Get(), inheritable).Release();
    return S_OK;
  }
  SetLastError(ERROR_SUCCESS);
  Handle section(CreateFileMappingW(INVALID_HANDLE_VALUE, const_cast<SECURITY_ATTRIBUTES*>(attributes), PAGE_READWRITE,
                                    0, sizeof(SharedState), name));
  if (GetLastError() == ERROR_ALREADY_EXISTS) return DXGI_ERROR_NAME_ALREADY_EXISTS;
  if (fence != nullptr) {
    using namespace interlock::emulation;
    SharedState* shared = View(section.Get());
    shared->id = uint64_t{GetCurrentProcessId()} << 48U ^ reinterpret_cast<uintptr_t>(object);
    PayloadInfo{ObjectKind::kTimeline, kD3D12Fence, wine.GetCompletedValue(found->first), name}.Initialize(*shared);
    if (name == nullptr) fence->section = interlock::Duplicate(GetCurrentProcess(), section.Get());
    Link(found->first, *fence, shared);
  }
  *out = section.Release();
  return S_OK;
}

bool IsFenceHandle(HANDLE handle) {
  const SharedState* shared = View(handle);
  if (shared == nullptr) return false;
  const bool is_fence =
      shared->magic == SharedState::kMagic && (shared->types & interlock::emulation::kD3D12Fence) != 0;
  UnmapViewOfFile(shared);
  return is_fence;
}

HRESULT Attach(ID3D12Fence* fence, HANDLE handle) {
  const std::lock_guard lock(mutex);
  Link(fence, fences.at(fence), View(handle));
  return S_OK;
}

void ReleaseWaiters(ID3D12Device* device) {
  const std::lock_guard lock(mutex);
  for (auto& [object, fence] : fences) {
    if (fence.device != device) continue;
    wine.Signal(object, UINT64_MAX);
    Compare(object, fence);
  }
}

}  // namespace shim
