// Rewrites the batches of vkQueueSubmit, vkQueueSubmit2 and vkQueueBindSparse for the driver.
//
// The emulation's signal goes first in its batch. Drivers signal in order, so an application that has seen another of
// the batch's signals finds the shared ones done too.
#include <list>

#include "emulation/chain.h"
#include "emulation/hooks.h"
#include "emulation/keyed_mutex.h"
#include "emulation/submission.h"

namespace interlock::emulation {
namespace {

// An array from a chained struct. A faulty call may make it shorter than the list of semaphores that it goes with.
template <typename Element>
struct Optional {
  const Element* elements = nullptr;
  uint32_t count = 0;

  std::optional<Element> operator[](uint32_t index) const {
    if (elements == nullptr || index >= count) return std::nullopt;
    return elements[index];
  }
};

// The waits or the signals of a VkSubmitInfo or VkBindSparseInfo: the application's arrays, and the driver's.
struct Side {
  Optional<uint64_t> given_values;
  Optional<uint64_t> given_d3d12_values;
  Optional<uint32_t> given_devices;
  Optional<VkPipelineStageFlags> given_stages;

  std::vector<VkSemaphore> semaphores;
  std::vector<uint64_t> values;
  std::vector<uint64_t> d3d12_values;
  std::vector<uint32_t> devices;
  std::vector<VkPipelineStageFlags> stages;

  // Returns whether the emulation took any operation over.
  bool Sort(Submission& submission, bool (Submission::*take)(const Operation&), const VkSemaphore* given,
            uint32_t count) {
    if (!IsArray(given, count)) {
      submission.Refuse(kFaultyCall);
      return false;
    }
    for (uint32_t i = 0; i < count; ++i) {
      if ((submission.*take)({given[i], given_values[i], given_d3d12_values[i]})) continue;
      Insert(size(), {given[i], given_values[i].value_or(0)}, given_d3d12_values[i].value_or(0),
             given_devices[i].value_or(0), given_stages[i].value_or(kEveryStage));
    }
    return size() != count;
  }

  void Insert(uint32_t index, Timeline point, uint64_t d3d12_value = 0, uint32_t device = 0,
              VkPipelineStageFlags stage = kEveryStage) {
    semaphores.insert(semaphores.begin() + index, point.semaphore);
    values.insert(values.begin() + index, point.step);
    d3d12_values.insert(d3d12_values.begin() + index, d3d12_value);
    devices.insert(devices.begin() + index, device);
    stages.insert(stages.begin() + index, stage);
  }

  [[nodiscard]] uint32_t size() const { return static_cast<uint32_t>(semaphores.size()); }

  static constexpr VkPipelineStageFlags kEveryStage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
};

// Holds what a rewritten VkSubmitInfo or VkBindSparseInfo points to.
class Batch {
 public:
  template <typename Info>
  Batch(Device& device, Submission& submission, Info& info) : chain_(info.pNext) {
    constexpr bool kBindsMemory = std::is_same_v<Info, VkBindSparseInfo>;
    ReadChain();
    if constexpr (!kBindsMemory) waits_.given_stages = {info.pWaitDstStageMask, info.waitSemaphoreCount};
    const bool took_waits =
        waits_.Sort(submission, &Submission::TakeWait, info.pWaitSemaphores, info.waitSemaphoreCount);
    const bool took_signals =
        signals_.Sort(submission, &Submission::TakeSignal, info.pSignalSemaphores, info.signalSemaphoreCount);
    const HandleTypes native = device.NativeTypes(ObjectKind::kBinary) | device.NativeTypes(ObjectKind::kTimeline);
    if ((native & kD3D12Fence) == 0) chain_.Remove(VK_STRUCTURE_TYPE_D3D12_FENCE_SUBMIT_INFO_KHR);

    if (took_waits || took_signals || submission.HasOperations()) {
      const Submission::Replacements replacements = submission.EndBatch(kBindsMemory);
      for (const Timeline& wait : replacements.waits) waits_.Insert(0, wait);
      if (replacements.signal) signals_.Insert(0, *replacements.signal);
      WriteChain();
      info.waitSemaphoreCount = waits_.size();
      info.pWaitSemaphores = waits_.semaphores.data();
      info.signalSemaphoreCount = signals_.size();
      info.pSignalSemaphores = signals_.semaphores.data();
      if constexpr (!kBindsMemory) info.pWaitDstStageMask = waits_.stages.data();
    }
    info.pNext = chain_.head();
  }

