// The script's only way to Vulkan.
#pragma once

namespace interlock::script {

using VoidFunction = void (*)();

// Returns vkGetInstanceProcAddr, from the library that VK_SCRIPT_LOADER names or else from the system's loader.
// It is called once in a process, before the first Vulkan command.
VoidFunction LoadVulkan();

}  // namespace interlock::script
