// What the launcher and the DLL have in common. Both lie in one folder with the layer's library.
#pragma once

#include "d3d12/observer.h"

namespace interlock::d3d12 {

// Loads the layer's library, for good. Null if that fails, which has then been said.
const Observer* LoadObserver();

// Has a process that was created suspended load the DLL before its entry point runs. If it cannot, the checker is told,
// and the process is left as it was.
void Inject(const PROCESS_INFORMATION& child);

}  // namespace interlock::d3d12
