// The commands that the emulation takes over. Each file lists its own.
#pragma once

#include <vector>

#include "emulation/handle_types.h"

namespace interlock::emulation {

struct Hook {
  const char* name;
  PFN_vkVoidFunction function;
  // The hook applies while the emulation serves one of these. With none, it always does.
  Extensions extensions;
  // The command is the emulation's own. Any other exists only if the driver has it.
  bool offered;
};
using Hooks = std::vector<Hook>;

template <typename Pointer>
Hook MakeHook(const char* name, Pointer function, Extensions extensions, bool offered) {
  return {name, reinterpret_cast<PFN_vkVoidFunction>(function), extensions, offered};
}

#define INTERLOCK_OFFER(name, extensions) MakeHook<PFN_vk##name>("vk" #name, name, extensions, true)
#define INTERLOCK_WRAP_FOR(name, extensions) MakeHook<PFN_vk##name>("vk" #name, name, extensions, false)
#define INTERLOCK_WRAP_WITH_KHR_FOR(name, extensions) \
  INTERLOCK_WRAP_FOR(name, extensions), MakeHook<PFN_vk##name##KHR>("vk" #name "KHR", name, extensions, false)
#define INTERLOCK_WRAP(name) INTERLOCK_WRAP_FOR(name, 0)
#define INTERLOCK_WRAP_WITH_KHR(name) INTERLOCK_WRAP_WITH_KHR_FOR(name, 0)

Hooks PhysicalDeviceHooks();
Hooks ObjectHooks();
Hooks TransferHooks();
Hooks HostHooks();
Hooks SubmitHooks();
Hooks PresentHooks();
Hooks MemoryQueryHooks();
Hooks MemoryHooks();
Hooks ResourceHooks();

}  // namespace interlock::emulation
