// The values of a shared fence, and the order of its signals. A gate holds work back, so that no case depends on
// timing.
#include "common/handle_win32.h"
#include "stage.h"

namespace {

using interlock::Handle;

// All is submitted ahead, so that only signals which really cross can bring it to an end.
void TakeTurns(Stage& s, Shared shared) {
  for (uint64_t value = 1; value < 7; value += 2) {
    OK(s.Queue()->Wait(shared.fence, value));
    OK(s.Queue()->Signal(shared.fence, value + 1));
    s.Submit(Point{shared.semaphore, value + 1}, Point{shared.semaphore, value + 2});
  }
  EXPECT(shared.fence->GetCompletedValue() == 0);
  OK(shared.fence->Signal(1));
  Await(shared.fence, 7);
  EXPECT(shared.fence->GetCompletedValue() == 7);
  s.Destroy(shared.semaphore);
  EXPECT(shared.fence->Release() == 0);
}

CASE(turns_by_handle) { TakeTurns(s, s.Share()); }

CASE(turns_with_binary) { TakeTurns(s, s.Share(kBinary)); }

CASE(turns_by_name) {
  const Shared shared = {s.NewFence("fence"), s.NewSemaphore(kTimeline)};
  const Handle handle(s.Export(shared.fence, s.SystemName().c_str()));
  OK(s.Import(shared.semaphore, nullptr, s.SystemName().c_str()));
  TakeTurns(s, shared);
}

CASE(turns_from_vulkan) {
  Shared shared = {nullptr, s.NewSemaphore(kTimeline, kFenceType)};
  const Handle handle(s.Export(shared.semaphore, kFenceType));
  OK(s.Device()->OpenSharedHandle(handle.Get(), IID_ID3D12Fence, Out(shared.fence)));
  TakeTurns(s, shared);
}

// Vulkan's queue will signal 1, once the gate that this gives has been opened.
Point PromiseInVulkan(Stage& s, Shared shared) {
  const Point gate = {s.NewSemaphore(kTimeline, 0, "gate"), 1};
  s.Submit(gate, Point{shared.semaphore, 1});
  return gate;
}

ID3D12Fence* PromiseInDirect3D(Stage& s, Shared shared, uint64_t value) {
  ID3D12Fence* gate = s.NewFence();
  OK(s.Queue()->Wait(gate, 1));
  OK(s.Queue()->Signal(shared.fence, value));
  return gate;
}

void Finish(Stage& s, ID3D12Fence* gate) {
  OK(gate->Signal(1));
  s.Drain();
  s.Idle();
}

CASE(queue_overtakes_vulkan) {
  const Shared shared = s.Share();
  const Point gate = PromiseInVulkan(s, shared);
  if (!s.faulty) OK(s.Queue()->Wait(shared.fence, 1));
  OK(s.Queue()->Signal(shared.fence, 2));
  s.Signal(gate);
  s.Idle();
  s.Drain();
}

CASE(host_overtakes_vulkan) {
  const Shared shared = s.Share();
  const Point gate = PromiseInVulkan(s, shared);
  if (s.faulty) OK(shared.fence->Signal(2));
  s.Signal(gate);
  Await(shared.fence, 1);
  if (!s.faulty) OK(shared.fence->Signal(2));
  s.Idle();
}

void OvertakeDirect3D(Stage& s, Shared shared) {
  ID3D12Fence* gate = PromiseInDirect3D(s, shared, 1);
  s.Submit(Point{shared.semaphore, s.Pick(0U, 1U)}, Point{shared.semaphore, 2});
  Finish(s, gate);
}

CASE(vulkan_overtakes_queue) { OvertakeDirect3D(s, s.Share()); }

CASE(binary_overtakes_queue) { OvertakeDirect3D(s, s.Share(kBinary)); }

CASE(vulkan_host_overtakes_queue) {
  const Shared shared = s.Share();
  ID3D12Fence* gate = PromiseInDirect3D(s, shared, 1);
  if (s.faulty) s.Signal({shared.semaphore, 2});
  Finish(s, gate);
  if (!s.faulty) s.Signal({shared.semaphore, 2});
}

// The wait for the event orders the two signals, and it is of another fence.
CASE(ordered_by_event) {
  const Shared shared = s.Share(kBinary);
  ID3D12Fence* frame = s.NewFence("frame");
  const Handle event(CreateEventW(nullptr, FALSE, FALSE, nullptr));
  OK(s.Queue()->Signal(shared.fence, 1));
  OK(s.Queue()->Signal(frame, 1));
  OK(frame->SetEventOnCompletion(1, event.Get()));
  WaitForSingleObject(event.Get(), INFINITE);
  s.Submit({}, Point{shared.semaphore, 2});
  s.Idle();
}

CASE(host_rewinds) {
  const Shared shared = s.Share();
  s.Signal({shared.semaphore, 5});
  OK(shared.fence->Signal(s.Pick(3, 6)));
  EXPECT(shared.fence->GetCompletedValue() == s.Pick(3U, 6U));
}

CASE(queue_rewinds) {
  const Shared shared = s.Share();
  ID3D12Fence* gate = PromiseInDirect3D(s, shared, 5);
  OK(s.Queue()->Signal(shared.fence, s.Pick(3, 6)));
  Finish(s, gate);
}

// Only a timeline has to rise.
CASE(rewinds_with_no_timeline) {
  const Shared gone = s.Share();
  s.Destroy(gone.semaphore);
  for (ID3D12Fence* fence : {s.NewFence(), s.Share(kBinary).fence, gone.fence}) {
    for (const uint64_t value : {5, 0, 5, 1}) {
      OK(s.Queue()->Signal(fence, value));
      s.Drain();
    }
    OK(fence->Signal(0));
    fence->Release();
  }
}

CASE(timeline_repeats_value) {
  const Shared shared = s.Share();
  ID3D12Fence* gate = PromiseInDirect3D(s, shared, 3);
  s.Submit(Point{shared.semaphore, 3}, Point{shared.semaphore, s.Pick(3U, 4U)});
  Finish(s, gate);
}

CASE(binary_repeats_value) {
  const Shared shared = s.Share(kBinary);
  ID3D12Fence* gate = PromiseInDirect3D(s, shared, 3);
  s.Submit(Point{shared.semaphore, 3}, Point{shared.semaphore, s.Pick(3U, 4U)});
  Finish(s, gate);
}

CASE(binary_counts_for_itself) {
  const Shared shared = s.Share(kBinary);
  OK(shared.fence->Signal(7));
  s.Submit({}, Point{shared.semaphore, s.Pick(1U, 8U)});
  s.Idle();
}

}  // namespace
