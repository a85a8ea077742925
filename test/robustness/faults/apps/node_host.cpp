// A Node.js addon that runs main.script on the thread that loads it, as an addon that renders would call Vulkan.
#include "interpreter.h"

// NOLINTNEXTLINE(readability-identifier-naming): Node.js looks for this name
extern "C" __attribute__((visibility("default"))) void* napi_register_module_v1(void* /*env*/, void* exports) {
  interlock::script::RunScript({"main.script", "main.events"});
  return exports;
}
