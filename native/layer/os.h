// What the layer needs from the operating system. All text is UTF-8.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "channel/link.h"

#ifdef _MSC_VER
#include <intrin.h>
#define INTERLOCK_RETURN_ADDRESS() _ReturnAddress()
#else
#define INTERLOCK_RETURN_ADDRESS() __builtin_return_address(0)
#endif

namespace interlock::os {

// --- The process: os_*.cpp

uint32_t ProcessId();
uint32_t ThreadId();
std::string ExecutablePath();
std::string WorkingDirectory();
// No more than `limit` bytes of it, as the system has it: words that each end with a zero byte, or one line.
std::string CommandLine(size_t limit);
// Every variable, as `NAME=value`.
std::vector<std::string> Environment();
// Empty if it is not set.
std::string Variable(const char* name);
// True in a set-uid program, whose environment was chosen by a less privileged user.
bool DistrustsEnvironment();
// Nothing unless `path` is a regular file that can be read. Reads no more than `limit` bytes.
std::optional<std::string> ReadFile(const std::string& path, size_t limit);
// Loads a library for good, and finds a function in it. Null if either fails.
void* LoadSymbol(const std::string& library, const char* name);
// Where Vulkan Configurator keeps vk_layer_settings.txt, most preferred first.
std::vector<std::string> ConfiguratorSettingsPaths();

// Whether anybody can read what is written to standard error.
bool HasConsole();
// Writes to standard error, and to the debugger's output if the platform has one.
void Print(const std::string& text);
// Does nothing where a debugger has no output of its own.
void PrintToDebugger(const std::string& text);
void BreakIntoDebugger();

// Keeps the layer loaded for good. `at_exit` runs when the process ends normally, after the application's own
// destructors. `in_child` runs in the child of a fork.
void WatchProcess(void (*at_exit)(), void (*in_child)());
// For `at_exit`: flushes the standard streams, and ends the process at once with `status`.
void ReplaceExitStatus(int status);

// --- Code addresses: stack_*.cpp

struct CodePlace {
  std::string module;  // Empty for code that is in no module.
  uint64_t offset = 0;
};
CodePlace Locate(const void* address);
// Hands the return addresses of this thread, innermost first, to `visit` until that returns false.
void WalkStack(bool (*visit)(const void* address, void* context), void* context);

// --- Reaching a checker: link_*.cpp and launch_*.cpp. On failure each gives null, and says why in `problem`.

std::unique_ptr<Link> Connect(const std::string& address, uint32_t policy, std::string& problem);
// Starts `node script …` as this process's own checker, and does not wait for it.
std::unique_ptr<Link> StartChecker(const std::string& node, const std::string& script, uint32_t policy,
                                   std::string& problem);
// The path of an executable, which is looked for on PATH if `name` has no folder. Empty if there is none.
std::string FindProgram(const std::string& name);

}  // namespace interlock::os
