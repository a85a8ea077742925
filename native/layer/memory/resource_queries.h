// Asks the driver about a buffer or an image that can be shared, and sends the answers as notes.
#pragma once

#include "layer/state.h"

namespace interlock::memory {

void SendSupport(const Device& device, const VkBufferCreateInfo& info);
void SendSupport(const Device& device, const VkImageCreateInfo& info);

void SendSize(const Device& device, const VkBufferCreateInfo& info, VkBuffer buffer);
void SendSize(const Device& device, const VkImageCreateInfo& info, VkImage image);

}  // namespace interlock::memory
