#include "layer/lifetime.h"

#include "layer/commands.h"
#include "layer/hook.h"
#include "layer/neighbours.h"
#include "layer/recording/hooks.h"
#include "layer/settings.h"

namespace interlock {
namespace {

// Captures a call that `forward` carries out. The loader cannot cope with a destruction that is skipped, so one that
// returns nothing always happens.
template <typename Command, typename Forward, typename... Values>
VkResult Capture(const Dispatch& state, const Callbacks& callbacks, const void* caller, bool must_wait, Forward forward,
                 Values... arguments) {
  if (!state.IsChecked()) return forward();
  Call call(*state.session, callbacks, Command::kId, caller);
  Command::Arguments(call.Record(), arguments...);
  constexpr bool kMaySkip = !std::is_void_v<std::invoke_result_t<typename Command::Pfn, Values...>>;
  if (call.Begin(must_wait, kMaySkip)) return VK_ERROR_VALIDATION_FAILED_EXT;
  const VkResult result = forward();
  if (result == VK_SUCCESS) Command::Outputs(call.Record(), arguments...);
  call.End(result, false);
  return result;
}

void AdoptInstance(Instance& instance, VkInstance handle, const VkInstanceCreateInfo& info) {
  instance.handle = handle;
  instance.version = info.pApplicationInfo != nullptr ? CoreVersion(info.pApplicationInfo->apiVersion) : 0;
  instance.queries = FindQueries(instance, info);
  instance.messenger_commands = {instance.lookup(handle, "vkCreateDebugUtilsMessengerEXT"),
                                 instance.lookup(handle, "vkDestroyDebugUtilsMessengerEXT")};
  instance.report_commands = {instance.lookup(handle, "vkCreateDebugReportCallbackEXT"),
                              instance.lookup(handle, "vkDestroyDebugReportCallbackEXT")};
  for (const HookedCommand& command : HookedCommands()) {
    if (command.level == HookedCommand::kDevice) continue;
    PFN_vkVoidFunction& next = instance.next[command.record];
    // An older loader reaches a command that it does not know only through the physical-device lookup.
    if (command.level == HookedCommand::kPhysicalDevice && instance.physical_device_lookup != nullptr) {
      next = instance.physical_device_lookup(handle, command.name);
    }
    if (next == nullptr) next = instance.lookup(handle, command.name);
  }
}

void AdoptDevice(const Instance& instance, Device& device, VkDevice handle, const VkDeviceCreateInfo& info) {
  device.handle = handle;
  for (const HookedCommand& command : HookedCommands()) {
    if (command.level != HookedCommand::kDevice) continue;
    PFN_vkVoidFunction& next = device.next[command.record];
    next = device.lookup(handle, command.name);
    // VK_EXT_debug_utils is an instance extension, and the loader stands in for drivers that lack it.
    if (next == nullptr && std::strstr(command.name, "DebugUtils") != nullptr) {
      next = instance.lookup(instance.handle, command.name);
    }
  }
  if (device.IsChecked()) memory::Start(instance, device, info);
  recording::Start(device, info);
  if (device.IsChecked()) DescribeDevice(instance, device, info);
}

}  // namespace

VkResult CreateInstance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* allocator, VkInstance* out) {
  LayerChain<VkLayerInstanceCreateInfo> chain(info->pNext);
  ArrangeBeneath(chain);
  const VkLayerInstanceLink* link = TakeLink<VkLayerInstanceCreateInfo>(info->pNext);
  if (link == nullptr) return VK_ERROR_INITIALIZATION_FAILED;
  auto instance = std::make_unique<Instance>();
  instance->session = Session::Open();
  instance->callbacks = std::make_shared<Callbacks>();
  instance->chained_callbacks.AddChained(info->pNext);
  instance->lookup = link->pfnNextGetInstanceProcAddr;
  instance->physical_device_lookup = link->pfnNextGetPhysicalDeviceProcAddr;

  const bool must_wait =
      instance->IsChecked() && (SendLayerSettings(*instance->session, *info) || instance->session->AwaitsPolicy());
  const auto forward = [&] { return instance->Find<PFN_vkCreateInstance>("vkCreateInstance")(info, allocator, out); };
  const VkResult result = Capture<record::vkCreateInstance>(
      *instance, instance->chained_callbacks, INTERLOCK_RETURN_ADDRESS(), must_wait, forward, info, allocator, out);
  if (result != VK_SUCCESS) return result;
  AdoptInstance(*instance, *out, *info);
  instances.Insert(DispatchKey(*out), std::move(instance));
  return VK_SUCCESS;
}

void DestroyInstance(VkInstance handle, const VkAllocationCallbacks* allocator) {
  Instance* instance = StateOf(handle);
  if (instance == nullptr) return;
  BeforeCallbacksGo(*instance);
  instance->chained_callbacks.AddAll(*instance->callbacks);
  std::unique_ptr<Instance> removed;
  const auto forward = [&] {
    removed = instances.Remove(DispatchKey(handle));
    AllCallbacks().RemoveAll(*instance->callbacks);
    instance->Next<record::vkDestroyInstance>()(handle, allocator);
    return VK_SUCCESS;
  };
  Capture<record::vkDestroyInstance>(*instance, instance->chained_callbacks, INTERLOCK_RETURN_ADDRESS(), false, forward,
                                     handle, allocator);
}

VkResult CreateDevice(VkPhysicalDevice physical_device, const VkDeviceCreateInfo* info,
                      const VkAllocationCallbacks* allocator, VkDevice* out) {
  const Instance* instance = StateOf(physical_device);
  LayerChain<VkLayerDeviceCreateInfo> chain(info->pNext);
  ArrangeBeneath(chain, *info);
  const VkLayerDeviceLink* link = TakeLink<VkLayerDeviceCreateInfo>(info->pNext);
  if (instance == nullptr || link == nullptr) return VK_ERROR_INITIALIZATION_FAILED;
  const auto forward = [&] {
    auto device = std::make_unique<Device>();
    device->session = instance->session;
    device->callbacks = instance->callbacks;
    device->queries = instance->queries;
    device->physical_device = physical_device;
    device->lookup = link->pfnNextGetDeviceProcAddr;
    const auto create =
        reinterpret_cast<PFN_vkCreateDevice>(link->pfnNextGetInstanceProcAddr(instance->handle, "vkCreateDevice"));
    const VkResult result = create(physical_device, info, allocator, out);
    if (result != VK_SUCCESS) return result;
    AdoptDevice(*instance, *device, *out, *info);
    devices.Insert(DispatchKey(*out), std::move(device));
    return VK_SUCCESS;
  };
  return Capture<record::vkCreateDevice>(*instance, *instance->callbacks, INTERLOCK_RETURN_ADDRESS(), false, forward,
                                         physical_device, info, allocator, out);
}

void DestroyDevice(VkDevice handle, const VkAllocationCallbacks* allocator) {
  const Device* device = StateOf(handle);
  if (device == nullptr) return;
  if (device->IsChecked()) device->session->Kept().ReleaseAll();
  std::unique_ptr<Device> removed;
  const auto forward = [&] {
    removed = devices.Remove(DispatchKey(handle));
    device->Next<record::vkDestroyDevice>()(handle, allocator);
    return VK_SUCCESS;
  };
  Capture<record::vkDestroyDevice>(*device, *device->callbacks, INTERLOCK_RETURN_ADDRESS(), false, forward, handle,
                                   allocator);
}

}  // namespace interlock
