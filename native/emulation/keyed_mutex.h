// The keyed mutex of a Direct3D 11 texture.
//
// Like the real one it has two halves. On the host, an acquisition blocks its thread until a release with its key has
// been submitted. On the queue, its batch then waits until the batch with that release has finished.
//
//   MemoryState::owner      0, the token of the device that holds the mutex, or kAbandoned
//   MemoryState::key        The key of the last release. A new mutex opens to 0.
//   SharedState::promised   How many releases have been submitted
//   SharedState::value      How many of them have finished
//
// Only the owner writes `key` and `promised`, and it clears `owner` last.
#pragma once

#include "emulation/submission.h"

namespace interlock::emulation {

// A number that no other living device has, in any process.
uint64_t NewOwnerToken();

// If the mutex is still held through `memory`, nobody can acquire it any more.
void AbandonKeyedMutex(const Memory& memory);

// The acquisitions and releases of batches that go to the driver in one call. Without Commit, none has happened.
class KeyedTurns {
 public:
  explicit KeyedTurns(Device& device) : device_(device) {}
  KeyedTurns(const KeyedTurns&) = delete;
  KeyedTurns& operator=(const KeyedTurns&) = delete;
  ~KeyedTurns();

  // Adds the next batch, by its pNext. Returns false, and adds nothing, if the batch acquires after an earlier one has
  // released: the party that it waits for may be waiting for that release, which therefore has to be submitted first.
  bool Add(const void* chain);

  // Blocks until the device holds every mutex that the batches acquire.
  VkResult Acquire();

  // Gives the submission's present batch the waits and signals of batch number `batch`.
  void Apply(size_t batch, Submission& submission) const;

  // The driver has taken the batches.
  void Commit();

 private:
  struct Turn {
    size_t batch;
    std::shared_ptr<Memory> memory;
    uint64_t key;
    uint32_t milliseconds = 0;
  };

  std::shared_ptr<Memory> Find(VkDeviceMemory handle);

  Device& device_;
  size_t batches_ = 0;
  bool faulty_ = false;
  std::vector<Turn> acquisitions_;
  std::vector<Turn> releases_;
  // How many of the acquisitions have been made and not committed.
  size_t taken_ = 0;
};

}  // namespace interlock::emulation
