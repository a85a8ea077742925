#include <windows.h>

#include <cstdlib>

#include "event.h"
#include "loader.h"

namespace interlock::script {

VoidFunction LoadVulkan() {
  const wchar_t* chosen = _wgetenv(L"VK_SCRIPT_LOADER");
  HMODULE loader = LoadLibraryW(chosen ? chosen : L"vulkan-1.dll");
  FARPROC entry = loader ? GetProcAddress(loader, "vkGetInstanceProcAddr") : nullptr;
  if (!entry) Fail("cannot load the Vulkan loader: error " + std::to_string(GetLastError()));
  return reinterpret_cast<VoidFunction>(entry);
}

}  // namespace interlock::script
