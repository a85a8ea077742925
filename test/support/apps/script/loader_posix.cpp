#include <dlfcn.h>

#include <cstdlib>

#include "event.h"
#include "loader.h"

namespace interlock::script {

VoidFunction LoadVulkan() {
  const char* chosen = std::getenv("VK_SCRIPT_LOADER");
  void* loader = dlopen(chosen ? chosen : "libvulkan.so.1", RTLD_NOW);
  void* entry = loader ? dlsym(loader, "vkGetInstanceProcAddr") : nullptr;
  if (!entry) Fail(std::string("cannot load the Vulkan loader: ") + dlerror());
  return reinterpret_cast<VoidFunction>(entry);
}

}  // namespace interlock::script
