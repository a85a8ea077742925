// What generated/vulkan.h needs from the platform, and the types that Vulkan borrows from Win32, NvSciSync and
// Metal. They are declared on every platform, because the emulation offers those extensions everywhere.
#pragma once

#include <cstddef>
#include <cstdint>

static_assert(sizeof(void*) == 8, "vk-interlock supports 64-bit processes only");

#ifdef _WIN32
#define INTERLOCK_EXPORT extern "C" __declspec(dllexport)
using DWORD = unsigned long;
using WCHAR = wchar_t;
#else
#define INTERLOCK_EXPORT extern "C" __attribute__((visibility("default")))
using DWORD = uint32_t;
using WCHAR = char16_t;
#endif

// 64-bit platforms have one calling convention, so these are empty.
#define VKAPI_ATTR
#define VKAPI_CALL
#define VKAPI_PTR
#define VK_NULL_HANDLE nullptr

using HANDLE = void*;
using LPCWSTR = const WCHAR*;
using SECURITY_ATTRIBUTES = struct _SECURITY_ATTRIBUTES;  // NOLINT(bugprone-reserved-identifier): Win32's own name
using MTLSharedEvent_id = void*;
using NvSciBufAttrList = struct NvSciBufAttrListRec*;
using NvSciBufObj = struct NvSciBufObjRefRec*;
using NvSciSyncAttrList = struct NvSciSyncAttrListRec*;
using NvSciSyncObj = struct NvSciSyncObjRec*;
struct NvSciSyncFence {
  uint64_t payload[6];
};

using VkBool32 = uint32_t;
using VkFlags = uint32_t;
using VkFlags64 = uint64_t;
using VkDeviceSize = uint64_t;
using VkSampleMask = uint32_t;
using VkDeviceAddress = uint64_t;

constexpr uint32_t VK_MAKE_API_VERSION(uint32_t variant, uint32_t major, uint32_t minor, uint32_t patch) {
  return variant << 29U | major << 22U | minor << 12U | patch;
}
constexpr uint32_t VK_API_VERSION_VARIANT(uint32_t version) { return version >> 29U; }
inline constexpr uint32_t VK_API_VERSION_1_0 = VK_MAKE_API_VERSION(0, 1, 0, 0);
inline constexpr uint32_t VK_API_VERSION_1_1 = VK_MAKE_API_VERSION(0, 1, 1, 0);
inline constexpr uint32_t VK_API_VERSION_1_2 = VK_MAKE_API_VERSION(0, 1, 2, 0);
inline constexpr uint32_t VK_API_VERSION_1_3 = VK_MAKE_API_VERSION(0, 1, 3, 0);
inline constexpr uint32_t VKSC_API_VERSION_1_0 = VK_MAKE_API_VERSION(1, 1, 0, 0);

// The Vulkan version whose core commands an API version has. Vulkan SC 1.0 is based on Vulkan 1.2.
constexpr uint32_t CoreVersion(uint32_t version) {
  return VK_API_VERSION_VARIANT(version) != 0 ? VK_API_VERSION_1_2 : version;
}
