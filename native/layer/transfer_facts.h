// The facts around imports and exports.
#pragma once

#include "layer/facts.h"
#include "layer/memory/sharing.h"

namespace interlock {

template <typename Info, typename = void>
inline constexpr bool kOfSemaphore = false;
template <typename Info>
inline constexpr bool kOfSemaphore<Info, std::void_t<decltype(Info::semaphore)>> = true;

// The handle types of semaphores and of fences number their bits differently.
template <typename Info>
void OfferDescriptor(Device& device, HandleRole role, const Info& info, int fd) {
  const uint32_t sync = kOfSemaphore<Info> ? uint32_t{VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT}
                                           : uint32_t{VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT};
  const bool is_sync = info.handleType == sync;
  // As a sync descriptor, -1 stands for a signal that has already happened.
  if (is_sync && fd == -1) return;
  device.session->Offer(role, is_sync ? HANDLE_SYNC_FD : HANDLE_OPAQUE_FD, static_cast<uint32_t>(fd), nullptr);
  // Before any process can submit more work on that memory, the checker has to have raised `descriptors_pending`.
  if (is_sync && role == HANDLE_EXPORTED && device.memory != nullptr && !device.memory->allocations.IsEmpty()) {
    Offers::DemandWait();
  }
}

template <typename Info>
void OfferHandle(Device& device, HandleRole role, const Info& info, HANDLE handle, LPCWSTR name) {
  const uint32_t nt = kOfSemaphore<Info> ? uint32_t{VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_BIT} |
                                               VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_D3D12_FENCE_BIT
                                         : uint32_t{VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_BIT};
  if ((info.handleType & nt) == 0 || (handle == nullptr && name == nullptr)) return;
  device.session->Offer(role, HANDLE_NT, reinterpret_cast<uintptr_t>(handle), handle == nullptr ? name : nullptr);
}

template <typename Command>
struct ImportFacts : TransferFacts {
  template <typename Info>
  static void Before(Device& device, const Info* info) {
    if (info == nullptr) return;
    SendAwaitedCounters(device);
    if constexpr (kOfSemaphore<Info>) {
      SendCounter(device, info->semaphore);
    }
    Command::Offer(device, *info);
  }
  template <typename Info>
  static void Commit(Device& device, const Info* info) {
    if constexpr (kOfSemaphore<Info>) {
      if (IsReadable(info, sizeof *info)) StopWatching(device, info->semaphore);
    }
  }
  template <typename Info>
  static void After(Device& device, const Info* info) {
    if constexpr (kOfSemaphore<Info>) {
      if (info != nullptr) MarkShared(device, info->semaphore);
    }
  }
};

struct Win32Import : ImportFacts<Win32Import> {
  template <typename Info>
  static void Offer(Device& device, const Info& info) {
    OfferHandle(device, HANDLE_IMPORTED, info, info.handle, info.name);
  }
};

struct DescriptorImport : ImportFacts<DescriptorImport> {
  template <typename Info>
  static void Offer(Device& device, const Info& info) {
    device.session->Kept().Release(info.fd);
    OfferDescriptor(device, HANDLE_IMPORTED, info, info.fd);
  }
  template <typename Driver, typename Info>
  static VkResult Pass(Device& device, uint32_t site, Driver driver, const Info* info) {
    if (info == nullptr) return driver(info);
    return device.session->Kept().Import(site, info->fd, [&](int fd) {
      Info copy = *info;
      copy.fd = fd;
      return driver(&copy);
    });
  }
};

// A SciSync object is nothing that the operating system could examine.
struct SciSyncImport : ImportFacts<SciSyncImport> {
  template <typename Info>
  static void Offer(Device& /*device*/, const Info& /*info*/) {}
};

struct Export : TransferFacts {
  template <typename Info>
  static void Before(Device& device, const Info* info, const void* /*out*/) {
    if (info == nullptr) return;
    if constexpr (kOfSemaphore<Info>) {
      DescribeSemaphoreHandleTypes(device, IsTimeline(device, info->semaphore), info->handleType);
    } else {
      DescribeFenceHandleTypes(device, info->handleType);
    }
  }
  template <typename Info, typename Handle>
  static void After(Device& device, const Info* info, Handle* out) {
    if (info == nullptr || out == nullptr) return;
    if constexpr (kOfSemaphore<Info>) MarkShared(device, info->semaphore);
    if constexpr (std::is_same_v<Handle, int>) OfferDescriptor(device, HANDLE_EXPORTED, *info, *out);
    if constexpr (std::is_same_v<Handle, HANDLE>) OfferHandle(device, HANDLE_EXPORTED, *info, *out, nullptr);
  }
};

// clang-format off
template <> struct Facts<record::vkImportSemaphoreWin32HandleKHR> : Win32Import {};
template <> struct Facts<record::vkImportFenceWin32HandleKHR> : Win32Import {};
template <> struct Facts<record::vkImportSemaphoreFdKHR> : DescriptorImport {};
template <> struct Facts<record::vkImportFenceFdKHR> : DescriptorImport {};
template <> struct Facts<record::vkImportSemaphoreSciSyncObjNV> : SciSyncImport {};
template <> struct Facts<record::vkImportFenceSciSyncFenceNV> : SciSyncImport {};
template <> struct Facts<record::vkImportFenceSciSyncObjNV> : SciSyncImport {};
template <> struct Facts<record::vkGetSemaphoreWin32HandleKHR> : Export {};
template <> struct Facts<record::vkGetFenceWin32HandleKHR> : Export {};
template <> struct Facts<record::vkGetSemaphoreFdKHR> : Export {};
template <> struct Facts<record::vkGetFenceFdKHR> : Export {};
template <> struct Facts<record::vkGetSemaphoreSciSyncObjNV> : Export {};
template <> struct Facts<record::vkGetFenceSciSyncFenceNV> : Export {};
template <> struct Facts<record::vkGetFenceSciSyncObjNV> : Export {};
// clang-format on

}  // namespace interlock
