#pragma once

#include "common/loader_interface.h"

namespace interlock {

// What vkNegotiateLoaderLayerInterfaceVersion does. A call by that name could reach another layer's function.
VkResult NegotiateChecks(VkNegotiateLayerInterface* answer);

}  // namespace interlock
