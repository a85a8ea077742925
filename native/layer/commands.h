// The table of the commands that the layer hooks.
#pragma once

#include <vector>

#include "generated/vulkan.h"

namespace interlock {

struct HookedCommand {
  enum Level { kInstance, kPhysicalDevice, kDevice };
  const char* name;
  uint16_t record;
  Level level;
  PFN_vkVoidFunction hook;
  // It is hooked only on a device that enables an external-memory extension.
  bool needs_sharing;
};

const std::vector<HookedCommand>& HookedCommands();
// Null if the layer leaves the command alone.
const HookedCommand* FindHookedCommand(const char* name);

}  // namespace interlock
