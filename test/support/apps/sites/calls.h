// Tests find each line that they expect by the comment at its end.
#pragma once

#include "generated/vulkan.h"

extern "C" {
VkResult vkCreateInstance(const VkInstanceCreateInfo*, const VkAllocationCallbacks*, VkInstance*);
VkResult vkEnumeratePhysicalDevices(VkInstance, uint32_t*, VkPhysicalDevice*);
VkResult vkCreateDevice(VkPhysicalDevice, const VkDeviceCreateInfo*, const VkAllocationCallbacks*, VkDevice*);
PFN_vkVoidFunction vkGetDeviceProcAddr(VkDevice, const char*);
VkResult vkCreateSemaphore(VkDevice, const VkSemaphoreCreateInfo*, const VkAllocationCallbacks*, VkSemaphore*);
VkResult vkSignalSemaphore(VkDevice, const VkSemaphoreSignalInfo*);
}

// The number of calls that failed. Counting them keeps each from being a tail call.
extern __attribute__((visibility("default"))) int failures;

__attribute__((visibility("default"))) void FromLibrary(VkDevice device, const VkSemaphoreSignalInfo& info);
