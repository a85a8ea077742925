#pragma once

namespace interlock::d3d12 {

// Carries out interlock_watch_d3d12. `device` may be anything.
void Watch(void* device, const void* caller);

}  // namespace interlock::d3d12
