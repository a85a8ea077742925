// How the loader finds the layer's commands. A command is offered only if the chain below has it, and for one that is
// not captured the application gets the next layer's pointer, so that it costs nothing.
#include "layer/entry.h"

#include "layer/commands.h"
#include "layer/lifetime.h"
#include "layer/recording/hooks.h"
#include "layer/state.h"

namespace interlock {
namespace {

template <typename Function>
PFN_vkVoidFunction Erased(Function* function) {
  return reinterpret_cast<PFN_vkVoidFunction>(function);
}

// The hooks that create and destroy a debug callback of either extension.
template <typename Info, typename Handle>
struct CallbackHooks {
  static constexpr bool kUtils = std::is_same_v<Handle, VkDebugUtilsMessengerEXT>;
  static constexpr const char* kCreate = kUtils ? "vkCreateDebugUtilsMessengerEXT" : "vkCreateDebugReportCallbackEXT";
  static constexpr const char* kDestroy =
      kUtils ? "vkDestroyDebugUtilsMessengerEXT" : "vkDestroyDebugReportCallbackEXT";

  static const Instance::CallbackCommands& Next(const Instance& instance) {
    return kUtils ? instance.messenger_commands : instance.report_commands;
  }

  static VkResult Create(VkInstance handle, const Info* info, const VkAllocationCallbacks* allocator, Handle* out) {
    const Instance* instance = StateOf(handle);
    if (instance == nullptr) return VK_ERROR_INITIALIZATION_FAILED;
    const VkResult result = reinterpret_cast<decltype(&Create)>(Next(*instance).create)(handle, info, allocator, out);
    if (result != VK_SUCCESS) return result;
    instance->callbacks->Add(*out, *info);
    AllCallbacks().Add(*out, *info);
    return VK_SUCCESS;
  }

  static void Destroy(VkInstance handle, Handle callback, const VkAllocationCallbacks* allocator) {
    const Instance* instance = StateOf(handle);
    if (instance == nullptr) return;
    BeforeCallbacksGo(*instance);
    instance->callbacks->Remove(callback);
    AllCallbacks().Remove(callback);
    reinterpret_cast<decltype(&Destroy)>(Next(*instance).destroy)(handle, callback, allocator);
  }

  static PFN_vkVoidFunction Find(const char* name) {
    if (std::strcmp(name, kCreate) == 0) return Erased(Create);
    return std::strcmp(name, kDestroy) == 0 ? Erased(Destroy) : nullptr;
  }
};
using MessengerHooks = CallbackHooks<VkDebugUtilsMessengerCreateInfoEXT, VkDebugUtilsMessengerEXT>;
using ReportHooks = CallbackHooks<VkDebugReportCallbackCreateInfoEXT, VkDebugReportCallbackEXT>;

PFN_vkVoidFunction GetDeviceProcAddr(VkDevice handle, const char* name) {
  if (std::strcmp(name, "vkGetDeviceProcAddr") == 0) return Erased(GetDeviceProcAddr);
  const Device* device = StateOf(handle);
  if (device == nullptr) return nullptr;
  const PFN_vkVoidFunction next = device->lookup(handle, name);
  const HookedCommand* command = FindHookedCommand(name);
  if (next == nullptr) return nullptr;
  if (command != nullptr && command->level == HookedCommand::kDevice) {
    return command->needs_sharing && device->memory == nullptr ? next : command->hook;
  }
  const PFN_vkVoidFunction recording = recording::FindHook(*device, name);
  return recording != nullptr ? recording : next;
}

PFN_vkVoidFunction GetPhysicalDeviceProcAddr(VkInstance handle, const char* name) {
  const Instance* instance = StateOf(handle);
  if (instance == nullptr || instance->physical_device_lookup == nullptr) return nullptr;
  const PFN_vkVoidFunction next = instance->physical_device_lookup(handle, name);
  const HookedCommand* command = FindHookedCommand(name);
  return next != nullptr && command != nullptr && command->level == HookedCommand::kPhysicalDevice ? command->hook
                                                                                                   : next;
}

PFN_vkVoidFunction GetInstanceProcAddr(VkInstance handle, const char* name) {
  if (std::strcmp(name, "vkGetInstanceProcAddr") == 0) return Erased(GetInstanceProcAddr);
  if (std::strcmp(name, "vkGetDeviceProcAddr") == 0) return Erased(GetDeviceProcAddr);
  if (std::strcmp(name, "vk_layerGetPhysicalDeviceProcAddr") == 0) return Erased(GetPhysicalDeviceProcAddr);
  if (std::strcmp(name, "vkCreateInstance") == 0) return Erased(CreateInstance);
  // Some layers above ask for this one with no instance.
  if (std::strcmp(name, "vkCreateDevice") == 0) return Erased(CreateDevice);
  const Instance* instance = StateOf(handle);
  const PFN_vkVoidFunction next = instance != nullptr ? instance->lookup(handle, name) : nullptr;
  if (next == nullptr) return nullptr;
  if (const PFN_vkVoidFunction hook = MessengerHooks::Find(name)) return hook;
  if (const PFN_vkVoidFunction hook = ReportHooks::Find(name)) return hook;
  const HookedCommand* command = FindHookedCommand(name);
  return command != nullptr ? command->hook : next;
}

}  // namespace

VkResult NegotiateChecks(VkNegotiateLayerInterface* answer) {
  return Negotiate(answer, GetInstanceProcAddr, GetDeviceProcAddr, GetPhysicalDeviceProcAddr);
}

}  // namespace interlock

INTERLOCK_EXPORT VkResult vkNegotiateLoaderLayerInterfaceVersion(VkNegotiateLayerInterface* answer) {
  return interlock::NegotiateChecks(answer);
}
