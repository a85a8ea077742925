// The faulty program of each of these never ends.
#include <cstdlib>

#include "common/handle_win32.h"
#include "stage.h"

namespace {

using interlock::Handle;

// The queue waits for Vulkan's fence, and then signals its own. In the correct program it signals first.
void AnswerInDirect3D(Stage& s, ID3D12Fence* from_vulkan, ID3D12Fence* to_vulkan) {
  if (!s.faulty) OK(s.Queue()->Signal(to_vulkan, 1));
  OK(s.Queue()->Wait(from_vulkan, 1));
  if (s.faulty) OK(s.Queue()->Signal(to_vulkan, 1));
}

CASE(cycle) {
  const Shared there = s.Share();
  const Shared back = s.Share();
  s.Submit(Point{back.semaphore, 1}, Point{there.semaphore, 1});
  AnswerInDirect3D(s, there.fence, back.fence);
  s.Drain();
}

// It stands for a program that is blocked on an event, and is then killed.
CASE(cycle_behind_event) {
  const Shared there = s.Share();
  const Shared back = s.Share();
  s.Submit(Point{back.semaphore, 1}, Point{there.semaphore, 1});
  AnswerInDirect3D(s, there.fence, back.fence);
  OK(there.fence->SetEventOnCompletion(1, CreateEventW(nullptr, FALSE, FALSE, nullptr)));
  TerminateProcess(GetCurrentProcess(), 9);
}

CASE(never_signalled) {
  const Shared shared = s.Share();
  OK(s.Queue()->Signal(shared.fence, 1));
  s.Submit(Point{shared.semaphore, 1}, Point{shared.semaphore, 2});
  Await(shared.fence, s.Pick(3, 2));
}

CASE(binary_never_signalled) {
  const Shared shared = s.Share(kBinary);
  OK(s.Queue()->Signal(shared.fence, 4));
  s.Submit(Point{shared.semaphore, s.Pick(5U, 4U)}, {});
  s.Idle();
}

// The parent tells its child where to find the fences through the environment.
std::wstring NameOf(const wchar_t* what) { return _wgetenv(L"CASE_PREFIX") + std::wstring(what); }

// It makes no call of Vulkan.
CASE(child) {
  ID3D12Fence* from_vulkan = nullptr;
  HANDLE opened = nullptr;
  OK(s.Device()->OpenSharedHandleByName(NameOf(L"consumed").c_str(), GENERIC_ALL, &opened));
  OK(s.Device()->OpenSharedHandle(Handle(opened).Get(), IID_ID3D12Fence, Out(from_vulkan)));
  OK(from_vulkan->SetName(L"consumed"));
  ID3D12Fence* to_vulkan = s.NewFence("produced");
  const Handle exported(s.Export(to_vulkan, NameOf(L"produced").c_str()));
  AnswerInDirect3D(s, from_vulkan, to_vulkan);
  SetEvent(Handle(OpenEventW(EVENT_MODIFY_STATE, FALSE, NameOf(L"ready").c_str())).Get());
  WaitForSingleObject(Handle(OpenEventW(SYNCHRONIZE, FALSE, NameOf(L"submitted").c_str())).Get(), INFINITE);
  s.Drain();
}

// It makes no call of Direct3D.
CASE(cycle_with_child) {
  _wputenv((L"CASE_PREFIX=" + s.SystemName()).c_str());
  const std::wstring name = NameOf(L"consumed");
  const VkExportSemaphoreCreateInfo exportable = {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, nullptr, kFenceType};
  const VkExportSemaphoreWin32HandleInfoKHR named = {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_WIN32_HANDLE_INFO_KHR,
                                                     &exportable, nullptr, GENERIC_ALL, name.c_str()};
  const VkSemaphoreTypeCreateInfo type = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, &named, kTimeline};
  const VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type};
  Semaphore consumed = {VK_NULL_HANDLE, kTimeline};
  OK(VK(s.Vulkan(), vkCreateSemaphore)(s.Vulkan().device, &info, nullptr, &consumed.handle));

  const Handle ready(CreateEventW(nullptr, TRUE, FALSE, NameOf(L"ready").c_str()));
  const Handle submitted(CreateEventW(nullptr, TRUE, FALSE, NameOf(L"submitted").c_str()));
  const Handle child(s.Spawn("child"));
  const HANDLE either[] = {ready.Get(), child.Get()};
  EXPECT(WaitForMultipleObjects(2, either, FALSE, INFINITE) == WAIT_OBJECT_0);
  const Semaphore produced = s.NewSemaphore(kTimeline, 0, "produced");
  OK(s.Import(produced, nullptr, NameOf(L"produced").c_str()));
  s.Submit(Point{produced, 1}, Point{consumed, 1});
  SetEvent(submitted.Get());
  s.Idle();
  WaitForSingleObject(child.Get(), INFINITE);
}

}  // namespace
