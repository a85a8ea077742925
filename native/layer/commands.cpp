#include "layer/commands.h"

#include "layer/hook.h"
#include "layer/lifetime.h"
#include "layer/recording/hooks.h"

namespace interlock {
namespace {

template <typename Result, typename Handle, typename... Values>
constexpr HookedCommand::Level LevelOf(Result (* /*command*/)(Handle, Values...)) {
  if (std::is_same_v<Handle, VkPhysicalDevice>) return HookedCommand::kPhysicalDevice;
  const bool of_instance = std::is_same_v<Handle, VkInstance> || std::is_same_v<Handle, const VkInstanceCreateInfo*>;
  return of_instance ? HookedCommand::kInstance : HookedCommand::kDevice;
}

template <typename Command>
typename Command::Pfn HookOf(Command /*command*/) {
  return Hook<Command>::Entry;
}
PFN_vkCreateInstance HookOf(record::vkCreateInstance /*command*/) { return CreateInstance; }
PFN_vkDestroyInstance HookOf(record::vkDestroyInstance /*command*/) { return DestroyInstance; }
PFN_vkCreateDevice HookOf(record::vkCreateDevice /*command*/) { return CreateDevice; }
PFN_vkDestroyDevice HookOf(record::vkDestroyDevice /*command*/) { return DestroyDevice; }
PFN_vkEndCommandBuffer HookOf(record::vkEndCommandBuffer /*command*/) { return recording::EndCommandBuffer; }

template <typename... Command>
std::vector<HookedCommand> Tabulate(record::List<Command...> /*commands*/) {
  return {{Command::kName, Command::kId, LevelOf(typename Command::Pfn{}),
           reinterpret_cast<PFN_vkVoidFunction>(HookOf(Command{})),
           Facts<typename Command::Canonical>::kNeedsSharing}...};
}

}  // namespace

const std::vector<HookedCommand>& HookedCommands() {
  static_assert(record::kCount <= kMaxRecordTypes);
  // Never freed, as the application's own destructors may look commands up.
  static const auto* const commands = new std::vector<HookedCommand>(Tabulate(record::Commands{}));
  return *commands;
}

const HookedCommand* FindHookedCommand(const char* name) {
  for (const HookedCommand& command : HookedCommands()) {
    if (std::strcmp(command.name, name) == 0) return &command;
  }
  return nullptr;
}

}  // namespace interlock
