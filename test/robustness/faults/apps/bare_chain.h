// Puts a layer above a chain of the caller's own, with no loader, and creates an instance and a device.
#pragma once

#include <dlfcn.h>

#include <cstring>
#include <vector>

#include "common/loader_interface.h"

namespace bare_chain {

// What the chain answers for any command but those that create the instance and the device. The program defines it.
PFN_vkVoidFunction Offer(const char* name);

// A dispatchable object begins with a pointer that tells it from others.
template <typename Handle>
VkResult Create(Handle* out) {
  static void* object = static_cast<void*>(&object);
  *out = reinterpret_cast<Handle>(&object);
  return VK_SUCCESS;
}

inline VkResult CreateInstance(const VkInstanceCreateInfo* /*info*/, const void* /*allocator*/, VkInstance* out) {
  return Create(out);
}

inline VkResult CreateDevice(VkPhysicalDevice /*physical*/, const void* /*info*/, const void* /*allocator*/,
                             VkDevice* out) {
  return Create(out);
}

template <typename Handle>
PFN_vkVoidFunction LookUp(Handle /*handle*/, const char* name) {
  if (std::strcmp(name, "vkCreateInstance") == 0) return reinterpret_cast<PFN_vkVoidFunction>(CreateInstance);
  if (std::strcmp(name, "vkCreateDevice") == 0) return reinterpret_cast<PFN_vkVoidFunction>(CreateDevice);
  return Offer(name);
}

struct Chain {
  // 0, or an exit status that tells which step has failed.
  int Open(const char* path, const std::vector<const char*>& extensions) {
    void* library = dlopen(path, RTLD_NOW);
    const auto negotiate = reinterpret_cast<VkResult (*)(VkNegotiateLayerInterface*)>(
        library != nullptr ? dlsym(library, "vkNegotiateLoaderLayerInterfaceVersion") : nullptr);
    if (negotiate == nullptr || negotiate(&layer) != VK_SUCCESS) return 3;

    VkLayerInstanceLink instance_link{nullptr, LookUp, LookUp};
    VkLayerInstanceCreateInfo instance_chain{
        VkLayerInstanceCreateInfo::kType, nullptr, VK_LAYER_LINK_INFO, {&instance_link}};
    const VkInstanceCreateInfo instance_info{VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, &instance_chain};
    const auto create_instance =
        reinterpret_cast<PFN_vkCreateInstance>(layer.pfnGetInstanceProcAddr(nullptr, "vkCreateInstance"));
    if (create_instance(&instance_info, nullptr, &instance) != VK_SUCCESS) return 4;

    VkLayerDeviceLink device_link{nullptr, LookUp, LookUp};
    VkLayerDeviceCreateInfo device_chain{VkLayerDeviceCreateInfo::kType, nullptr, VK_LAYER_LINK_INFO, {&device_link}};
    VkDeviceCreateInfo device_info{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &device_chain};
    device_info.enabledExtensionCount = static_cast<uint32_t>(extensions.size());
    device_info.ppEnabledExtensionNames = extensions.data();
    const auto create_device =
        reinterpret_cast<PFN_vkCreateDevice>(layer.pfnGetInstanceProcAddr(instance, "vkCreateDevice"));
    const auto physical_device = reinterpret_cast<VkPhysicalDevice>(instance);
    return create_device(physical_device, &device_info, nullptr, &device) == VK_SUCCESS ? 0 : 5;
  }

  VkNegotiateLayerInterface layer{LAYER_NEGOTIATE_INTERFACE_STRUCT, nullptr, kLayerInterfaceVersion};
  VkInstance instance = nullptr;
  VkDevice device = nullptr;
};

}  // namespace bare_chain
