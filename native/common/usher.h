// A layer that only shows another layer to its place in the chain. It adds nothing to the path of any other call.
//
// A layer cannot move itself down, or take itself out, as the one above has already been linked to it. An usher can
// stand wherever the loader puts it, and link the working layer in where that belongs.
#pragma once

#include <cstring>

#include "common/dispatch_map.h"
#include "common/layer_chain.h"

namespace interlock {

// `Policy::Arrange(chain)` edits the LayerChain of each new instance and device.
// `Policy::Find(name)` answers a lookup that needs no instance, or gives null.
template <typename Policy>
class Usher {
 public:
  static VkResult Negotiate(VkNegotiateLayerInterface* answer) {
    return interlock::Negotiate(answer, GetInstanceProcAddr, GetDeviceProcAddr, GetPhysicalDeviceProcAddr);
  }

 private:
  struct Instance {
    VkInstance handle;
    VkLayerInstanceLink next;
    PFN_vkDestroyInstance destroy;
  };
  struct Device {
    PFN_vkGetDeviceProcAddr lookup;
    PFN_vkDestroyDevice destroy;
  };
  static inline DispatchMap<Instance> instances_;
  static inline DispatchMap<Device> devices_;

  template <typename Function>
  static PFN_vkVoidFunction Erased(Function* function) {
    return reinterpret_cast<PFN_vkVoidFunction>(function);
  }

  static const void* KeyOf(const void* handle) { return handle != nullptr ? DispatchKey(handle) : nullptr; }

  template <typename Info>
  static auto ArrangeAndTake(LayerChain<Info>& chain, const void* next) {
    // A settings file can make the loader chain one library twice.
    chain.RemoveIf([](const void* layer) { return layer == reinterpret_cast<const void*>(&GetInstanceProcAddr); });
    Policy::Arrange(chain);
    return TakeLink<Info>(next);
  }

  static VkResult CreateInstance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* allocator,
                                 VkInstance* out) {
    LayerChain<VkLayerInstanceCreateInfo> chain(info->pNext);
    const VkLayerInstanceLink* link = ArrangeAndTake(chain, info->pNext);
    if (link == nullptr) return VK_ERROR_INITIALIZATION_FAILED;
    const PFN_vkGetInstanceProcAddr lookup = link->pfnNextGetInstanceProcAddr;
    const VkResult result =
        reinterpret_cast<PFN_vkCreateInstance>(lookup(nullptr, "vkCreateInstance"))(info, allocator, out);
    if (result != VK_SUCCESS) return result;
    const auto destroy = reinterpret_cast<PFN_vkDestroyInstance>(lookup(*out, "vkDestroyInstance"));
    instances_.Insert(KeyOf(*out), std::make_unique<Instance>(Instance{*out, *link, destroy}));
    return VK_SUCCESS;
  }

  static void DestroyInstance(VkInstance handle, const VkAllocationCallbacks* allocator) {
    if (const auto instance = instances_.Remove(KeyOf(handle))) instance->destroy(handle, allocator);
  }

  static VkResult CreateDevice(VkPhysicalDevice physical_device, const VkDeviceCreateInfo* info,
                               const VkAllocationCallbacks* allocator, VkDevice* out) {
    const Instance* instance = instances_.Find(KeyOf(physical_device));
    LayerChain<VkLayerDeviceCreateInfo> chain(info->pNext);
    const VkLayerDeviceLink* link = ArrangeAndTake(chain, info->pNext);
    if (instance == nullptr || link == nullptr) return VK_ERROR_INITIALIZATION_FAILED;
    const auto create =
        reinterpret_cast<PFN_vkCreateDevice>(link->pfnNextGetInstanceProcAddr(instance->handle, "vkCreateDevice"));
    const VkResult result = create(physical_device, info, allocator, out);
    if (result != VK_SUCCESS) return result;
    const PFN_vkGetDeviceProcAddr lookup = link->pfnNextGetDeviceProcAddr;
    const auto destroy = reinterpret_cast<PFN_vkDestroyDevice>(lookup(*out, "vkDestroyDevice"));
    devices_.Insert(KeyOf(*out), std::make_unique<Device>(Device{lookup, destroy}));
    return VK_SUCCESS;
  }

  static void DestroyDevice(VkDevice handle, const VkAllocationCallbacks* allocator) {
    if (const auto device = devices_.Remove(KeyOf(handle))) device->destroy(handle, allocator);
  }

  static PFN_vkVoidFunction FindDeviceCommand(const char* name) {
    if (std::strcmp(name, "vkGetDeviceProcAddr") == 0) return Erased(GetDeviceProcAddr);
    return std::strcmp(name, "vkDestroyDevice") == 0 ? Erased(DestroyDevice) : nullptr;
  }

  static PFN_vkVoidFunction GetDeviceProcAddr(VkDevice handle, const char* name) {
    if (const PFN_vkVoidFunction own = FindDeviceCommand(name)) return own;
    const Device* device = devices_.Find(KeyOf(handle));
    return device != nullptr ? device->lookup(handle, name) : nullptr;
  }

  static PFN_vkVoidFunction GetPhysicalDeviceProcAddr(VkInstance handle, const char* name) {
    const Instance* instance = instances_.Find(KeyOf(handle));
    const auto lookup = instance != nullptr ? instance->next.pfnNextGetPhysicalDeviceProcAddr : nullptr;
    return lookup != nullptr ? lookup(handle, name) : nullptr;
  }

  static PFN_vkVoidFunction GetInstanceProcAddr(VkInstance handle, const char* name) {
    if (std::strcmp(name, "vkGetInstanceProcAddr") == 0) return Erased(GetInstanceProcAddr);
    if (std::strcmp(name, "vk_layerGetPhysicalDeviceProcAddr") == 0) return Erased(GetPhysicalDeviceProcAddr);
    if (std::strcmp(name, "vkCreateInstance") == 0) return Erased(CreateInstance);
    if (std::strcmp(name, "vkDestroyInstance") == 0) return Erased(DestroyInstance);
    if (std::strcmp(name, "vkCreateDevice") == 0) return Erased(CreateDevice);
    if (const PFN_vkVoidFunction own = FindDeviceCommand(name)) return own;
    if (handle == nullptr) return Policy::Find(name);
    const Instance* instance = instances_.Find(KeyOf(handle));
    return instance != nullptr ? instance->next.pfnNextGetInstanceProcAddr(handle, name) : nullptr;
  }
};

}  // namespace interlock
