// Submission.
#include <algorithm>

#include "commands.h"

namespace test_driver {
namespace {

void AddSignal(Batch& batch, VkSemaphore handle, uint64_t value) {
  if (Semaphore* semaphore = Find(TheWorld().semaphores, handle)) {
    batch.signals.emplace_back(handle, semaphore->timeline ? value : ++semaphore->signals);
  }
}

template <typename Info>
Batch ToBatch(const Info& info) {
  List<uint64_t> wait_values;
  List<uint64_t> signal_values;
  if (const auto* values =
          FindInChain<VkTimelineSemaphoreSubmitInfo>(info.pNext, VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO)) {
    wait_values = {values->pWaitSemaphoreValues, values->waitSemaphoreValueCount};
    signal_values = {values->pSignalSemaphoreValues, values->signalSemaphoreValueCount};
  }
  Batch batch;
  const List waits(info.pWaitSemaphores, info.waitSemaphoreCount);
  const List signals(info.pSignalSemaphores, info.signalSemaphoreCount);
  for (uint32_t i = 0; i < waits.size(); ++i) AddWait(batch, waits[i], wait_values[i]);
  for (uint32_t i = 0; i < signals.size(); ++i) AddSignal(batch, signals[i], signal_values[i]);
  return batch;
}

Batch ToBatch(const VkSubmitInfo2& info) {
  Batch batch;
  for (const auto& wait : List(info.pWaitSemaphoreInfos, info.waitSemaphoreInfoCount))
    AddWait(batch, wait.semaphore, wait.value);
  for (const auto& buffer : List(info.pCommandBufferInfos, info.commandBufferInfoCount)) {
    const auto* stripes = FindInChain<VkRenderPassStripeSubmitInfoARM>(
        buffer.pNext, VK_STRUCTURE_TYPE_RENDER_PASS_STRIPE_SUBMIT_INFO_ARM);
    if (stripes == nullptr) continue;
    for (const auto& signal : List(stripes->pStripeSemaphoreInfos, stripes->stripeSemaphoreInfoCount))
      AddSignal(batch, signal.semaphore, signal.value);
  }
  for (const auto& signal : List(info.pSignalSemaphoreInfos, info.signalSemaphoreInfoCount))
    AddSignal(batch, signal.semaphore, signal.value);
  return batch;
}

// The two keyed-mutex structs have one layout.
const VkWin32KeyedMutexAcquireReleaseInfoKHR* FindKeys(const void* chain) {
  using Keys = VkWin32KeyedMutexAcquireReleaseInfoKHR;
  const auto* keys = FindInChain<Keys>(chain, VK_STRUCTURE_TYPE_WIN32_KEYED_MUTEX_ACQUIRE_RELEASE_INFO_KHR);
  return keys != nullptr ? keys : FindInChain<Keys>(chain, VK_STRUCTURE_TYPE_WIN32_KEYED_MUTEX_ACQUIRE_RELEASE_INFO_NV);
}

// Acquires and releases all the keyed mutexes of a call, or none. In that case it gives the timeout, in milliseconds,
// of the acquisition that is stuck.
template <typename Info>
std::optional<uint32_t> TryKeys(const List<Info>& infos) {
  std::map<KeyedMutex*, KeyedMutex> changes;
  const auto draft = [&](VkDeviceMemory memory) -> KeyedMutex* {
    const auto* mutex = Find(TheWorld().keyed_memory, memory);
    return mutex == nullptr ? nullptr : &changes.try_emplace(mutex->get(), **mutex).first->second;
  };
  for (const Info& info : infos) {
    const auto* keys = FindKeys(info.pNext);
    if (keys == nullptr) continue;
    const List acquired(keys->pAcquireSyncs, keys->acquireCount);
    for (uint32_t i = 0; i < acquired.size(); ++i) {
      KeyedMutex* mutex = draft(acquired[i]);
      if (mutex == nullptr) continue;
      if (mutex->held || mutex->key != List(keys->pAcquireKeys, acquired.size())[i])
        return List(keys->pAcquireTimeouts, acquired.size())[i];
      mutex->held = true;
    }
    const List released(keys->pReleaseSyncs, keys->releaseCount);
    for (uint32_t i = 0; i < released.size(); ++i) {
      if (KeyedMutex* mutex = draft(released[i])) *mutex = {false, List(keys->pReleaseKeys, released.size())[i]};
    }
  }
  for (const auto& [mutex, changed] : changes) *mutex = changed;
  return std::nullopt;
}

template <typename Info>
VkResult Submit(VkQueue handle, uint32_t count, const Info* given, VkFence fence) {
  Queue& queue = QueueOf(handle);
  if (queue.device->lost) return VK_ERROR_DEVICE_LOST;
  const List infos(given, count);
  if (const std::optional<uint32_t> milliseconds = TryKeys(infos)) {
    const uint64_t timeout = *milliseconds == UINT32_MAX ? UINT64_MAX : *milliseconds * uint64_t{1'000'000};
    const VkResult result = WaitUntil(*queue.device, timeout, [&] { return !TryKeys(infos); });
    if (result != VK_SUCCESS) return result;
  }
  for (const Info& info : infos) {
    queue.batches.push_back(ToBatch(info));
    queue.batches.back().duration = std::chrono::milliseconds(WorkMilliseconds());
  }
  if (fence != VK_NULL_HANDLE) queue.batches.emplace_back().finish = [fence] { SignalFence(fence); };
  Advance();
  TheWorld().changed.notify_all();
  return VK_SUCCESS;
}

VkResult QueueWaitIdle(VkQueue handle) {
  Queue& queue = QueueOf(handle);
  return WaitUntil(*queue.device, UINT64_MAX, [&] { return queue.batches.empty(); });
}

VkResult DeviceWaitIdle(VkDevice handle) {
  Device& device = DeviceOf(handle);
  return WaitUntil(device, UINT64_MAX, [&] {
    return std::all_of(device.queues.begin(), device.queues.end(),
                       [](const auto& queue) { return queue.second.batches.empty(); });
  });
}

VkResult LoseDevice(VkDevice handle) {
  Lose(DeviceOf(handle));
  return VK_SUCCESS;
}

}  // namespace

void AddWait(Batch& batch, VkSemaphore handle, uint64_t value) {
  Semaphore* semaphore = Find(TheWorld().semaphores, handle);
  if (semaphore == nullptr) return;
  if (!semaphore->timeline) {
    if (semaphore->waits < semaphore->signals) batch.waits.emplace_back(handle, ++semaphore->waits);
  } else if (value > semaphore->value && value - semaphore->value <= MaxDifference()) {
    batch.waits.emplace_back(handle, value);
  }
}

Commands QueueCommands() {
  return {
      COMMAND_AS(QueueSubmit, Submit),
      COMMAND_AS(QueueSubmit2, Submit),
      COMMAND_AS(QueueBindSparse, Submit),
      COMMAND(QueueWaitIdle),
      COMMAND(DeviceWaitIdle),
      MakeCommand([] {}, "vkDeviceWaitIdleLOSE", LoseDevice),
  };
}

}  // namespace test_driver
