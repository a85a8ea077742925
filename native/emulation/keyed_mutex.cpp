#include "emulation/keyed_mutex.h"

#include <algorithm>

#include "common/chain_search.h"
#include "emulation/process.h"

namespace interlock::emulation {
namespace {

constexpr uint64_t kAbandoned = UINT64_MAX;
constexpr uint32_t kInfinite = UINT32_MAX;

void Unlock(const Memory& memory) {
  memory.state().owner = 0;
  // This moves nothing, and wakes those that sleep on the payload.
  memory.payload->Set(0, false);
}

bool TryLock(const Memory& memory, uint64_t token, uint64_t key) {
  MemoryState& state = memory.state();
  uint64_t nobody = 0;
  if (state.key != key || !state.owner.compare_exchange_strong(nobody, token)) return false;
  // Another device may have had a whole turn in between.
  if (state.key == key) return true;
  Unlock(memory);
  return false;
}

VkResult Lock(Device& device, const Memory& memory, uint64_t key, uint32_t milliseconds) {
  MemoryState& state = memory.state();
  const auto deadline = Clock::now() + std::chrono::milliseconds(milliseconds);
  while (!TryLock(memory, device.token, key)) {
    uint64_t owner = state.owner;
    if (owner != 0 && owner != kAbandoned && !IsProcessAlive(static_cast<uint32_t>(owner >> 32U))) {
      state.owner.compare_exchange_strong(owner, kAbandoned);
      continue;
    }
    // Direct3D gives E_FAIL to a device that holds the mutex already, and WAIT_ABANDONED if its owner has gone.
    if (owner == device.token || owner == kAbandoned) return kFaultyCall;
    if (device.driver.lost) return VK_ERROR_DEVICE_LOST;
    if (milliseconds != kInfinite && Clock::now() >= deadline) return VK_TIMEOUT;
    // A release just before the sleep wakes nobody, so the sleep is short.
    memory.payload->Sleep(UINT64_MAX, kPoll);
  }
  return VK_SUCCESS;
}

}  // namespace

uint64_t NewOwnerToken() {
  static std::atomic<uint32_t> devices_so_far{0};
  return uint64_t{OwnProcessId()} << 32U | ++devices_so_far;
}

void AbandonKeyedMutex(const Memory& memory) {
  if (memory.acquired_after == memory.payload->state().promised.load()) memory.state().owner = kAbandoned;
}

KeyedTurns::~KeyedTurns() {
  for (size_t i = 0; i < taken_; ++i) Unlock(*acquisitions_[i].memory);
}

std::shared_ptr<Memory> KeyedTurns::Find(VkDeviceMemory handle) {
  const std::lock_guard lock(device_.mutex);
  const auto found = device_.memories.find(handle);
  if (found != device_.memories.end() && found->second->has_mutex) return found->second;
  faulty_ = true;
  return nullptr;
}

bool KeyedTurns::Add(const void* chain) {
  const auto* info = FindInChain<VkWin32KeyedMutexAcquireReleaseInfoKHR>(
      chain, VK_STRUCTURE_TYPE_WIN32_KEYED_MUTEX_ACQUIRE_RELEASE_INFO_KHR);
  if (info != nullptr && info->acquireCount != 0 && !releases_.empty()) return false;
  const size_t batch = batches_++;
  if (info == nullptr) return true;
  const uint32_t acquired = info->acquireCount;
  const uint32_t released = info->releaseCount;
  faulty_ = faulty_ || !IsArray(info->pAcquireSyncs, acquired) || !IsArray(info->pAcquireKeys, acquired) ||
            !IsArray(info->pAcquireTimeouts, acquired) || !IsArray(info->pReleaseSyncs, released) ||
            !IsArray(info->pReleaseKeys, released);
  for (uint32_t i = 0; i < acquired && !faulty_; ++i) {
    acquisitions_.push_back({batch, Find(info->pAcquireSyncs[i]), info->pAcquireKeys[i], info->pAcquireTimeouts[i]});
  }
  for (uint32_t i = 0; i < released && !faulty_; ++i) {
    releases_.push_back({batch, Find(info->pReleaseSyncs[i]), info->pReleaseKeys[i]});
  }
  return true;
}

VkResult KeyedTurns::Acquire() {
  if (faulty_) return kFaultyCall;
  for (const Turn& turn : acquisitions_) {
    const VkResult result = Lock(device_, *turn.memory, turn.key, turn.milliseconds);
    if (result != VK_SUCCESS) return result;
    ++taken_;
  }
  // Direct3D gives E_FAIL to a device that releases what it does not hold.
  for (auto turn = releases_.begin(); turn != releases_.end(); ++turn) {
    const auto same = [&](const Turn& earlier) { return earlier.memory == turn->memory; };
    if (turn->memory->state().owner != device_.token || std::any_of(releases_.begin(), turn, same)) return kFaultyCall;
  }
  return VK_SUCCESS;
}

void KeyedTurns::Apply(size_t batch, Submission& submission) const {
  const auto last_release = [](const Turn& turn) {
    return Point{turn.memory->payload, turn.memory->payload->state().promised};
  };
  for (const Turn& turn : acquisitions_) {
    if (turn.batch == batch) submission.AddWait(last_release(turn));
  }
  for (const Turn& turn : releases_) {
    if (turn.batch != batch) continue;
    // The acquisition may have been on another queue, and releases have to finish in order.
    const Point last = last_release(turn);
    submission.AddWait(last);
    submission.AddSignal({last.payload, last.value + 1});
  }
}

void KeyedTurns::Commit() {
  taken_ = 0;
  const std::lock_guard lock(device_.mutex);
  for (const Turn& turn : acquisitions_) turn.memory->acquired_after = turn.memory->payload->state().promised.load();
  for (const Turn& turn : releases_) {
    turn.memory->state().key = turn.key;
    ++turn.memory->payload->state().promised;
    Unlock(*turn.memory);
  }
}

}  // namespace interlock::emulation
