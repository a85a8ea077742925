// The external handle types of semaphores and fences, under one set of names.
#pragma once

#include <array>

#include "emulation/memory_types.h"

namespace interlock::emulation {

enum class ObjectKind : uint8_t { kBinary, kTimeline, kFence, kMemory };

inline ObjectKind KindOf(const VkSemaphoreTypeCreateInfo* typed) {
  return typed != nullptr && typed->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE ? ObjectKind::kTimeline
                                                                                : ObjectKind::kBinary;
}

// Vulkan numbers these differently for semaphores and for fences.
enum HandleType : uint8_t {
  kNoHandle = 0,
  kOpaqueFd = 1,
  kSyncFd = 2,
  kOpaqueWin32 = 4,
  kKmt = 8,
  kD3D12Fence = 16,
  kSciSyncObj = 32,
  kSciSyncFence = 64,
};
using HandleTypes = uint32_t;

inline constexpr HandleTypes kDescriptorTypes = kOpaqueFd | kSyncFd;
inline constexpr HandleTypes kWin32Types = kOpaqueWin32 | kKmt | kD3D12Fence;
inline constexpr HandleTypes kSciSyncTypes = kSciSyncObj | kSciSyncFence;
inline constexpr HandleTypes kNtTypes = kOpaqueWin32 | kD3D12Fence;
// A handle of these types stands for one signal, not for a payload.
inline constexpr HandleTypes kCopiedTypes = kSyncFd | kSciSyncFence;

HandleTypes FromVulkan(ObjectKind kind, VkFlags flags);
VkFlags ToVulkan(ObjectKind kind, HandleTypes types);

// The type that `flag` names, if that is exactly one of `allowed`.
HandleType OneOf(HandleTypes allowed, ObjectKind kind, VkFlags flag);

// The types that can be exported from one payload together with `type`.
HandleTypes FamilyOf(HandleType type);

// The types that make sense for a kind of object.
HandleTypes TypesFor(ObjectKind kind);

enum Extension : uint16_t {
  kSemaphoreWin32 = 1,
  kSemaphoreFd = 2,
  kFenceWin32 = 4,
  kFenceFd = 8,
  kSciSync = 16,
  kSciSync2 = 32,
  kMemoryWin32 = 64,
  kKeyedMutex = 128,
  kSciBuf = 256,
};
using Extensions = uint32_t;
inline constexpr Extensions kBothSciSync = kSciSync | kSciSync2;
inline constexpr Extensions kBothMemory = kMemoryWin32 | kSciBuf;

struct ExtensionInfo {
  Extension bit;
  const char* name;
  uint32_t version;
  HandleTypes semaphore_types;
  HandleTypes fence_types;
};

inline constexpr std::array<ExtensionInfo, 9> kExtensions = {{
    {kSemaphoreWin32, VK_KHR_EXTERNAL_SEMAPHORE_WIN32_EXTENSION_NAME, 1, kWin32Types, 0},
    {kSemaphoreFd, VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME, 1, kDescriptorTypes, 0},
    {kFenceWin32, VK_KHR_EXTERNAL_FENCE_WIN32_EXTENSION_NAME, 1, 0, kWin32Types},
    {kFenceFd, VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME, 1, 0, kDescriptorTypes},
    {kSciSync, VK_NV_EXTERNAL_SCI_SYNC_EXTENSION_NAME, 2, kSciSyncObj, kSciSyncTypes},
    {kSciSync2, VK_NV_EXTERNAL_SCI_SYNC_2_EXTENSION_NAME, 1, kSciSyncObj, kSciSyncTypes},
    {kMemoryWin32, VK_KHR_EXTERNAL_MEMORY_WIN32_EXTENSION_NAME, 1, 0, 0},
    {kKeyedMutex, VK_KHR_WIN32_KEYED_MUTEX_EXTENSION_NAME, 1, 0, 0},
    {kSciBuf, VK_NV_EXTERNAL_MEMORY_SCI_BUF_EXTENSION_NAME, 2, 0, 0},
}};

// Zero for an extension that is not in kExtensions.
Extensions ExtensionNamed(const char* name);

// The types that `extensions` bring to a kind of object.
HandleTypes TypesOf(Extensions extensions, ObjectKind kind);

inline MemoryTypes MemoryTypesOf(Extensions extensions) {
  return ((extensions & kMemoryWin32) != 0 ? kWin32Memory : 0) | ((extensions & kSciBuf) != 0 ? kSciBufMemory : 0);
}

}  // namespace interlock::emulation
