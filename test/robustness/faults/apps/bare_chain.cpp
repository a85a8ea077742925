// vk-bare-chain LAYER [COMMAND…]: puts a layer above a chain that does nothing, with no loader, and creates an instance
// and a device. For each command it prints whose pointer each lookup gives, first while the chain offers every command
// and then while it offers none.
#include <dlfcn.h>
#include <unistd.h>

#include <cstdio>
#include <cstring>
#include <initializer_list>

#include "common/loader_interface.h"

namespace {

bool offering = true;

void Nothing() {}

// A dispatchable object begins with a pointer that tells it from others.
template <typename Handle>
VkResult Create(Handle* out) {
  static void* object = static_cast<void*>(&object);
  *out = reinterpret_cast<Handle>(&object);
  return VK_SUCCESS;
}

VkResult CreateInstance(const VkInstanceCreateInfo* /*info*/, const void* /*allocator*/, VkInstance* out) {
  return Create(out);
}

VkResult CreateDevice(VkPhysicalDevice /*physical*/, const void* /*info*/, const void* /*allocator*/, VkDevice* out) {
  return Create(out);
}

template <typename Handle>
PFN_vkVoidFunction LookUp(Handle /*handle*/, const char* name) {
  if (std::strcmp(name, "vkCreateInstance") == 0) return reinterpret_cast<PFN_vkVoidFunction>(CreateInstance);
  if (std::strcmp(name, "vkCreateDevice") == 0) return reinterpret_cast<PFN_vkVoidFunction>(CreateDevice);
  return offering ? Nothing : nullptr;
}

const char* Owner(PFN_vkVoidFunction pointer) {
  if (pointer == nullptr) return "none";
  return pointer == Nothing ? "next" : "layer";
}

}  // namespace

int main(int argc, char** argv) {
  void* library = argc > 1 ? dlopen(argv[1], RTLD_NOW) : nullptr;
  const auto negotiate = reinterpret_cast<VkResult (*)(VkNegotiateLayerInterface*)>(
      library != nullptr ? dlsym(library, "vkNegotiateLoaderLayerInterfaceVersion") : nullptr);
  VkNegotiateLayerInterface layer{LAYER_NEGOTIATE_INTERFACE_STRUCT, nullptr, kLayerInterfaceVersion};
  if (negotiate == nullptr || negotiate(&layer) != VK_SUCCESS) return 3;

  VkLayerInstanceLink instance_link{nullptr, LookUp, LookUp};
  VkLayerInstanceCreateInfo instance_chain{
      VkLayerInstanceCreateInfo::kType, nullptr, VK_LAYER_LINK_INFO, {&instance_link}};
  const VkInstanceCreateInfo instance_info{VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, &instance_chain};
  VkInstance instance = nullptr;
  const auto create_instance =
      reinterpret_cast<PFN_vkCreateInstance>(layer.pfnGetInstanceProcAddr(nullptr, "vkCreateInstance"));
  if (create_instance(&instance_info, nullptr, &instance) != VK_SUCCESS) return 4;

  VkLayerDeviceLink device_link{nullptr, LookUp, LookUp};
  VkLayerDeviceCreateInfo device_chain{VkLayerDeviceCreateInfo::kType, nullptr, VK_LAYER_LINK_INFO, {&device_link}};
  const VkDeviceCreateInfo device_info{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &device_chain};
  VkDevice device = nullptr;
  const auto create_device =
      reinterpret_cast<PFN_vkCreateDevice>(layer.pfnGetInstanceProcAddr(instance, "vkCreateDevice"));
  if (create_device(reinterpret_cast<VkPhysicalDevice>(instance), &device_info, nullptr, &device) != VK_SUCCESS) {
    return 5;
  }

  std::printf("user %u\n", geteuid());
  for (const bool offered : {true, false}) {
    offering = offered;
    for (int i = 2; i < argc; ++i) {
      std::printf("%s %s %s %s %s\n", offered ? "offered" : "lacking", argv[i],
                  Owner(layer.pfnGetInstanceProcAddr(instance, argv[i])),
                  Owner(layer.pfnGetPhysicalDeviceProcAddr(instance, argv[i])),
                  Owner(layer.pfnGetDeviceProcAddr(device, argv[i])));
    }
  }
  return 0;
}
