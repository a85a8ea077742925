#include "calls.h"

int failures = 0;

void FromLibrary(VkDevice device, const VkSemaphoreSignalInfo& info) {
  failures += vkSignalSemaphore(device, &info) != VK_SUCCESS ? 1 : 0;  // FromLibrary
}
