// Direct3D 12 and Vulkan take turns on one shared fence: Direct3D sets it to the odd values, and Vulkan to the even
// ones. With no argument the program is correct. Each flag makes one classic mistake.
#include <cstdio>
#include <cstring>
#include <string>

#include "gpu.h"
#include "producer.h"

const char* const kProgram = "d3d12-interop";

namespace {

constexpr auto kHandleType = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_D3D12_FENCE_BIT;
constexpr uint64_t kFrames = 3;

struct Mistake {
  const char* flag;
  const char* description;
  bool made;
};

Mistake closed_handle = {"--closed-handle", "closes the fence's handle before the import"};
Mistake wrong_object = {"--wrong-object", "imports the handle of a buffer"};
Mistake expired_name = {"--expired-name", "imports by name after the last handle was closed"};
Mistake handle_and_name = {"--handle-and-name", "gives both a handle and a name"};
Mistake binary = {"--binary", "uses a binary semaphore where a timeline would do"};
Mistake value_count = {"--value-count", "gives fewer fence values than there are semaphores"};
Mistake stale_value = {"--stale-value", "signals the value that the fence already has"};
Mistake no_signal = {"--no-signal", "waits for a value that Direct3D never signals"};
// Only a check that also sees Direct3D's side can prove these.
Mistake deadlock = {"--deadlock", "has each API wait for the other's next signal"};
Mistake unordered = {"--unordered", "lets Direct3D signal without waiting for Vulkan's turn"};
Mistake rewind_fence = {"--rewind", "sets the fence back to 0 under the timeline semaphore"};
Mistake early_release = {"--early-release", "releases the fence while a queue waits for it"};
Mistake opaque = {"--opaque", "imports the fence as an opaque handle"};
Mistake open_buffer = {"--open-buffer", "has Direct3D open the handle of a buffer as a fence"};
Mistake leaked_handle = {"--leaked-handle", "never closes the fence's handle"};
Mistake stale_fence = {"--stale-fence", "repeats Direct3D's value in VkD3D12FenceSubmitInfoKHR"};

// False, after the usage, unless there is at most one argument and it is a flag.
bool ChooseMistake(int argc, char** argv) {
  const auto mistakes = {&closed_handle, &wrong_object, &expired_name,  &handle_and_name, &binary,       &value_count,
                         &stale_value,   &no_signal,    &deadlock,      &unordered,       &rewind_fence, &early_release,
                         &opaque,        &open_buffer,  &leaked_handle, &stale_fence};
  for (Mistake* mistake : mistakes) {
    mistake->made = argc == 2 && std::strcmp(argv[1], mistake->flag) == 0;
    if (argc == 1 || mistake->made) return true;
  }
  std::fputs("Usage: vk-interlock run --d3d12 -- d3d12-interop [FLAG]\n", stderr);
  for (const Mistake* mistake : mistakes) std::fprintf(stderr, "  %-18s %s\n", mistake->flag, mistake->description);
  return false;
}

// A fence can only be shared within one adapter.
std::unique_ptr<Producer> ProducerBeside(const Gpu& gpu) {
  VkPhysicalDeviceIDProperties ids = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES};
  VkPhysicalDeviceProperties2 properties = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &ids};
  VK(gpu, vkGetPhysicalDeviceProperties2)(gpu.physical_device, &properties);
  LUID adapter;
  std::memcpy(&adapter, ids.deviceLUID, sizeof adapter);
  return Producer::Create(ids.deviceLUIDValid ? &adapter : nullptr);
}

void ImportFence(const Gpu& gpu, VkSemaphore semaphore, Producer& producer) {
  const std::wstring name = L"Local\\d3d12-interop-" + std::to_wstring(GetCurrentProcessId());
  HANDLE handle = wrong_object.made ? producer.ShareBuffer() : producer.ShareFence(name.c_str());
  const bool closes_early = closed_handle.made || expired_name.made;
  if (closes_early) CloseHandle(handle);

  VkImportSemaphoreWin32HandleInfoKHR info = {VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_WIN32_HANDLE_INFO_KHR};
  info.semaphore = semaphore;
  info.handleType = opaque.made ? VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_BIT : kHandleType;
  info.handle = expired_name.made ? nullptr : handle;
  info.name = expired_name.made || handle_and_name.made ? name.c_str() : nullptr;
  Require(VK(gpu, vkImportSemaphoreWin32HandleKHR)(gpu.device, &info) == VK_SUCCESS, "the import failed");
  // An import does not take the handle over.
  if (!closes_early && !leaked_handle.made) CloseHandle(handle);
}

// Has the queue wait until the fence reaches `after`, and then set it to `value`.
void Consume(const Gpu& gpu, VkSemaphore semaphore, bool timeline, uint64_t after, uint64_t value) {
  const VkTimelineSemaphoreSubmitInfo timeline_values = {
      VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 1, &after, 1, &value};
  const VkD3D12FenceSubmitInfoKHR fence_values = {
      VK_STRUCTURE_TYPE_D3D12_FENCE_SUBMIT_INFO_KHR, nullptr, 1, &after, value_count.made ? 0U : 1U, &value};
  const void* values = timeline ? static_cast<const void*>(&timeline_values) : &fence_values;
  const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
  const VkSubmitInfo batch = {VK_STRUCTURE_TYPE_SUBMIT_INFO, values, 1, &semaphore, &stage, 0, nullptr, 1, &semaphore};
  Require(VK(gpu, vkQueueSubmit)(gpu.queue, 1, &batch, VK_NULL_HANDLE) == VK_SUCCESS, "the submit failed");
}

}  // namespace

int main(int argc, char** argv) {
  if (!ChooseMistake(argc, argv)) return 2;
  Gpu gpu("sharing with Direct3D 12 needs a GPU's own Windows driver");
  std::unique_ptr<Producer> producer = ProducerBeside(gpu);
  if (open_buffer.made) producer->OpenFence(producer->ShareBuffer());
  const bool timeline = !binary.made && !value_count.made && !stale_fence.made;
  VkSemaphore turn = gpu.NewSemaphore("turn", timeline ? VK_SEMAPHORE_TYPE_TIMELINE : VK_SEMAPHORE_TYPE_BINARY, 0);
  ImportFence(gpu, turn, *producer);

  for (uint64_t frame = 1; frame <= kFrames; ++frame) {
    // The mistakes come in the last frame, so that no later one waits for what they left undone.
    const bool last = frame == kFrames;
    const uint64_t produced = 2 * frame - 1;
    if (last && deadlock.made) {
      producer->Produce(produced + 1, produced);
    } else if (!last || !(no_signal.made || unordered.made)) {
      producer->Produce(produced - 1, produced);
      producer->Await(produced);
    }
    const bool stale = last && (stale_value.made || stale_fence.made);
    Consume(gpu, turn, timeline, produced, stale ? produced : produced + 1);
    if (last && unordered.made) producer->Produce(produced - 1, produced + 2);
    Require(VK(gpu, vkQueueWaitIdle)(gpu.queue) == VK_SUCCESS, "the wait failed");
    if (value_count.made) return 0;
  }
  if (rewind_fence.made) producer->Reset();
  if (early_release.made) {
    producer->Produce(2 * kFrames + 2, 2 * kFrames + 3);
    // The rest is left alone, as the queue will never be idle.
    producer.release()->ReleaseFence();
  }
  std::printf("d3d12-interop: shared %d frames\n", static_cast<int>(kFrames));
}
