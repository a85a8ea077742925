#define INITGUID
#include "stage.h"

#include "common/handle_win32.h"
#include "vk_interlock.h"

using interlock::Widen;

ID3D12Device* Stage::NewDevice() {
  ID3D12Device* device = nullptr;
  OK(D3D12CreateDevice(nullptr, D3D_FEATURE_LEVEL_11_0, IID_ID3D12Device, Out(device)));
  if (watches) interlock_watch_d3d12(device);
  return device;
}

ID3D12Device* Stage::Device() {
  static ID3D12Device* const device = NewDevice();
  return device;
}

Gpu& Stage::Vulkan() {
  static Gpu& gpu = *new Gpu;
  return gpu;
}

void Stage::Name(ID3D12Object* object, const char* role) const {
  OK(object->SetName(Widen(name_ + " " + role).c_str()));
}

ID3D12CommandQueue* Stage::Queue() {
  if (queue_ != nullptr) return queue_;
  const D3D12_COMMAND_QUEUE_DESC description = {D3D12_COMMAND_LIST_TYPE_DIRECT};
  OK(Device()->CreateCommandQueue(&description, IID_ID3D12CommandQueue, Out(queue_)));
  Name(queue_, "queue");
  return queue_;
}

ID3D12Fence* Stage::NewFence(const char* role, ID3D12Device* device) const {
  ID3D12Fence* fence = nullptr;
  OK(device->CreateFence(0, D3D12_FENCE_FLAG_SHARED, IID_ID3D12Fence, Out(fence)));
  Name(fence, role);
  return fence;
}

ID3D12Resource* Stage::NewBuffer() {
  const D3D12_HEAP_PROPERTIES heap = {D3D12_HEAP_TYPE_DEFAULT};
  const D3D12_RESOURCE_DESC description = {
      D3D12_RESOURCE_DIMENSION_BUFFER, 0, 65536, 1, 1, 1, DXGI_FORMAT_UNKNOWN, {1, 0}, D3D12_TEXTURE_LAYOUT_ROW_MAJOR};
  ID3D12Resource* buffer = nullptr;
  OK(Device()->CreateCommittedResource(&heap, D3D12_HEAP_FLAG_SHARED, &description, D3D12_RESOURCE_STATE_COMMON,
                                       nullptr, IID_ID3D12Resource, Out(buffer)));
  return buffer;
}

HANDLE Stage::Export(ID3D12DeviceChild* object, const wchar_t* name) {
  HANDLE handle = nullptr;
  OK(Device()->CreateSharedHandle(object, nullptr, GENERIC_ALL, name, &handle));
  return handle;
}

void Stage::Drain() {
  ID3D12Fence* done = NewFence("done");
  OK(Queue()->Signal(done, 1));
  Await(done, 1);
}

Semaphore Stage::NewSemaphore(VkSemaphoreType type, VkExternalSemaphoreHandleTypeFlags exports,
                              const char* role) const {
  return {Vulkan().NewSemaphore((name_ + " " + role).c_str(), type, exports), type};
}

VkResult Stage::Import(Semaphore semaphore, HANDLE handle, const wchar_t* name,
                       VkExternalSemaphoreHandleTypeFlagBits type) {
  const VkImportSemaphoreWin32HandleInfoKHR info = {
      VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_WIN32_HANDLE_INFO_KHR, nullptr, semaphore.handle, 0, type, handle, name};
  return VK(Vulkan(), vkImportSemaphoreWin32HandleKHR)(Vulkan().device, &info);
}

HANDLE Stage::Export(Semaphore semaphore, VkExternalSemaphoreHandleTypeFlagBits type) {
  const VkSemaphoreGetWin32HandleInfoKHR info = {VK_STRUCTURE_TYPE_SEMAPHORE_GET_WIN32_HANDLE_INFO_KHR, nullptr,
                                                 semaphore.handle, type};
  HANDLE handle = nullptr;
  OK(VK(Vulkan(), vkGetSemaphoreWin32HandleKHR)(Vulkan().device, &info, &handle));
  return handle;
}

void Stage::Submit(std::optional<Point> wait, std::optional<Point> signal) {
  const Point from = wait.value_or(Point{{}, 0});
  const Point to = signal.value_or(Point{{}, 0});
  const uint32_t waits = wait ? 1 : 0;
  const uint32_t signals = signal ? 1 : 0;
  const VkTimelineSemaphoreSubmitInfo timeline = {
      VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, waits, &from.value, signals, &to.value};
  const VkD3D12FenceSubmitInfoKHR fence = {
      VK_STRUCTURE_TYPE_D3D12_FENCE_SUBMIT_INFO_KHR, nullptr, waits, &from.value, signals, &to.value};
  const bool binary = (signal ? to : from).semaphore.type == kBinary;
  const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
  VkSubmitInfo batch = {VK_STRUCTURE_TYPE_SUBMIT_INFO, &timeline, waits, &from.semaphore.handle, &stage};
  if (binary) batch.pNext = &fence;
  batch.signalSemaphoreCount = signals;
  batch.pSignalSemaphores = &to.semaphore.handle;
  OK(VK(Vulkan(), vkQueueSubmit)(Vulkan().queue, 1, &batch, VK_NULL_HANDLE));
}

void Stage::Signal(Point point) {
  const VkSemaphoreSignalInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, point.semaphore.handle,
                                      point.value};
  OK(VK(Vulkan(), vkSignalSemaphore)(Vulkan().device, &info));
}

void Stage::Wait(Point point) {
  const VkSemaphoreWaitInfo info = {
      VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &point.semaphore.handle, &point.value};
  OK(VK(Vulkan(), vkWaitSemaphores)(Vulkan().device, &info, UINT64_MAX));
}

void Stage::Idle() { OK(VK(Vulkan(), vkQueueWaitIdle)(Vulkan().queue)); }

void Stage::Destroy(Semaphore semaphore) {
  VK(Vulkan(), vkDestroySemaphore)(Vulkan().device, semaphore.handle, nullptr);
}

Shared Stage::Share(VkSemaphoreType type) const {
  const Shared shared = {NewFence("fence"), NewSemaphore(type)};
  const interlock::Handle handle(Export(shared.fence));
  OK(Import(shared.semaphore, handle.Get()));
  return shared;
}

std::wstring Stage::SystemName() const { return L"Local\\" + Widen(name_) + std::to_wstring(GetCurrentProcessId()); }

HANDLE Stage::Spawn(const std::string& name) {
  wchar_t file[MAX_PATH];
  GetModuleFileNameW(nullptr, file, MAX_PATH);
  std::wstring line =
      Widen(std::string("d3d12-cases ") + (watches ? "watch " : "plain ") + (faulty ? "faulty " : "correct ") + name);
  STARTUPINFOW startup = {sizeof startup};
  PROCESS_INFORMATION child;
  EXPECT(CreateProcessW(file, line.data(), nullptr, nullptr, TRUE, 0, nullptr, nullptr, &startup, &child));
  CloseHandle(child.hThread);
  return child.hProcess;
}
