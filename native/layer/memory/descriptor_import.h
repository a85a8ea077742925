// A copy of an allocation's chain as far as its VkImportMemoryFdInfoKHR, so that the driver can get another descriptor.
#pragma once

#include "generated/vulkan.h"

namespace interlock::memory {

class DescriptorImport {
 public:
  // The chain must be readable.
  explicit DescriptorImport(const VkMemoryAllocateInfo& info) : head_(info) {
    const void** link = &head_.pNext;
    while (link != nullptr && *link != nullptr && !IsWhole()) link = CopyNext(*link);
  }
  DescriptorImport(const DescriptorImport&) = delete;
  DescriptorImport& operator=(const DescriptorImport&) = delete;

  // False if no descriptor is imported, or a struct of unknown size comes before it.
  bool IsWhole() const { return import_.handleType != 0; }
  int Descriptor() const { return import_.fd; }

  const VkMemoryAllocateInfo* With(int fd) {
    import_.fd = fd;
    return &head_;
  }

 private:
  // Points `link` at a copy of its struct, and gives the link after that. Null if the struct cannot be copied.
  const void** CopyNext(const void*& link) {
    switch (static_cast<const VkBaseInStructure*>(link)->sType) {
      case VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR:
        return Copy(link, import_);
      case VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO:
        return Copy(link, dedicated_);
      case VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO:
        return Copy(link, export_);
      case VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO:
        return Copy(link, flags_);
      default:
        return nullptr;
    }
  }

  template <typename Struct>
  static const void** Copy(const void*& link, Struct& copy) {
    const auto& original = *static_cast<const Struct*>(link);
    // A faulty chain may hold a struct twice.
    if (copy.sType == original.sType) return nullptr;
    copy = original;
    link = &copy;
    return &copy.pNext;
  }

  VkMemoryAllocateInfo head_;
  VkImportMemoryFdInfoKHR import_{};
  VkMemoryDedicatedAllocateInfo dedicated_{};
  VkExportMemoryAllocateInfo export_{};
  VkMemoryAllocateFlagsInfo flags_{};
};

}  // namespace interlock::memory
