#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <string>

#include "emulation/process.h"

namespace interlock::emulation {

void RunAtExit(void (*function)()) {
  static const pid_t owner = getpid();
  static void (*const handler)() = function;
  (void)std::atexit([] {
    if (getpid() == owner) handler();
  });
}

uint32_t OwnProcessId() { return static_cast<uint32_t>(getpid()); }

// Unlike kill(), this also tells of a process whose parent has yet to wait for it.
bool IsProcessAlive(uint32_t id) {
  char first = 0;
  return readlink(("/proc/" + std::to_string(id) + "/exe").c_str(), &first, 1) >= 0 || errno != ENOENT;
}

}  // namespace interlock::emulation
