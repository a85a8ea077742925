// Memory that is shared through Win32 handles, names or NvSciBuf objects.
//
// Such memory has a Payload, as a semaphore does, and so gets the same handles and names. Behind the payload's
// SharedState lies a MemoryState, which says what was allocated and holds the keyed mutex. The bytes are the driver's,
// shared in a way that it does have: backing.h.
#pragma once

#include "emulation/memory_types.h"
#include "emulation/payload.h"

namespace interlock::emulation {

// Hashes of what a buffer or image was created with. Both are 0 for no resource.
struct Shape {
  // Of what decides where each texel or byte lies.
  uint64_t layout = 0;
  // Of that, and of the flags and the usage.
  uint64_t whole = 0;
};

// A buffer or image that was created for handle types of the emulation's.
struct Resource {
  MemoryTypes types = 0;
  Shape shape;
};

// The UUIDs of a physical device and of its driver.
using DeviceIdentity = std::array<uint8_t, size_t{2} * VK_UUID_SIZE>;

struct MemoryState {
  // Written once, before any handle exists.
  VkDeviceSize size;
  uint32_t type_index;
  MemoryTypes types;
  DeviceIdentity device;
  Shape dedicated;

  std::atomic<MemoryTypes> exported;

  // keyed_mutex.h
  std::atomic<uint64_t> owner;
  std::atomic<uint64_t> key;

  // backing_posix.cpp
  uint64_t file_system;
  uint64_t inode;
  std::array<std::atomic<uint64_t>, 40> holders;
};
static_assert(sizeof(SharedState) + sizeof(MemoryState) <= kMemoryStateSize);

inline MemoryState& MemoryStateOf(const Payload& payload) {
  return *reinterpret_cast<MemoryState*>(&payload.state() + 1);
}

// One VkDeviceMemory.
struct Memory {
  Memory() = default;
  Memory(const Memory&) = delete;
  Memory& operator=(const Memory&) = delete;
  ~Memory();

  [[nodiscard]] MemoryState& state() const { return MemoryStateOf(*payload); }

  std::shared_ptr<Payload> payload;
  // What keeps the bytes within reach.
  std::shared_ptr<void> backing;
  MemoryTypes exportable = 0;
  MemoryTypes exported = 0;
  bool has_mutex = false;
  // How often the keyed mutex had been released when it was last acquired through this object.
  std::optional<uint64_t> acquired_after;
};

}  // namespace interlock::emulation
