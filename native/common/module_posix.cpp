#include <dlfcn.h>

#include "common/module.h"

namespace interlock {

std::string ModuleAt(const void* address) {
  Dl_info symbol;
  return dladdr(address, &symbol) != 0 && symbol.dli_fname != nullptr ? symbol.dli_fname : "";
}

}  // namespace interlock
