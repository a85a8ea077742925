// The external handle types of memory that the emulation offers. They keep Vulkan's numbers.
#pragma once

#include "generated/vulkan.h"

namespace interlock::emulation {

using MemoryType = VkExternalMemoryHandleTypeFlagBits;
using MemoryTypes = VkExternalMemoryHandleTypeFlags;

inline constexpr MemoryTypes kOpaqueMemory =
    VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_BIT | VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT;
inline constexpr MemoryTypes kD3D11Memory =
    VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D11_TEXTURE_BIT | VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D11_TEXTURE_KMT_BIT;
inline constexpr MemoryTypes kHeapMemory = VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D12_HEAP_BIT;
inline constexpr MemoryTypes kSciBufMemory = VK_EXTERNAL_MEMORY_HANDLE_TYPE_SCI_BUF_BIT_NV;

// A handle of these types stands for one texture or buffer, so its memory must be dedicated.
inline constexpr MemoryTypes kResourceMemory = kD3D11Memory | VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D12_RESOURCE_BIT;
inline constexpr MemoryTypes kWin32Memory = kOpaqueMemory | kResourceMemory | kHeapMemory;
inline constexpr MemoryTypes kKmtMemory =
    VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT | VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D11_TEXTURE_KMT_BIT;
inline constexpr MemoryTypes kNtMemory = kWin32Memory & ~kKmtMemory;

// Whether `type` is exactly one of `allowed`.
inline bool IsOneOf(MemoryTypes allowed, MemoryTypes type) { return (type & (type - 1)) == 0 && (type & allowed) != 0; }

}  // namespace interlock::emulation
