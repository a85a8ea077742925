// Finds the memory that a handle or a name stands for.
#pragma once

#include "emulation/memory.h"

namespace interlock::emulation {

struct MemorySource {
  // The handle types that the struct or command takes, and the one that it was given.
  MemoryTypes allowed = 0;
  MemoryType type{};
  const void* handle = nullptr;
  LPCWSTR name = nullptr;
};

// Memory travels as the semaphore handle that behaves like its own: an NT handle, a KMT value or an NvSci object.
HandleType TransportOf(MemoryTypes type);
HandleTypes TransportsOf(MemoryTypes types);

// Null unless the source is valid, is of the type that it claims, and was allocated on the same device and driver.
std::shared_ptr<Payload> OpenMemory(const MemorySource& source, const DeviceIdentity& device);

// The memory types that the source can be imported as.
VkResult FindMemoryTypes(const MemorySource& source, const DeviceIdentity& device, uint32_t& bits);

}  // namespace interlock::emulation
