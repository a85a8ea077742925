#include "layer/neighbours.h"

#include <algorithm>
#include <atomic>
#include <cstring>

#include "layer/os.h"
#include "layer/settings.h"

namespace interlock {
namespace {

// The layers that have been seen above this one. Like the dispatch maps, the list has no lock and is never freed.
struct LayerAbove {
  std::string module;
  const LayerAbove* next;
};
std::atomic<const LayerAbove*> layers_above{nullptr};

template <typename Matches>
bool IsAnyAbove(Matches matches) {
  for (const LayerAbove* layer = layers_above.load(); layer != nullptr; layer = layer->next) {
    if (matches(layer->module)) return true;
  }
  return false;
}

// A layer's file may have any name, as those of RenderDoc, OBS and MangoHud do. But while something is being created,
// whatever lies on the stack between this layer and the loader is a layer.
void NoteLayersAbove(const void* in_loader) {
  struct Walk {
    std::string loader;
    std::string own = os::Locate(reinterpret_cast<const void*>(&NoteLayersAbove)).module;
    std::vector<std::string> modules;
    bool reached_loader = false;
  } walk{os::Locate(in_loader).module};
  os::WalkStack(
      [](const void* address, void* context) {
        auto& seen = *static_cast<Walk*>(context);
        std::string module = os::Locate(address).module;
        seen.reached_loader = module == seen.loader;
        if (!seen.reached_loader && !module.empty() && module != seen.own) seen.modules.push_back(std::move(module));
        return !seen.reached_loader;
      },
      &walk);
  // A walk that missed the loader may have skipped into the application. Only its first step is certain.
  if (!walk.reached_loader && walk.modules.size() > 1) walk.modules.resize(1);
  for (std::string& module : walk.modules) {
    if (module == os::ExecutablePath() || IsAnyAbove([&](const std::string& known) { return known == module; }))
      continue;
    auto* layer = new LayerAbove{std::move(module), layers_above.load()};
    while (!layers_above.compare_exchange_weak(layer->next, layer)) {
    }
  }
}

std::optional<VkNegotiateLayerInterface> LoadEmulation() {
  std::string path = os::Locate(reinterpret_cast<const void*>(&LoadEmulation)).module;
  if (const size_t at = path.rfind(kChecksModule); at != std::string::npos) {
    path.replace(at, kChecksModule.size(), kEmulationModule);
  }
  if (void* usher = os::LoadSymbol(path, "vkNegotiateLoaderLayerInterfaceVersion")) {
    const auto lookup = InterfaceOf(reinterpret_cast<NegotiateFunction>(usher)).pfnGetInstanceProcAddr;
    if (const PFN_vkVoidFunction proper = lookup(nullptr, kEmulationProper)) {
      return InterfaceOf(reinterpret_cast<NegotiateFunction>(proper));
    }
  }
  os::Print("vk-interlock: the emulation is wanted, but " + path + " does not load. Install the package again.\n");
  return std::nullopt;
}

// Null unless the emulation belongs in a chain, which the loader may have `chained` it into.
const VkNegotiateLayerInterface* EmulationFor(bool chained) {
  // Settled once, as a device must have the layers that its instance has.
  static const bool switched_on = IsSwitchedOn("VK_INTERLOCK_EMULATE") && !os::DistrustsEnvironment();
  if (!switched_on && !chained) return nullptr;
  static const std::optional<VkNegotiateLayerInterface> emulation = LoadEmulation();
  return emulation ? &*emulation : nullptr;
}

// Returns whether the emulation is in the chain.
template <typename Info>
bool Arrange(LayerChain<Info>& chain) {
  NoteLayersAbove(chain.Loader());
  chain.Remove(kChecksModule);
  const VkNegotiateLayerInterface* emulation = EmulationFor(chain.Has(kEmulationModule));
  if (emulation == nullptr) return false;
  chain.Remove(kEmulationModule);
  chain.AddFirst(*emulation);
  return true;
}

bool EnablesWin32OrSciSync(const VkDeviceCreateInfo& info) {
  const char* const* names = info.ppEnabledExtensionNames;
  return std::any_of(names, names + info.enabledExtensionCount, [](const char* name) {
    return std::strstr(name, "_win32") != nullptr || std::strstr(name, "_sci_") != nullptr;
  });
}

}  // namespace

void ArrangeBeneath(LayerChain<VkLayerInstanceCreateInfo>& chain) { Arrange(chain); }

void ArrangeBeneath(LayerChain<VkLayerDeviceCreateInfo>& chain, const VkDeviceCreateInfo& info) {
  const auto is_khronos = [](const std::string& layer) {
    return layer.find("VkLayer_khronos_validation") != layer.npos;
  };
  if (!Arrange(chain) || !IsAnyAbove(is_khronos) || !EnablesWin32OrSciSync(info)) return;
  static std::atomic<bool> said{false};
  if (said.exchange(true)) return;
  os::Print(
      "vk-interlock: the Khronos layer is above the emulation, where it may withhold or break the Win32 and SciSync "
      "commands. Put VK_LAYER_INTERLOCK_validation before it, in VK_INSTANCE_LAYERS or in Vulkan Configurator.\n");
}

bool IsLoaderOrLayer(const std::string& module) {
  const std::string name = module.substr(module.find_last_of("/\\") + 1);
  const char* const prefixes[] = {"libvulkan.", "libvulkansc.", "vulkan-1.", "vulkansc-1.", "libVkLayer", "VkLayer"};
  return std::any_of(std::begin(prefixes), std::end(prefixes),
                     [&](const char* prefix) { return name.rfind(prefix, 0) == 0; }) ||
         IsAnyAbove([&](const std::string& layer) { return layer == module; });
}

}  // namespace interlock
