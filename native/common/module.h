// Tells the libraries of a process apart.
#pragma once

#include <string>
#include <string_view>

namespace interlock {

// The path under which the executable or library that holds `address` was loaded. Empty if there is none.
std::string ModuleAt(const void* address);

// Whether that file's name holds `text`.
inline bool IsInModule(const void* address, std::string_view text) {
  const std::string path = ModuleAt(address);
  return path.find(text, path.find_last_of("/\\") + 1) != std::string::npos;
}

// In the names of our layers' libraries, whichever copy of the package they belong to.
inline constexpr std::string_view kChecksModule = "VkLayer_interlock_validation";
inline constexpr std::string_view kEmulationModule = "VkLayer_interlock_emulation";

}  // namespace interlock
