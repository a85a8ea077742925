// The environment variables that driver.h describes.
#pragma once

#include <optional>

#include "generated/vulkan.h"

namespace test_driver {

// Counts a call, and crashes or loses the devices if it is the chosen one. A result means that the call is to fail.
std::optional<VkResult> Interfere(const char* command);

uint64_t WorkMilliseconds();
uint64_t MaxDifference();
bool IsSafetyCritical();
bool PresentBlocks();

}  // namespace test_driver
