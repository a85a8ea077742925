#include "common/module.h"
#include "layer/os_win32.h"

namespace interlock {

std::string ModuleAt(const void* address) {
  HMODULE module = os::ModuleHolding(address);
  return module != nullptr ? os::ModulePath(module) : "";
}

}  // namespace interlock
