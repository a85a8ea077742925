// The other layers of an instance or a device: those beneath are put in order, and those above are noted.
#pragma once

#include "common/layer_chain.h"

namespace interlock {

// Leaves no second copy of this layer beneath it. If VK_INTERLOCK_EMULATE is set, or the loader has chained the
// emulation, that comes next: any layer in between would meet commands and handles that no driver here has.
// Call it before TakeLink().
void ArrangeBeneath(LayerChain<VkLayerInstanceCreateInfo>& chain);
void ArrangeBeneath(LayerChain<VkLayerDeviceCreateInfo>& chain, const VkDeviceCreateInfo& info);

// Whether calls from this module are the application's, passed on by the loader or by a layer.
bool IsLoaderOrLayer(const std::string& module);

}  // namespace interlock
