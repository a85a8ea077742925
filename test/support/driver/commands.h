// How a function becomes one of the driver's commands.
#pragma once

#include <string>
#include <type_traits>

#include "driver.h"
#include "switches.h"

namespace test_driver {

using Commands = std::map<std::string, PFN_vkVoidFunction>;

// Puts the lock and the switches around a function. With no function, the command does nothing. `Tag` gives each
// command an instance, and so a name, of its own.
template <typename Tag, typename Result, typename... Parameters>
Commands::value_type MakeCommand(Tag /*tag*/, const char* name, Result (*function)(Parameters...)) {
  static const char* const own_name = name;
  static const auto own_function = function;
  Result (*entry)(Parameters...) = [](Parameters... arguments) -> Result {
    const std::lock_guard lock(TheWorld().mutex);
    [[maybe_unused]] const std::optional<VkResult> failure = Interfere(own_name);
    if constexpr (std::is_same_v<Result, VkResult>) {
      if (failure) return *failure;
    }
    return own_function != nullptr ? own_function(arguments...) : Result();
  };
  return {name, reinterpret_cast<PFN_vkVoidFunction>(entry)};
}

#define COMMAND_AS(name, function) MakeCommand([] {}, "vk" #name, static_cast<PFN_vk##name>(function))
#define COMMAND(name) COMMAND_AS(name, name)
#define IGNORED(name) COMMAND_AS(name, nullptr)

// Creates an object that has no state.
template <typename Parent, typename Info, typename Handle>
VkResult CreatePlain(Parent /*parent*/, const Info* /*info*/, const VkAllocationCallbacks* /*allocator*/,
                     Handle* handle) {
  *handle = NewHandle<Handle>();
  return VK_SUCCESS;
}

Commands PhysicalDeviceCommands();
Commands ObjectCommands();
Commands MemoryCommands();
Commands SyncCommands();
Commands QueueCommands();
Commands SwapchainCommands();

}  // namespace test_driver
