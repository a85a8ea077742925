// What the emulation asks the system about processes: process_posix.cpp and process_win32.cpp.
#pragma once

#include <cstdint>

namespace interlock::emulation {

// Calls `function` when this process, but not a fork of it, exits normally. Call it once.
void RunAtExit(void (*function)());

uint32_t OwnProcessId();

// True if in doubt.
bool IsProcessAlive(uint32_t id);

}  // namespace interlock::emulation
