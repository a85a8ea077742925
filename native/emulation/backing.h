// How the bytes of shared memory reach the driver: backing_posix.cpp and backing_win32.cpp.
#pragma once

#include "emulation/chain.h"
#include "emulation/driver.h"
#include "emulation/memory.h"

namespace interlock::emulation {

// What the driver must have.
struct Foundation {
  const char* extension;
  MemoryType type;
  VkExternalMemoryFeatureFlags features;
};
Foundation PlatformFoundation();

// What is left of a vkAllocateMemory call once the emulation's structs are out of its chain.
struct Request {
  const Driver& driver;
  Chain& chain;
  const VkAllocationCallbacks* allocator;
  VkDeviceMemory* created;

  [[nodiscard]] VkResult Allocate(VkDeviceSize size, uint32_t type_index) const {
    const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, chain.head(), size, type_index};
    return driver.AllocateMemory(driver.device, &info, allocator, created);
  }
};

// Both allocate the driver's memory for `memory.payload`, and set `memory.backing`.
VkResult CreateBacking(const Request& request, Memory& memory);
VkResult OpenBacking(const Request& request, Memory& memory);

// False if all that a handle of `type` depends on has gone.
bool HasBacking(const Payload& payload, MemoryType type);

// Keeps the bytes of memory that is being freed for the NT handles and NvSciBuf objects that it has exported.
void KeepBacking(Memory& memory);

}  // namespace interlock::emulation
