// The ways into a program, and what the observer must not do to it.
#include <cstdio>

#include "common/handle_win32.h"
#include "d3d12/modules.h"
#include "stage.h"
#include "vk_interlock.h"

namespace {

using interlock::FindFunction;
using interlock::Handle;

// A fault that needs neither Vulkan nor the shim, and so shows whether a device is observed.
void ReleaseTooSoon(Stage& s, ID3D12Device* device) {
  const D3D12_COMMAND_QUEUE_DESC description = {D3D12_COMMAND_LIST_TYPE_DIRECT};
  ID3D12CommandQueue* queue = nullptr;
  OK(device->CreateCommandQueue(&description, IID_ID3D12CommandQueue, Out(queue)));
  ID3D12Fence* fence = s.NewFence("fence", device);
  OK(queue->Signal(fence, 1));
  Await(fence, 1);
  OK(queue->Wait(fence, s.Pick(2, 1)));
  fence->Release();
}

CASE(device_by_import) { ReleaseTooSoon(s, s.Device()); }

CASE(device_by_lookup) {
  ID3D12Device* device = nullptr;
  auto* create = FindFunction<decltype(D3D12CreateDevice)>(L"d3d12.dll", "D3D12CreateDevice");
  OK(create(nullptr, D3D_FEATURE_LEVEL_11_0, IID_ID3D12Device, Out(device)));
  ReleaseTooSoon(s, device);
}

CASE(device_by_factory) {
  ID3D12SDKConfiguration1* configuration = nullptr;
  auto* get = FindFunction<decltype(D3D12GetInterface)>(L"d3d12.dll", "D3D12GetInterface");
  OK(get(CLSID_D3D12SDKConfiguration, IID_ID3D12SDKConfiguration1, Out(configuration)));
  ID3D12DeviceFactory* factory = nullptr;
  OK(configuration->CreateDeviceFactory(D3D12_SDK_VERSION, ".\\", IID_ID3D12DeviceFactory, Out(factory)));
  ID3D12Device* device = nullptr;
  OK(factory->CreateDevice(nullptr, D3D_FEATURE_LEVEL_11_0, IID_ID3D12Device, Out(device)));
  ReleaseTooSoon(s, device);
}

CASE(watches_no_device) {
  uint64_t zeros[8] = {};
  interlock_watch_d3d12(s.Pick<void*>(nullptr, s.Device()));
  interlock_watch_d3d12(s.Pick<void*>(zeros, s.Device()));
  interlock_watch_d3d12(s.Pick<void*>(s.NewFence(), s.Device()));
}

// Prints what each call gives and leaves behind, for a comparison with a run that has no observer.
CASE(prints_results) {
#define SHOW(call)                                                                  \
  {                                                                                 \
    SetLastError(12345);                                                            \
    const auto result = static_cast<unsigned long long>(call);                      \
    std::printf("result %s: %llx, and error %lu\n", #call, result, GetLastError()); \
  }
  ID3D12Device* device = s.Device();
  ID3D12CommandQueue* queue = s.Queue();
  ID3D12Fence* fence = nullptr;
  ID3D12Fence* opened = nullptr;
  HANDLE handle = nullptr;
  SHOW(device->CreateFence(3, D3D12_FENCE_FLAG_NONE, IID_ID3D12Device, Out(fence)));
  SHOW(device->CreateFence(3, D3D12_FENCE_FLAG_NONE, IID_ID3D12Fence, Out(fence)));
  SHOW(device->CreateSharedHandle(fence, nullptr, GENERIC_ALL, nullptr, &handle));
  SHOW(device->CreateSharedHandle(nullptr, nullptr, GENERIC_ALL, nullptr, &handle));
  SHOW(device->OpenSharedHandle(nullptr, IID_ID3D12Fence, Out(opened)));
  SHOW(device->OpenSharedHandleByName(L"nothing has this name", GENERIC_ALL, &handle));
  SHOW(device->GetDeviceRemovedReason());
  SHOW(fence->SetName(nullptr));
  SHOW(fence->SetPrivateData(WKPDID_D3DDebugObjectNameW, 0, nullptr));
  SHOW(fence->Signal(4));
  SHOW(queue->Wait(fence, 4));
  SHOW(queue->Signal(fence, 5));
  SHOW(fence->SetEventOnCompletion(5, nullptr));
  SHOW(fence->GetCompletedValue());
  SHOW(fence->AddRef());
  SHOW(fence->Release());
  SHOW(fence->Release());
  SHOW(queue->Release());
}

// Ends the checker that the layer has started, whose id a rule of the test has written down. Then it fills the ring.
CASE(outlives_checker) {
  const Shared shared = s.Share();
  unsigned long pid = 0;
  FILE* file = std::fopen("checker.pid", "r");
  EXPECT(file != nullptr && std::fscanf(file, "%lu", &pid) == 1);
  const Handle checker(OpenProcess(PROCESS_TERMINATE | SYNCHRONIZE, FALSE, pid));
  EXPECT(TerminateProcess(checker.Get(), 1));
  WaitForSingleObject(checker.Get(), INFINITE);
  CloseHandle(s.Export(shared.fence));
  for (uint64_t value = 1; value < 50'000; ++value) {
    OK(shared.fence->Signal(value));
    EXPECT(shared.fence->GetCompletedValue() == value);
  }
}

CASE(does_nothing) {}

// Wine here runs no 32-bit program and protects no process, so the observer's DLL is given the system's answers for
// such.
template <auto kAnswer>
void SpawnWithAnswer(Stage& s, const char* function) {
  static void* const original = FindFunction<void>(L"kernel32.dll", function);
  HMODULE observer = GetModuleHandleW(L"vk-interlock-d3d12.dll");
  EXPECT(observer != nullptr);
  interlock::d3d12::RedirectImports(
      observer, [](void* each) { return each == original ? reinterpret_cast<void*>(kAnswer) : each; });
  WaitForSingleObject(Handle(s.Spawn("does_nothing")).Get(), INFINITE);
  interlock::d3d12::RedirectImports(
      observer, [](void* each) { return each == reinterpret_cast<void*>(kAnswer) ? original : each; });
}

BOOL Is32Bit(HANDLE /*process*/, BOOL* answer) { return *answer = TRUE; }

void* RefuseMemory() {
  SetLastError(ERROR_ACCESS_DENIED);
  return nullptr;
}

CASE(spawns_32_bits) { SpawnWithAnswer<Is32Bit>(s, "IsWow64Process"); }

CASE(spawns_protected) { SpawnWithAnswer<RefuseMemory>(s, "VirtualAllocEx"); }

}  // namespace
