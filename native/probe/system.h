// What a program that is not linked to the Vulkan loader needs from the operating system.
#pragma once

#include <string_view>

#include "generated/vulkan.h"

namespace interlock {

// Loads the system's Vulkan loader for the rest of the process. Null if there is none.
PFN_vkGetInstanceProcAddr OpenVulkan();

// Whether this process has loaded a library of this name, which has no prefix or ending.
bool HasLoaded(std::string_view name);

// Whether the loader ignores the variables that name layer folders, in a process with this one's privileges.
bool IsElevated();

}  // namespace interlock

// Calls a Vulkan command by its own name, given the loader's vkGetInstanceProcAddr and an instance (or null).
#define INTERLOCK_COMMAND(get_proc_addr, instance, name) reinterpret_cast<PFN_##name>((get_proc_addr)(instance, #name))
