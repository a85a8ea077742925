// A vulkan-1.dll for the tests. Wine's own loads no Windows layers, and Debian has no Khronos loader for Windows. This
// one finds manifests, negotiates with their DLLs, and chains them above Wine's driver. It follows "Layer Discovery",
// "Layer Version Negotiation" and "Layer Manifest File Format" in that loader's LoaderLayerInterface.md, and shares
// its trouble with letters beyond ASCII. It knows no meta-layers, filter variables or settings file.
//
// All of Wine's processes look elevated, so a test says how the loader is to behave:
//   TEST_LOADER_ELEVATED   ignores HKCU and the variables that name paths
//   TEST_LOADER_OLD        has no variables for implicit layers, as before 1.3.296
#pragma once

#include <string>
#include <vector>

#include "common/handle_win32.h"
#include "common/loader_interface.h"

namespace interlock::loader {

template <typename Function>
PFN_vkVoidFunction Erased(Function* function) {
  return reinterpret_cast<PFN_vkVoidFunction>(function);
}

// --- discovery.cpp

struct Manifest {
  std::string name;
  std::wstring library;
  // The name under which the library exports vkNegotiateLoaderLayerInterfaceVersion.
  std::string negotiation;
  // An implicit layer whose variables switch it on.
  bool enabled;
};

// The implicit layers and then the explicit ones, each in the order of the search.
std::vector<Manifest> FindManifests();
// The entries of a variable that is a list.
std::vector<std::string> ListIn(const char* variable);

// --- terminator.cpp: the end of the chain

PFN_vkVoidFunction DriverInstanceProcAddr(VkInstance instance, const char* name);
PFN_vkVoidFunction DriverDeviceProcAddr(VkDevice device, const char* name);

}  // namespace interlock::loader
