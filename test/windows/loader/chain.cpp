// The top of the chain.
#include <algorithm>
#include <map>
#include <mutex>
#include <optional>
#include <set>
#include <string_view>

#include "loader.h"

namespace interlock::loader {
namespace {

struct Link {
  HMODULE library;
  PFN_vkGetInstanceProcAddr instance_lookup;
  PFN_vkGetDeviceProcAddr device_lookup;
  PFN_GetPhysicalDeviceProcAddr physical_device_lookup;
};

// From the top. The driver is last.
using Chain = std::vector<Link>;

std::mutex mutex;
std::map<VkInstance, Chain> chains;

Chain ChainOf(VkInstance instance) {
  const std::lock_guard lock(mutex);
  return chains.at(instance);
}

std::optional<Link> Load(const Manifest& manifest) {
  constexpr DWORD kSearch = LOAD_LIBRARY_SEARCH_DEFAULT_DIRS | LOAD_LIBRARY_SEARCH_DLL_LOAD_DIR;
  HMODULE library = LoadLibraryW(manifest.library.c_str());
  if (library == nullptr) library = LoadLibraryExW(manifest.library.c_str(), nullptr, kSearch);
  if (library == nullptr) return std::nullopt;
  VkNegotiateLayerInterface answer{LAYER_NEGOTIATE_INTERFACE_STRUCT, nullptr, kLayerInterfaceVersion};
  const auto negotiate = reinterpret_cast<VkResult (*)(VkNegotiateLayerInterface*)>(
      reinterpret_cast<void*>(GetProcAddress(library, manifest.negotiation.c_str())));
  if (negotiate == nullptr || negotiate(&answer) != VK_SUCCESS) return std::nullopt;
  return Link{library, answer.pfnGetInstanceProcAddr, answer.pfnGetDeviceProcAddr, answer.pfnGetPhysicalDeviceProcAddr};
}

// Implicit layers come first, then those of VK_INSTANCE_LAYERS, then the application's. Of two with one name, the first
// counts. A layer that cannot be found or loaded is passed over, unless the application asked for it.
std::optional<Chain> LoadChain(const VkInstanceCreateInfo& info) {
  const std::vector<Manifest> manifests = FindManifests();
  Chain chain;
  std::set<std::string> loaded;
  const auto add = [&](const std::string& name) {
    const auto manifest =
        std::find_if(manifests.begin(), manifests.end(), [&name](const Manifest& each) { return each.name == name; });
    if (manifest == manifests.end() || loaded.count(name) != 0) return;
    if (const auto link = Load(*manifest)) {
      chain.push_back(*link);
      loaded.insert(name);
    }
  };
  for (const Manifest& manifest : manifests) {
    if (manifest.enabled) add(manifest.name);
  }
  for (const std::string& name : ListIn("VK_INSTANCE_LAYERS")) add(name);
  for (uint32_t i = 0; i < info.enabledLayerCount; ++i) {
    add(info.ppEnabledLayerNames[i]);
    if (loaded.count(info.ppEnabledLayerNames[i]) == 0) return std::nullopt;
  }
  chain.push_back({nullptr, DriverInstanceProcAddr, DriverDeviceProcAddr, nullptr});
  // A layer with no physical-device lookup is stepped over.
  for (size_t i = chain.size() - 1; i-- > 0;) {
    if (chain[i].physical_device_lookup == nullptr)
      chain[i].physical_device_lookup = chain[i + 1].physical_device_lookup;
  }
  return chain;
}

#define TOP(chain, instance, name) reinterpret_cast<PFN_##name>((chain).front().instance_lookup(instance, #name))

// Calls `create` with a copy of `info` that tells each layer what is beneath it.
template <typename LoaderInfo, typename Info, typename Describe, typename Create>
VkResult CreateThrough(const Chain& chain, Info info, Describe describe, Create create) {
  std::vector<std::remove_pointer_t<decltype(LoaderInfo{}.u.pLayerInfo)>> links(chain.size());
  for (size_t i = 1; i < chain.size(); ++i) {
    links[i - 1] = describe(chain[i]);
    links[i - 1].pNext = i + 1 < chain.size() ? &links[i] : nullptr;
  }
  LoaderInfo loader_info{LoaderInfo::kType, info.pNext, VK_LAYER_LINK_INFO, {links.data()}};
  info.pNext = &loader_info;
  return create(&info);
}

VkResult CreateInstance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* allocator, VkInstance* out) {
  std::optional<Chain> loaded = LoadChain(*info);
  if (!loaded) return VK_ERROR_LAYER_NOT_PRESENT;
  Chain& chain = *loaded;
  const VkResult result = CreateThrough<VkLayerInstanceCreateInfo>(
      chain, *info,
      [](const Link& link) {
        return VkLayerInstanceLink{nullptr, link.instance_lookup, link.physical_device_lookup};
      },
      [&](const auto* own) { return TOP(chain, nullptr, vkCreateInstance)(own, allocator, out); });
  const std::lock_guard lock(mutex);
  if (result == VK_SUCCESS) chains[*out] = std::move(chain);
  return result;
}

// The layers are unloaded with the instance, unless they have pinned themselves.
void DestroyInstance(VkInstance instance, const VkAllocationCallbacks* allocator) {
  const Chain chain = ChainOf(instance);
  TOP(chain, instance, vkDestroyInstance)(instance, allocator);
  for (const Link& link : chain) {
    if (link.library != nullptr) FreeLibrary(link.library);
  }
}

VkResult CreateDevice(VkPhysicalDevice physical_device, const VkDeviceCreateInfo* info,
                      const VkAllocationCallbacks* allocator, VkDevice* out) {
  VkInstance instance = *reinterpret_cast<VkInstance*>(physical_device);
  const Chain chain = ChainOf(instance);
  return CreateThrough<VkLayerDeviceCreateInfo>(
      chain, *info,
      [](const Link& link) {
        return VkLayerDeviceLink{nullptr, link.instance_lookup, link.device_lookup};
      },
      [&](const auto* own) { return TOP(chain, instance, vkCreateDevice)(physical_device, own, allocator, out); });
}

VkResult EnumerateLayers(uint32_t* count, VkLayerProperties* out) {
  const std::vector<Manifest> manifests = FindManifests();
  const auto all = static_cast<uint32_t>(manifests.size());
  *count = out == nullptr ? all : std::min(*count, all);
  for (uint32_t i = 0; out != nullptr && i < *count; ++i) {
    out[i] = {};
    manifests[i].name.copy(out[i].layerName, sizeof out[i].layerName - 1);
  }
  return *count < all ? VK_INCOMPLETE : VK_SUCCESS;
}

}  // namespace
}  // namespace interlock::loader

INTERLOCK_EXPORT PFN_vkVoidFunction vkGetInstanceProcAddr(VkInstance instance, const char* name) {
  using namespace interlock::loader;
  const std::string_view command = name;
  if (command == "vkCreateInstance") return Erased(CreateInstance);
  if (command == "vkEnumerateInstanceLayerProperties") return Erased(EnumerateLayers);
  if (instance == nullptr) return DriverInstanceProcAddr(nullptr, name);
  if (command == "vkDestroyInstance") return Erased(DestroyInstance);
  if (command == "vkCreateDevice") return Erased(CreateDevice);
  return ChainOf(instance).front().instance_lookup(instance, name);
}
