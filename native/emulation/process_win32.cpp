#include "emulation/process.h"

#include "common/handle_win32.h"

namespace interlock::emulation {

// Windows ends every other thread, the driver's too, before a DLL hears of the exit. Nothing can finish by then.
void RunAtExit(void (* /*function*/)()) {}

uint32_t OwnProcessId() { return GetCurrentProcessId(); }

bool IsProcessAlive(uint32_t id) {
  const Handle process(OpenProcess(SYNCHRONIZE, FALSE, id));
  if (!process) return GetLastError() != ERROR_INVALID_PARAMETER;
  return WaitForSingleObject(process.Get(), 0) != WAIT_OBJECT_0;
}

}  // namespace interlock::emulation
