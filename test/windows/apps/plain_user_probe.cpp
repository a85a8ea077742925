// The probe's way to the system, for a user who is not elevated. Wine has no such user.
#include <windows.h>

#include "probe/system.h"

#define IsElevated IsReallyElevated
#include "probe/system_win32.cpp"  // NOLINT(bugprone-suspicious-include): all but one function is the real one
#undef IsElevated

bool interlock::IsElevated() { return false; }
