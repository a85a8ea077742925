// Which calls on buffers, images and memory the checker hears of, and the facts around them.
#pragma once

#include <algorithm>

#include "layer/facts.h"
#include "layer/memory/descriptor_import.h"
#include "layer/memory/handles.h"
#include "layer/memory/resource_queries.h"
#include "layer/memory/sharing.h"

namespace interlock {
namespace memory {

struct Creation : NoFacts {
  static constexpr bool kNeedsSharing = true;

  template <typename Info>
  static bool Concerns(Device& device, const Info* info, const void* /*allocator*/, const void* /*out*/) {
    return device.memory != nullptr && HandleTypesOf(info) != 0;
  }
  template <typename Info>
  static void Before(Device& device, const Info* info, const void* /*allocator*/, const void* /*out*/) {
    SendSupport(device, *info);
  }
  template <typename Info, typename Handle>
  static void After(Device& device, const Info* info, const void* /*allocator*/, Handle* out) {
    if (out == nullptr) return;
    device.memory->SetOf(*out).Insert(*out);
    SendSize(device, *info, *out);
  }
};

struct Destruction : NoFacts {
  static constexpr bool kNeedsSharing = true;

  template <typename Handle>
  static bool Concerns(Device& device, Handle handle, const void* /*allocator*/) {
    return device.memory != nullptr && device.memory->SetOf(handle).Contains(handle);
  }
  template <typename Handle>
  static void Commit(Device& device, Handle handle, const void* /*allocator*/) {
    device.memory->SetOf(handle).Erase(handle);
  }
};

struct Binding : NoFacts {
  static constexpr bool kNeedsSharing = true;

  template <typename Handle>
  static bool Concerns(Device& device, Handle handle, VkDeviceMemory memory, VkDeviceSize /*offset*/) {
    Sharing* sharing = device.memory.get();
    return sharing != nullptr && (sharing->allocations.Contains(memory) || sharing->SetOf(handle).Contains(handle));
  }
  template <typename Info>
  static bool Concerns(Device& device, uint32_t count, const Info* infos) {
    if (count == 0 || count > Encoder::kMaxElements || !IsReadable(infos, count * sizeof *infos)) return false;
    return std::any_of(infos, infos + count,
                       [&device](const Info& info) { return Concerns(device, ResourceOf(info), info.memory, 0); });
  }

 private:
  static VkBuffer ResourceOf(const VkBindBufferMemoryInfo& info) { return info.buffer; }
  static VkImage ResourceOf(const VkBindImageMemoryInfo& info) { return info.image; }
};

struct Export : TransferFacts {
  template <typename Info, typename Handle>
  static void After(Device& device, const Info* info, Handle* out) {
    if (info == nullptr || out == nullptr || !Offer(device, HANDLE_EXPORTED, info->handleType, *out)) return;
    device.session->Send<record::exportedMemory>(info->memory, ValueOf(*out), VkBool32{VK_FALSE});
  }

 private:
  static uint64_t ValueOf(int fd) { return static_cast<uint32_t>(fd); }
  static uint64_t ValueOf(HANDLE handle) { return reinterpret_cast<uintptr_t>(handle); }
};

struct HandleQuery : TransferFacts {
  template <typename Handle>
  static void Before(Device& device, uint32_t handle_type, Handle handle, const void* /*out*/) {
    Offer(device, HANDLE_QUERIED, handle_type, handle);
  }
};

}  // namespace memory

template <>
struct Facts<record::vkAllocateMemory> : NoFacts {
  static bool Transfers(const VkMemoryAllocateInfo* info, const void* /*allocator*/, const void* /*out*/) {
    return memory::Imports(info);
  }
  static bool IsJudged(const VkMemoryAllocateInfo* info, const void* /*allocator*/, const void* /*out*/) {
    return info != nullptr && (info->allocationSize == 0 || memory::IsShareable(info));
  }
  static void Before(Device& device, const VkMemoryAllocateInfo* info, const void* /*allocator*/, const void* /*out*/) {
    if (memory::Imports(info)) memory::DescribeImport(device, *info);
  }
  template <typename Driver>
  static VkResult Pass(Device& device, uint32_t site, Driver driver, const VkMemoryAllocateInfo* info,
                       const VkAllocationCallbacks* allocator, VkDeviceMemory* out) {
    if (!memory::Imports(info)) return driver(info, allocator, out);
    memory::DescriptorImport copy(*info);
    if (!copy.IsWhole()) return driver(info, allocator, out);
    return device.session->Kept().Import(site, copy.Descriptor(),
                                         [&](int fd) { return driver(copy.With(fd), allocator, out); });
  }
  static void After(Device& device, const VkMemoryAllocateInfo* info, const void* /*allocator*/, VkDeviceMemory* out) {
    if (device.memory != nullptr && out != nullptr && memory::IsShareable(info))
      device.memory->allocations.Insert(*out);
  }
  static void Failed(Device& device, const VkMemoryAllocateInfo* info, const void* /*allocator*/, const void* /*out*/) {
    if (memory::Imports(info)) memory::OfferRefused(device, *info);
  }
};

template <>
struct Facts<record::vkFreeMemory> : NoFacts {
  static void Commit(Device& device, VkDeviceMemory memory, const void* /*allocator*/) {
    if (device.memory == nullptr || !device.memory->allocations.Erase(memory)) return;
    device.session->Send<record::exportedMemory>(memory, uint64_t{0}, VkBool32{VK_TRUE});
  }
};

template <>
struct Facts<record::vkGetMemoryHostPointerPropertiesEXT> : NoFacts {
  static void Before(Device& device, uint32_t /*handle_type*/, const void* pointer, const void* /*out*/) {
    memory::DescribeHostPointer(device, pointer, 1);
  }
};

// clang-format off
template <> struct Facts<record::vkCreateBuffer> : memory::Creation {};
template <> struct Facts<record::vkCreateImage> : memory::Creation {};
template <> struct Facts<record::vkDestroyBuffer> : memory::Destruction {};
template <> struct Facts<record::vkDestroyImage> : memory::Destruction {};
template <> struct Facts<record::vkBindBufferMemory> : memory::Binding {};
template <> struct Facts<record::vkBindBufferMemory2> : memory::Binding {};
template <> struct Facts<record::vkBindImageMemory> : memory::Binding {};
template <> struct Facts<record::vkBindImageMemory2> : memory::Binding {};
template <> struct Facts<record::vkGetMemoryFdKHR> : memory::Export {};
template <> struct Facts<record::vkGetMemoryWin32HandleKHR> : memory::Export {};
template <> struct Facts<record::vkGetMemoryFdPropertiesKHR> : memory::HandleQuery {};
template <> struct Facts<record::vkGetMemoryWin32HandlePropertiesKHR> : memory::HandleQuery {};
// clang-format on

}  // namespace interlock
