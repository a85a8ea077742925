// The functions that a script can hand to Vulkan: debug callbacks and allocation callbacks.
#pragma once

#include <cstdint>
#include <string>

namespace interlock::script {

// What pUserData of a debug callback points to.
struct Listener {
  const char* name;
  // The VkBool32 that the callback returns.
  uint64_t answer;
  // A subroutine to run within the callback, or 0.
  uint64_t subroutine;
};

uint64_t CallbackAddress(const std::string& name);

}  // namespace interlock::script
