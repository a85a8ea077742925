// Puts a recorder (see recorder.h) between a device's hooks and the next layer.
#pragma once

#include "layer/state.h"

namespace interlock::recording {

// Gives the device a recorder, unless it enables no external-memory extension or commands are switched off.
void Start(Device& device, const VkDeviceCreateInfo& info);

// Null if the device has no recorder, or that leaves the command alone.
PFN_vkVoidFunction FindHook(const Device& device, const char* name);

// Whether a command buffer that has been recorded uses a resource that can be shared. It takes no lock.
bool UsesSharedMemory(const Device& device, VkCommandBuffer handle);

// The checker hears of this call only for a command buffer that uses something shareable.
VkResult EndCommandBuffer(VkCommandBuffer handle);

}  // namespace interlock::recording
