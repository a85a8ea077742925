// Rearranges the layers beneath one of ours, while an instance or a device is being created.
//
// The loader hands each layer a list of links. The first leads to the next layer, and the last to the loader's own end
// of the chain. No manifest or variable can fix the order of that list: older loaders go by folders, and a settings
// file overrides everything. So our layers put themselves in order, by editing the part that has not been taken yet.
#pragma once

#include <type_traits>

#include "common/loader_interface.h"
#include "common/module.h"

namespace interlock {

// The emulation answers a lookup of this name with the vkNegotiateLoaderLayerInterfaceVersion of its working part.
inline constexpr const char* kEmulationProper = "vkNegotiateInterlockEmulation";

// `Info` is VkLayerInstanceCreateInfo or VkLayerDeviceCreateInfo. The object holds a link that it adds, so it has to
// last until the create call returns.
template <typename Info>
class LayerChain {
 public:
  using Link = std::remove_pointer_t<decltype(Info{}.u.pLayerInfo)>;

  // `next` is the create info's pNext.
  explicit LayerChain(const void* next) {
    if (Info* info = FindLoaderInfo<Info>(next, VK_LAYER_LINK_INFO)) first_ = &info->u.pLayerInfo;
  }
  LayerChain(const LayerChain&) = delete;
  LayerChain& operator=(const LayerChain&) = delete;

  bool Has(std::string_view module) const {
    for (const Link* link = *first_; !IsEnd(link); link = link->pNext) {
      if (IsInModule(Target(*link), module)) return true;
    }
    return false;
  }

  // Takes out each layer for which `matches` holds, given an address in it. Returns whether there was one.
  template <typename Matches>
  bool RemoveIf(Matches matches) {
    bool any = false;
    for (Link** place = first_; !IsEnd(*place);) {
      const Link& link = **place;
      if (!matches(Target(link))) {
        place = &(*place)->pNext;
        continue;
      }
      *place = link.pNext;
      Bypass(link);
      any = true;
    }
    return any;
  }

  bool Remove(std::string_view module) {
    return RemoveIf([module](const void* address) { return IsInModule(address, module); });
  }

  // At most one layer can be added.
  void AddFirst(const VkNegotiateLayerInterface& layer) { Add(first_, layer); }

  void AddLast(const VkNegotiateLayerInterface& layer) {
    Link** place = first_;
    while (!IsEnd(*place)) place = &(*place)->pNext;
    Add(place, layer);
  }

  // An address in the loader. Null if it sent no links.
  const void* Loader() const {
    const Link* link = *first_;
    while (!IsEnd(link)) link = link->pNext;
    return link != nullptr ? Target(*link) : nullptr;
  }

 private:
  static constexpr bool kOfInstance = std::is_same_v<Link, VkLayerInstanceLink>;

  static bool IsEnd(const Link* link) { return link == nullptr || link->pNext == nullptr; }
  static const void* Target(const Link& link) { return reinterpret_cast<const void*>(link.pfnNextGetInstanceProcAddr); }

  void Add(Link** place, const VkNegotiateLayerInterface& layer) {
    if (*place == nullptr) return;
    if constexpr (kOfInstance) {
      added_ = {*place, layer.pfnGetInstanceProcAddr, layer.pfnGetPhysicalDeviceProcAddr};
    } else {
      added_ = {*place, layer.pfnGetInstanceProcAddr, layer.pfnGetDeviceProcAddr};
    }
    *place = &added_;
  }

  // The link to a layer that has no physical-device lookup carries that of the nearest layer beneath it.
  void Bypass([[maybe_unused]] const Link& removed) {
    if constexpr (kOfInstance) {
      for (Link* link = *first_; link != removed.pNext; link = link->pNext) {
        auto& lookup = link->pfnNextGetPhysicalDeviceProcAddr;
        if (lookup == removed.pfnNextGetPhysicalDeviceProcAddr)
          lookup = removed.pNext->pfnNextGetPhysicalDeviceProcAddr;
      }
    }
  }

  Link* none_ = nullptr;
  Link** first_ = &none_;
  Link added_{};
};

using NegotiateFunction = VkResult (*)(VkNegotiateLayerInterface* answer);

// A layer's lookups, as it would give them to the loader.
inline VkNegotiateLayerInterface InterfaceOf(NegotiateFunction negotiate) {
  VkNegotiateLayerInterface layer{LAYER_NEGOTIATE_INTERFACE_STRUCT, nullptr, kLayerInterfaceVersion};
  negotiate(&layer);
  return layer;
}

}  // namespace interlock
