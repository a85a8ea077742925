// Objects that go while work needs them, and the ways in which a program learns from Direct3D that work has finished.
#include "common/handle_win32.h"
#include "stage.h"

namespace {

using interlock::Handle;

CASE(released_under_queue) {
  ID3D12Fence* fence = s.NewFence("fence");
  OK(s.Queue()->Wait(fence, 1));
  // This is not the last reference.
  fence->AddRef();
  EXPECT(fence->Release() == 1);
  if (!s.faulty) OK(fence->Signal(1));
  fence->Release();
}

CASE(released_under_vulkan) {
  const Shared shared = s.Share();
  OK(shared.fence->Signal(1));
  s.Submit(Point{shared.semaphore, 2}, {});
  if (!s.faulty) OK(shared.fence->Signal(2));
  shared.fence->Release();
  if (s.faulty) s.Signal({shared.semaphore, 2});
  s.Idle();
}

// Vulkan signals the fence. In the correct program, `learn` finds that out from Direct3D. The semaphore is binary, so
// there is no counter that would tell the checker the same.
template <typename Learn>
void DestroyAfter(Stage& s, Learn learn) {
  const Shared shared = s.Share(kBinary);
  s.Submit({}, Point{shared.semaphore, 1});
  if (!s.faulty) learn(shared.fence);
  s.Destroy(shared.semaphore);
  s.Idle();
}

void AwaitEvent(ID3D12Fence* fence) {
  const Handle event(CreateEventW(nullptr, FALSE, FALSE, nullptr));
  OK(fence->SetEventOnCompletion(1, event.Get()));
  WaitForSingleObject(event.Get(), INFINITE);
}

CASE(seen_by_wait) {
  DestroyAfter(s, [](ID3D12Fence* fence) { Await(fence, 1); });
}

CASE(seen_by_poll) {
  DestroyAfter(s, [](ID3D12Fence* fence) {
    while (fence->GetCompletedValue() < 1) Sleep(1);
  });
}

CASE(seen_by_event) { DestroyAfter(s, AwaitEvent); }

CASE(seen_through_queue) {
  DestroyAfter(s, [&s](ID3D12Fence* fence) {
    ID3D12Fence* frame = s.NewFence("frame");
    OK(s.Queue()->Wait(fence, 1));
    OK(s.Queue()->Signal(frame, 1));
    AwaitEvent(frame);
  });
}

CASE(seen_by_wait_for_several) {
  DestroyAfter(s, [&s](ID3D12Fence* fence) {
    ID3D12Device1* device = nullptr;
    OK(s.Device()->QueryInterface(IID_ID3D12Device1, Out(device)));
    ID3D12Fence* fences[] = {s.NewFence(), fence};
    const UINT64 values[] = {1, 1};
    OK(device->SetEventOnMultipleFenceCompletion(fences, values, 2, D3D12_MULTIPLE_FENCE_WAIT_FLAG_ANY, nullptr));
  });
}

// The event is asked for before the signal is submitted. The faulty program never waits for it.
CASE(event_is_no_wait) {
  const Shared shared = s.Share();
  const Point gate = {s.NewSemaphore(kTimeline, 0, "gate"), 1};
  const Handle event(CreateEventW(nullptr, FALSE, FALSE, nullptr));
  OK(shared.fence->SetEventOnCompletion(1, event.Get()));
  s.Submit(gate, Point{shared.semaphore, 1});
  if (s.faulty) s.Destroy(shared.semaphore);
  s.Signal(gate);
  WaitForSingleObject(event.Get(), INFINITE);
  if (!s.faulty) s.Destroy(shared.semaphore);
  s.Idle();
}

// After a removal nothing is pending, and every fence has passed every value.
CASE(device_removed) {
  ID3D12Device9* device = nullptr;
  OK(s.NewDevice()->QueryInterface(IID_ID3D12Device9, Out(device)));
  const D3D12_COMMAND_QUEUE_DESC description = {D3D12_COMMAND_LIST_TYPE_DIRECT};
  ID3D12CommandQueue* queue = nullptr;
  OK(device->CreateCommandQueue1(&description, GUID{}, IID_ID3D12CommandQueue, Out(queue)));
  const Shared shared = {s.NewFence("fence", device), s.NewSemaphore(kTimeline)};
  const Handle handle(s.Export(shared.fence));
  OK(s.Import(shared.semaphore, handle.Get()));
  OK(queue->Wait(shared.fence, 1));
  if (!s.faulty) {
    device->RemoveDevice();
    EXPECT(device->GetDeviceRemovedReason() == DXGI_ERROR_DEVICE_REMOVED);
    EXPECT(shared.fence->GetCompletedValue() == UINT64_MAX);
    s.Wait({shared.semaphore, 1});
    OK(shared.fence->Signal(2));
  }
  shared.fence->Release();
}

// The runtime gives this signal, with no queue.
CASE(signalled_by_residency) {
  ID3D12Device3* device = nullptr;
  OK(s.Device()->QueryInterface(IID_ID3D12Device3, Out(device)));
  const Shared shared = s.Share();
  ID3D12Pageable* buffer = s.NewBuffer();
  s.Submit(Point{shared.semaphore, 1}, {});
  OK(device->EnqueueMakeResident(D3D12_RESIDENCY_FLAG_NONE, 1, &buffer, shared.fence, 1));
  s.Idle();
}

CASE(named_by_private_data) {
  const Shared shared = s.Share();
  OK(shared.fence->SetPrivateData(WKPDID_D3DDebugObjectName, 6, "narrow, and with no end"));
  OK(shared.fence->Signal(2));
  OK(shared.fence->Signal(s.Pick(1, 3)));
}

}  // namespace