 private:
  void ReadChain() {
    if (const auto* timeline = FindInChain<VkTimelineSemaphoreSubmitInfo>(
            chain_.head(), VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO)) {
      waits_.given_values = {timeline->pWaitSemaphoreValues, timeline->waitSemaphoreValueCount};
      signals_.given_values = {timeline->pSignalSemaphoreValues, timeline->signalSemaphoreValueCount};
    }
    if (const auto* d3d12 =
            FindInChain<VkD3D12FenceSubmitInfoKHR>(chain_.head(), VK_STRUCTURE_TYPE_D3D12_FENCE_SUBMIT_INFO_KHR)) {
      waits_.given_d3d12_values = {d3d12->pWaitSemaphoreValues, d3d12->waitSemaphoreValuesCount};
      signals_.given_d3d12_values = {d3d12->pSignalSemaphoreValues, d3d12->signalSemaphoreValuesCount};
    }
    if (const auto* group =
            FindInChain<VkDeviceGroupSubmitInfo>(chain_.head(), VK_STRUCTURE_TYPE_DEVICE_GROUP_SUBMIT_INFO)) {
      waits_.given_devices = {group->pWaitSemaphoreDeviceIndices, group->waitSemaphoreCount};
      signals_.given_devices = {group->pSignalSemaphoreDeviceIndices, group->signalSemaphoreCount};
    }
  }

  void WriteChain() {
    auto& timeline = chain_.EditOrAdd<VkTimelineSemaphoreSubmitInfo>(VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO);
    timeline = {timeline.sType,       timeline.pNext,  waits_.size(),
                waits_.values.data(), signals_.size(), signals_.values.data()};
    if (auto* d3d12 = chain_.Edit<VkD3D12FenceSubmitInfoKHR>(VK_STRUCTURE_TYPE_D3D12_FENCE_SUBMIT_INFO_KHR)) {
      *d3d12 = {d3d12->sType,    d3d12->pNext,
                waits_.size(),   waits_.d3d12_values.data(),
                signals_.size(), signals_.d3d12_values.data()};
    }
    if (auto* group = chain_.Edit<VkDeviceGroupSubmitInfo>(VK_STRUCTURE_TYPE_DEVICE_GROUP_SUBMIT_INFO)) {
      group->waitSemaphoreCount = waits_.size();
      group->pWaitSemaphoreDeviceIndices = waits_.devices.data();
      group->signalSemaphoreCount = signals_.size();
      group->pSignalSemaphoreDeviceIndices = signals_.devices.data();
    }
  }

  Chain chain_;
  Side waits_;
  Side signals_;
};

// Holds what a rewritten VkSubmitInfo2 points to.
class Batch2 {
 public:
  Batch2(Device& /*device*/, Submission& submission, VkSubmitInfo2& info)
      : waits_(Sort(submission, &Submission::TakeWait, info.pWaitSemaphoreInfos, info.waitSemaphoreInfoCount)),
        signals_(Sort(submission, &Submission::TakeSignal, info.pSignalSemaphoreInfos, info.signalSemaphoreInfoCount)) {
    const Submission::Replacements replacements = submission.EndBatch();
    for (const Timeline& wait : replacements.waits) waits_.push_back(InfoOf(wait));
    if (replacements.signal) signals_.insert(signals_.begin(), InfoOf(*replacements.signal));
    info.waitSemaphoreInfoCount = static_cast<uint32_t>(waits_.size());
    info.pWaitSemaphoreInfos = waits_.data();
    info.signalSemaphoreInfoCount = static_cast<uint32_t>(signals_.size());
    info.pSignalSemaphoreInfos = signals_.data();
  }

 private:
  static std::vector<VkSemaphoreSubmitInfo> Sort(Submission& submission, bool (Submission::*take)(const Operation&),
                                                 const VkSemaphoreSubmitInfo* given, uint32_t count) {
    std::vector<VkSemaphoreSubmitInfo> rest;
    if (!IsArray(given, count)) {
      submission.Refuse(kFaultyCall);
      return rest;
    }
    for (uint32_t i = 0; i < count; ++i) {
      if (!(submission.*take)({given[i].semaphore, given[i].value, std::nullopt})) rest.push_back(given[i]);
    }
    return rest;
  }

