// The loader's way in.
#include <algorithm>

#include "commands.h"

namespace test_driver {
namespace {

PFN_vkVoidFunction Lookup(const std::string& name) {
  static const Commands* const commands = [] {
    auto* all = new Commands;
    for (const auto list :
         {PhysicalDeviceCommands, ObjectCommands, MemoryCommands, SyncCommands, QueueCommands, SwapchainCommands}) {
      all->merge(list());
    }
    return all;
  }();
  if (name == "vkGetDeviceProcAddr") {
    const PFN_vkGetDeviceProcAddr lookup = [](VkDevice /*device*/, const char* command) { return Lookup(command); };
    return reinterpret_cast<PFN_vkVoidFunction>(lookup);
  }
  const PFN_vkVoidFunction* found = Find(*commands, name);
  const size_t stem = name.size() - std::min<size_t>(name.size(), 3);
  if (found == nullptr && name.substr(stem) == "KHR") found = Find(*commands, name.substr(0, stem));
  if (found == nullptr && name.substr(stem) == "EXT") found = Find(*commands, name.substr(0, stem) + "KHR");
  return found == nullptr ? nullptr : *found;
}

}  // namespace

World& TheWorld() {
  // Never destroyed: a program may exit while other threads wait in the driver.
  static auto* const world = new World;
  return *world;
}

}  // namespace test_driver

INTERLOCK_EXPORT VkResult vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t* version) {
  *version = std::min(*version, 5U);
  return VK_SUCCESS;
}

INTERLOCK_EXPORT PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance /*instance*/, const char* name) {
  return test_driver::Lookup(name);
}

// For the physical-device commands that the loader does not know.
INTERLOCK_EXPORT PFN_vkVoidFunction vk_icdGetPhysicalDeviceProcAddr(VkInstance /*instance*/, const char* name) {
  const std::string command = name;
  const bool is_ours = command.rfind("vkGetPhysicalDevice", 0) == 0 && command.find("SciBuf") != std::string::npos;
  return is_ours ? test_driver::Lookup(command) : nullptr;
}
