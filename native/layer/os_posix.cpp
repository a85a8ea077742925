#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <sys/auxv.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <csignal>
#include <cstdio>
#include <cstdlib>

#include "channel/socket_posix.h"
#include "layer/os.h"

namespace interlock::os {
namespace {

void (*exit_handler)() = nullptr;

// Unlike an atexit handler, this runs after the destructors of the program's static objects, which may use Vulkan.
__attribute__((destructor)) void RunExitHandler() {
  if (exit_handler != nullptr) exit_handler();
}

}  // namespace

uint32_t ProcessId() { return static_cast<uint32_t>(getpid()); }

uint32_t ThreadId() { return static_cast<uint32_t>(syscall(SYS_gettid)); }

std::string ExecutablePath() {
  char path[PATH_MAX];
  const ssize_t length = readlink("/proc/self/exe", path, sizeof path);
  return length > 0 ? std::string(path, static_cast<size_t>(length)) : std::string(program_invocation_name);
}

std::string WorkingDirectory() {
  char path[PATH_MAX];
  return getcwd(path, sizeof path) != nullptr ? path : ".";
}

std::string CommandLine(size_t limit) {
  const Descriptor file(open("/proc/self/cmdline", O_RDONLY | O_CLOEXEC));
  std::string bytes(limit, '\0');
  const ssize_t size = file ? read(file.Get(), bytes.data(), bytes.size()) : 0;
  bytes.resize(size > 0 ? static_cast<size_t>(size) : 0);
  return bytes;
}

std::vector<std::string> Environment() {
  std::vector<std::string> variables;
  for (char** entry = environ; entry != nullptr && *entry != nullptr; ++entry) variables.emplace_back(*entry);
  return variables;
}

std::string Variable(const char* name) {
  const char* value = secure_getenv(name);
  return value != nullptr ? value : "";
}

bool DistrustsEnvironment() { return getauxval(AT_SECURE) != 0; }

std::optional<std::string> ReadFile(const std::string& path, size_t limit) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  struct stat status {};
  if (!file || fstat(file.Get(), &status) != 0 || !S_ISREG(status.st_mode)) return std::nullopt;
  std::string bytes(std::min(limit, static_cast<size_t>(status.st_size)), '\0');
  const ssize_t size = read(file.Get(), bytes.data(), bytes.size());
  if (size < 0) return std::nullopt;
  bytes.resize(static_cast<size_t>(size));
  return bytes;
}

void* LoadSymbol(const std::string& library, const char* name) {
  void* module = dlopen(library.c_str(), RTLD_NOW | RTLD_LOCAL);
  return module != nullptr ? dlsym(module, name) : nullptr;
}

std::vector<std::string> ConfiguratorSettingsPaths() {
  const std::string data = Variable("XDG_DATA_HOME");
  return {(data.empty() ? Variable("HOME") + "/.local/share" : data) + "/vulkan/settings.d/vk_layer_settings.txt"};
}

bool HasConsole() { return true; }

void Print(const std::string& text) { std::fputs(text.c_str(), stderr); }

void PrintToDebugger(const std::string& /*text*/) {}

void BreakIntoDebugger() { std::raise(SIGTRAP); }

// The linker's `-z nodelete` keeps the layer loaded.
void WatchProcess(void (*at_exit)(), void (*in_child)()) {
  exit_handler = at_exit;
  pthread_atfork(nullptr, nullptr, in_child);
}

void ReplaceExitStatus(int status) {
  std::fflush(nullptr);
  _exit(status);
}

}  // namespace interlock::os
