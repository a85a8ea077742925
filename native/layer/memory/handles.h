// The notes on handles and pointers through which memory is imported and exported.
#pragma once

#include "layer/state.h"

namespace interlock::memory {

// These offer only what the system can examine: descriptors, NT handles and names. They tell whether they did.
bool Offer(const Device& device, HandleRole role, uint32_t handle_type, int fd);
bool Offer(const Device& device, HandleRole role, uint32_t handle_type, HANDLE handle, LPCWSTR name = nullptr);

void DescribeHostPointer(const Device& device, const void* pointer, VkDeviceSize size);

// Describes whatever an allocation imports.
void DescribeImport(const Device& device, const VkMemoryAllocateInfo& info);
// After a failed import its descriptor is still the application's to close.
void OfferRefused(const Device& device, const VkMemoryAllocateInfo& info);

// Whether all of a range is in the address space. It touches none of it, as that may be a device's registers.
bool IsMapped(const void* start, size_t size);

}  // namespace interlock::memory
