#include <dlfcn.h>
#include <link.h>
#include <unistd.h>

#include "probe/system.h"

namespace interlock {

PFN_vkGetInstanceProcAddr OpenVulkan() {
  void* library = dlopen("libvulkan.so.1", RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) return nullptr;
  return reinterpret_cast<PFN_vkGetInstanceProcAddr>(dlsym(library, "vkGetInstanceProcAddr"));
}

bool HasLoaded(std::string_view name) {
  const auto matches = [](dl_phdr_info* library, size_t /*size*/, void* wanted) {
    return std::string_view(library->dlpi_name).find(*static_cast<std::string_view*>(wanted)) != std::string_view::npos
               ? 1
               : 0;
  };
  return dl_iterate_phdr(matches, &name) != 0;
}

bool IsElevated() { return geteuid() != getuid() || getegid() != getgid(); }

}  // namespace interlock
