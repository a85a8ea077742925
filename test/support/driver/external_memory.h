// Memory that can be shared. It has no bytes: what is real is its handles, and what an import of them demands.
//
// Handle types   Opaque descriptors and dma-bufs (not on Windows), all six Win32 types, both kinds of host pointer, and
//                NvSciBuf. The two descriptors are compatible with each other, and so are the two opaque Win32 types.
//                Heaps of Direct3D 12 and host pointers cannot be exported.
// Resources      Those with storage usage need dedicated memory, as all textures and resources of Direct3D do. Nothing
//                can be imported for an indirect buffer.
// Memory types   Two. What Vulkan did not allocate can be imported only as type 0.
// Descriptors    Each is a memory file that describes its allocation. One from another device or driver is refused. So
//                is an opaque one with another size or memory type, or that is dedicated on one side alone, and a
//                dma-buf that is too small.
// Other handles  Numbers with the top bit set. Any other number passes for a handle of Direct3D or NvSciBuf.
#pragma once

#include <optional>

#include "driver.h"

namespace test_driver {

inline constexpr VkDeviceSize kHostAlignment = 4096;

struct Allocation {
  VkDeviceSize size = 0;
  uint32_t type_index = 0;
  uint32_t dedicated = 0;
  // Equal for physical devices with the same UUIDs.
  uint32_t identity = 0;
};

// These are in memory_posix.cpp and memory_win32.cpp.
bool HasDescriptors();
int NewDescriptor(const Allocation& allocation);
// Nothing unless NewDescriptor made the file.
std::optional<Allocation> ReadDescriptor(int fd);
int DuplicateDescriptor(int fd);
void CloseDescriptor(int fd);

}  // namespace test_driver
