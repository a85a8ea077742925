// Divides the work between a physical device's driver and the emulation.
#pragma once

#include "emulation/state.h"

namespace interlock::emulation {

struct Capabilities {
  Capabilities(const Instance& instance, VkPhysicalDevice physical);

  // The driver's own list.
  std::vector<VkExtensionProperties> listed;
  bool has_timeline_extension = false;
  // The extensions that the emulation serves. The driver may have some of them too, but not for every handle type.
  Extensions served = 0;
  Extensions native = 0;
  std::array<HandleTypes, 3> native_types{};

  [[nodiscard]] HandleTypes EmulatedTypes(ObjectKind kind) const {
    return TypesOf(served, kind) & ~native_types[static_cast<size_t>(kind)];
  }
};

DeviceIdentity IdentityOf(const Instance& instance, VkPhysicalDevice physical);

}  // namespace interlock::emulation