  static VkSemaphoreSubmitInfo InfoOf(Timeline point) {
    return {VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, point.semaphore, point.step,
            VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,    0};
  }

  std::vector<VkSemaphoreSubmitInfo> waits_;
  std::vector<VkSemaphoreSubmitInfo> signals_;
};

template <typename Storage, typename Info, typename Command>
VkResult SubmitBatches(Command Driver::*command, VkQueue queue, std::vector<Info> infos, VkFence fence,
                       const KeyedTurns* turns = nullptr) {
  Device& device = DeviceOf(queue);
  const auto count = static_cast<uint32_t>(infos.size());
  Submission submission(device, queue);
  std::list<Chain> chains;
  std::list<Storage> storage;
  for (uint32_t i = 0; i < count; ++i) {
    if (turns != nullptr) {
      turns->Apply(i, submission);
      Chain& chain = chains.emplace_back(infos[i].pNext);
      chain.Remove(VK_STRUCTURE_TYPE_WIN32_KEYED_MUTEX_ACQUIRE_RELEASE_INFO_KHR);
      infos[i].pNext = chain.head();
    }
    storage.emplace_back(device, submission, infos[i]);
  }
  if (submission.TakeFence(fence)) fence = submission.EndWithFence();
  // Mesa signals a batch's fence a moment before its timeline semaphores show their new values. In a call of its own,
  // the fence cannot get ahead of the signals that are to be published.
  const bool fence_apart = fence != VK_NULL_HANDLE && submission.HasSteps() && !std::is_same_v<Info, VkBindSparseInfo>;
  const auto call = [&] {
    const VkResult result = (device.driver.*command)(queue, count, infos.data(), fence_apart ? VK_NULL_HANDLE : fence);
    return fence_apart && result == VK_SUCCESS ? (device.driver.*command)(queue, 0, nullptr, fence) : result;
  };
  // VK_TIMEOUT, from a keyed mutex, also means that nothing was submitted.
  return submission.Run(call, [](VkResult result) { return result == VK_SUCCESS; });
}

template <typename Storage, typename Info, typename Command>
VkResult Submit(Command Driver::*command, VkQueue queue, uint32_t count, const Info* given, VkFence fence) {
  if (!IsArray(given, count)) return kFaultyCall;
  Device& device = DeviceOf(queue);
  const Info* const end = given + count;
  if ((device.extensions & kKeyedMutex) == 0 || std::is_same_v<Info, VkBindSparseInfo> || count == 0)
    return SubmitBatches<Storage>(command, queue, std::vector(given, end), fence);
  while (given != end) {
    KeyedTurns turns(device);
    std::vector<Info> infos;
    while (given != end && turns.Add(given->pNext)) infos.push_back(*given++);
    VkResult result = turns.Acquire();
    if (result == VK_SUCCESS)
      result = SubmitBatches<Storage>(command, queue, std::move(infos), given == end ? fence : VK_NULL_HANDLE, &turns);
    if (result != VK_SUCCESS) return result;
    turns.Commit();
  }
  return VK_SUCCESS;
}

VkResult QueueSubmit(VkQueue queue, uint32_t count, const VkSubmitInfo* infos, VkFence fence) {
  return Submit<Batch>(&Driver::QueueSubmit, queue, count, infos, fence);
}

VkResult QueueSubmit2(VkQueue queue, uint32_t count, const VkSubmitInfo2* infos, VkFence fence) {
  return Submit<Batch2>(&Driver::QueueSubmit2, queue, count, infos, fence);
}

VkResult QueueBindSparse(VkQueue queue, uint32_t count, const VkBindSparseInfo* infos, VkFence fence) {
  return Submit<Batch>(&Driver::QueueBindSparse, queue, count, infos, fence);
}

}  // namespace

Hooks SubmitHooks() {
  return {INTERLOCK_WRAP(QueueSubmit), INTERLOCK_WRAP_WITH_KHR(QueueSubmit2), INTERLOCK_WRAP(QueueBindSparse)};
}

}  // namespace interlock::emulation
