// Prints the nanoseconds that a Vulkan submit and each of Direct3D 12's frequent calls take, as JSON. The Direct3D
// objects are made here and do nothing, like the mock driver beneath the submit, so what is left is the checker's
// share.
#define CINTERFACE
#define INITGUID
#include <windows.h>
// After windows.h.
#include <d3d12.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <map>
#include <utility>
#include <vector>

#include "probe/system.h"
#include "vk_interlock.h"

namespace {

// A round fits in the ring, and the pause after it lets the checker catch up.
constexpr int kCalls = 2000;
constexpr int kRounds = 31;
constexpr DWORD kPause = 60;

uint64_t completed = 0;

HRESULT Succeed() { return S_OK; }

template <typename Interface, typename Table, const GUID& kId>
Interface* Idle(void (*fill)(Table&)) {
  static Table table;
  std::fill_n(reinterpret_cast<void**>(&table), sizeof table / sizeof(void*), reinterpret_cast<void*>(Succeed));
  table.QueryInterface = [](Interface* self, REFIID id, void** out) {
    *out = id == kId ? self : nullptr;
    return id == kId ? S_OK : E_NOINTERFACE;
  };
  table.AddRef = table.Release = [](Interface*) -> ULONG { return 2; };
  fill(table);
  return new Interface{&table};
}

ID3D12Device* IdleDevice() {
  return Idle<ID3D12Device, ID3D12DeviceVtbl, IID_ID3D12Device>([](ID3D12DeviceVtbl& table) {
    table.CreateFence = [](ID3D12Device*, UINT64, D3D12_FENCE_FLAGS, REFIID, void** out) {
      *out = Idle<ID3D12Fence, ID3D12FenceVtbl, IID_ID3D12Fence>(
          [](ID3D12FenceVtbl& fence) { fence.GetCompletedValue = [](ID3D12Fence*) { return completed; }; });
      return S_OK;
    };
    table.CreateCommandQueue = [](ID3D12Device*, const D3D12_COMMAND_QUEUE_DESC*, REFIID, void** out) {
      *out = Idle<ID3D12CommandQueue, ID3D12CommandQueueVtbl, IID_ID3D12CommandQueue>([](ID3D12CommandQueueVtbl&) {});
      return S_OK;
    };
  });
}

// Each call submits one batch that signals a timeline.
std::function<void()> Submitter() {
  const PFN_vkGetInstanceProcAddr find = interlock::OpenVulkan();
  VkInstance instance = VK_NULL_HANDLE;
#define VK(name) INTERLOCK_COMMAND(find, instance, name)
  VkApplicationInfo application = {VK_STRUCTURE_TYPE_APPLICATION_INFO};
  application.apiVersion = VK_API_VERSION_1_2;
  const VkInstanceCreateInfo instance_info = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, nullptr, 0, &application};
  if (VK(vkCreateInstance)(&instance_info, nullptr, &instance) != VK_SUCCESS) std::exit(3);
  uint32_t count = 1;
  VkPhysicalDevice physical_device = VK_NULL_HANDLE;
  VK(vkEnumeratePhysicalDevices)(instance, &count, &physical_device);
  const float priority = 1;
  const VkDeviceQueueCreateInfo queue_info = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
  const VkPhysicalDeviceTimelineSemaphoreFeatures feature = {
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES, nullptr, VK_TRUE};
  const VkDeviceCreateInfo device_info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &feature, 0, 1, &queue_info};
  VkDevice device = VK_NULL_HANDLE;
  if (VK(vkCreateDevice)(physical_device, &device_info, nullptr, &device) != VK_SUCCESS) std::exit(3);
  VkQueue queue = VK_NULL_HANDLE;
  VK(vkGetDeviceQueue)(device, 0, 0, &queue);
  const VkSemaphoreTypeCreateInfo type = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                          VK_SEMAPHORE_TYPE_TIMELINE};
  const VkSemaphoreCreateInfo semaphore_info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type};
  VkSemaphore timeline = VK_NULL_HANDLE;
  VK(vkCreateSemaphore)(device, &semaphore_info, nullptr, &timeline);
  return [queue, timeline, submit = VK(vkQueueSubmit), value = uint64_t{0}]() mutable {
    ++value;
    const VkTimelineSemaphoreSubmitInfo values = {
        VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 0, nullptr, 1, &value};
    const VkSubmitInfo batch = {VK_STRUCTURE_TYPE_SUBMIT_INFO, &values, 0, nullptr, nullptr, 0, nullptr, 1, &timeline};
    submit(queue, 1, &batch, VK_NULL_HANDLE);
  };
}

double TimeOf(const std::function<void()>& call) {
  Sleep(kPause);
  const auto start = std::chrono::steady_clock::now();
  for (int i = 0; i < kCalls; ++i) call();
  return std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - start).count() / kCalls;
}

}  // namespace

int main() {
  const std::function<void()> submit = Submitter();
  ID3D12Device* device = IdleDevice();
  interlock_watch_d3d12(device);
  ID3D12Fence* fence = nullptr;
  ID3D12CommandQueue* queue = nullptr;
  device->lpVtbl->CreateFence(device, 0, D3D12_FENCE_FLAG_NONE, IID_ID3D12Fence, reinterpret_cast<void**>(&fence));
  device->lpVtbl->CreateCommandQueue(device, nullptr, IID_ID3D12CommandQueue, reinterpret_cast<void**>(&queue));

  const std::vector<std::pair<const char*, std::function<void()>>> calls = {
      {"vkQueueSubmit", submit},
      {"ID3D12CommandQueue::Wait", [&] { queue->lpVtbl->Wait(queue, fence, completed); }},
      {"ID3D12CommandQueue::Signal", [&] { queue->lpVtbl->Signal(queue, fence, completed + 1), ++completed; }},
      {"ID3D12Fence::SetEventOnCompletion", [&] { fence->lpVtbl->SetEventOnCompletion(fence, completed, nullptr); }},
      {"ID3D12Fence::GetCompletedValue", [&] { fence->lpVtbl->GetCompletedValue(fence); }},
      {"ID3D12Fence::Signal", [&] { fence->lpVtbl->Signal(fence, completed + 1), ++completed; }},
  };
  std::map<const char*, std::vector<double>> times;
  for (int round = 0; round < kRounds; ++round) {
    for (const auto& [name, call] : calls) times[name].push_back(TimeOf(call));
  }
  const char* separator = "{";
  for (const auto& call : calls) {
    std::vector<double>& all = times[call.first];
    std::sort(all.begin(), all.end());
    std::printf("%s\"%s\": %.1f", std::exchange(separator, ", "), call.first, all[kRounds / 2]);
  }
  std::puts("}");
}
