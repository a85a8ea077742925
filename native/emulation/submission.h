// One command that hands work to a queue or to the presentation engine.
//
// The caller goes through the command's semaphores and fences, batch by batch, and builds the driver's version of the
// command from the answers. Run then makes the call. If that fails, everything is as it was before.
#pragma once

#include <functional>

#include "emulation/state.h"

namespace interlock::emulation {

// A wait or a signal, as the application wrote it.
struct Operation {
  VkSemaphore semaphore;
  std::optional<uint64_t> timeline_value;
  std::optional<uint64_t> d3d12_value;
};

class Submission {
 public:
  // An acquire has no queue.
  Submission(Device& device, VkQueue queue);

  // Each returns true if the emulation takes the operation over, and false if it is to go to the driver.
  bool TakeWait(const Operation& operation);
  bool TakeSignal(const Operation& operation);
  bool TakeFence(VkFence handle);

  // A wait or a signal of the present batch that no semaphore stands for.
  void AddWait(const Point& point) {
    if (!point.Reached()) waits_.push_back({point});
  }
  void AddSignal(const Point& point) { signals_.push_back({point}); }

  // Whether the present batch needs any of the Replacements below.
  [[nodiscard]] bool HasOperations() const { return !waits_.empty() || !signals_.empty(); }

  // Takes over a fence of the driver's until its next reset.
  void BorrowFence(VkFence handle);

  // What the driver's batch must wait for and signal, in place of the operations that were taken over.
  struct Replacements {
    std::vector<Timeline> waits;
    std::optional<Timeline> signal;
  };
  Replacements EndBatch(bool binds_memory = false);

  // A fence that stands for the signals that were taken over since the last batch ended. The presentation engine's
  // fences do not follow the order of a queue.
  VkFence EndWithFence(bool presentation = false);

  // The binary semaphore of the driver's that goes with an application's semaphore.
  VkSemaphore RelayOf(VkSemaphore semaphore);

  // Whether a batch signals a shared payload.
  [[nodiscard]] bool HasSteps() const { return !stepped_.empty(); }

  void Refuse(VkResult result) { status_ = result; }

  // Makes the call, unless the command has been refused. `took_effect` says whether the driver accepted the work.
  VkResult Run(const std::function<VkResult()>& call, bool (*took_effect)(VkResult));

 private:
  template <typename Handle>
  SyncObject* Require(Handle handle) {
    SyncObject* object = device_.Find(handle);
    if (object == nullptr) Refuse(kFaultyCall);
    return object;
  }

  uint64_t TakeTicket(const std::shared_ptr<Payload>& payload, std::atomic<uint64_t> SharedState::*counter);
  template <typename Handle>
  void ReplaceTemporary(Handle handle, std::optional<Binding> replacement);
  Timeline NextStep(Timeline& timeline);

  Device& device_;
  VkQueue handle_;
  Queue* queue_ = nullptr;
  std::unique_lock<std::mutex> queue_lock_;
  std::unique_lock<std::mutex> device_lock_;
  VkResult status_ = VK_SUCCESS;

  // Of the present batch.
  std::vector<Wait> waits_;
  std::vector<Signal> signals_;

  std::vector<std::pair<uint64_t, std::vector<Wait>>> gated_;
  std::vector<Completion> stepped_;
  std::vector<std::pair<VkQueue, Completion>> fenced_;
  std::vector<std::function<void()>> undo_;
};

}  // namespace interlock::emulation
