// What the layer keeps for a device that enables an external-memory extension: which of its buffers, images and
// allocations can be shared. The checker hears of the buffers and images only if they are among these.
#pragma once

#include <atomic>
#include <mutex>
#include <unordered_set>

#include "layer/state.h"

namespace interlock::memory {

class HandleSet {
 public:
  void Insert(const void* handle) {
    const std::scoped_lock lock(mutex_);
    if (handles_.insert(handle).second) ++CountOf(handle);
  }

  // Call this before the driver destroys the object: afterwards another thread may be given the same handle.
  bool Erase(const void* handle) {
    if (CountOf(handle).load(std::memory_order_relaxed) == 0) return false;
    const std::scoped_lock lock(mutex_);
    if (handles_.erase(handle) == 0) return false;
    --CountOf(handle);
    return true;
  }

  bool Contains(const void* handle) {
    if (CountOf(handle).load(std::memory_order_relaxed) == 0) return false;
    const std::scoped_lock lock(mutex_);
    return handles_.count(handle) != 0;
  }

  bool IsEmpty() {
    const std::scoped_lock lock(mutex_);
    return handles_.empty();
  }

 private:
  static constexpr unsigned kBits = 10;

  std::atomic<uint32_t>& CountOf(const void* handle) {
    constexpr uint64_t kGoldenRatio = 0x9e3779b97f4a7c15;
    return counts_[reinterpret_cast<uintptr_t>(handle) * kGoldenRatio >> (64 - kBits)];
  }

  std::mutex mutex_;
  std::unordered_set<const void*> handles_;
  // How many handles have each hash, so that most private objects pass without the lock.
  std::atomic<uint32_t> counts_[1U << kBits] = {};
};

struct Sharing {
  HandleSet buffers;
  HandleSet images;
  HandleSet allocations;

  PFN_vkGetBufferMemoryRequirements buffer_requirements = nullptr;
  PFN_vkGetImageMemoryRequirements image_requirements = nullptr;
  // Null unless the feature that allows the query is enabled.
  PFN_vkGetPhysicalDeviceExternalMemorySciBufPropertiesNV sci_buf_properties = nullptr;
  // 0 without VK_EXT_external_memory_host.
  VkDeviceSize host_alignment = 0;

  HandleSet& SetOf(VkBuffer /*handle*/) { return buffers; }
  HandleSet& SetOf(VkImage /*handle*/) { return images; }
};

// Sets `device.memory`, if the device enables an external-memory extension.
void Start(const Instance& instance, Device& device, const VkDeviceCreateInfo& info);

// The handle types that a resource is created for. 0 if it is private, or if its create info cannot be read.
uint32_t HandleTypesOf(const VkBufferCreateInfo* info);
uint32_t HandleTypesOf(const VkImageCreateInfo* info);

bool Imports(const VkMemoryAllocateInfo* info);
bool IsShareable(const VkMemoryAllocateInfo* info);

}  // namespace interlock::memory
