// VK_LAYER_INTERLOCK_emulation: the loader's way in. payload.h explains how the emulation works.
#include <cstring>
#include <string>

#include "common/usher.h"
#include "emulation/hooks.h"
#include "emulation/lifetime.h"
#include "emulation/state.h"

namespace interlock::emulation {
namespace {

PFN_vkVoidFunction GetInstanceProcAddr(VkInstance handle, const char* name);
PFN_vkVoidFunction GetDeviceProcAddr(VkDevice handle, const char* name);

template <typename Pointer>
void Load(const Instance& instance, const std::string& name, Pointer& pointer) {
  PFN_vkVoidFunction function = instance.GetInstanceProcAddr(instance.handle, name.c_str());
  if (function == nullptr) function = instance.GetInstanceProcAddr(instance.handle, (name + "KHR").c_str());
  pointer = reinterpret_cast<Pointer>(function);
}

VkResult CreateInstance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* allocator, VkInstance* handle) {
  const VkLayerInstanceLink* link = TakeLink<VkLayerInstanceCreateInfo>(info->pNext);
  if (link == nullptr) return VK_ERROR_INITIALIZATION_FAILED;
  auto instance = std::make_unique<Instance>();
  instance->GetInstanceProcAddr = link->pfnNextGetInstanceProcAddr;
  instance->GetPhysicalDeviceProcAddr = link->pfnNextGetPhysicalDeviceProcAddr;
  const auto create =
      reinterpret_cast<PFN_vkCreateInstance>(instance->GetInstanceProcAddr(nullptr, "vkCreateInstance"));
  const VkResult result = create(info, allocator, handle);
  if (result != VK_SUCCESS) return result;

  instance->handle = *handle;
#define INTERLOCK_LOAD(name) Load(*instance, "vk" #name, instance->name)
  INTERLOCK_LOAD(DestroyInstance);
  INTERLOCK_LOAD(EnumerateDeviceExtensionProperties);
  INTERLOCK_LOAD(GetPhysicalDeviceProperties);
  INTERLOCK_LOAD(GetPhysicalDeviceProperties2);
  INTERLOCK_LOAD(GetPhysicalDeviceFeatures2);
  INTERLOCK_LOAD(GetPhysicalDeviceExternalBufferProperties);
  INTERLOCK_LOAD(GetPhysicalDeviceImageFormatProperties2);
  INTERLOCK_LOAD(GetPhysicalDeviceExternalSemaphoreProperties);
  INTERLOCK_LOAD(GetPhysicalDeviceExternalFenceProperties);
#undef INTERLOCK_LOAD
  instances.Insert(DispatchKey(*handle), std::move(instance));
  return VK_SUCCESS;
}

void DestroyInstance(VkInstance handle, const VkAllocationCallbacks* allocator) {
  if (handle == VK_NULL_HANDLE) return;
  if (const auto instance = instances.Remove(DispatchKey(handle))) instance->DestroyInstance(handle, allocator);
}

Hooks InstanceBasics() {
  return {INTERLOCK_WRAP(GetInstanceProcAddr), INTERLOCK_WRAP(CreateInstance), INTERLOCK_WRAP(DestroyInstance),
          INTERLOCK_WRAP(CreateDevice)};
}

Hooks DeviceBasics() { return {INTERLOCK_WRAP(GetDeviceProcAddr), INTERLOCK_WRAP(DestroyDevice)}; }

std::optional<Hook> FindHook(const char* name, std::initializer_list<Hooks (*)()> lists) {
  for (const auto list : lists) {
    for (const Hook& hook : list()) {
      if (std::strcmp(hook.name, name) == 0) return hook;
    }
  }
  return std::nullopt;
}

std::optional<Hook> FindDeviceHook(const char* name) {
  return FindHook(name, {ObjectHooks, TransferHooks, HostHooks, SubmitHooks, PresentHooks, MemoryHooks, ResourceHooks});
}

PFN_vkVoidFunction Choose(const std::optional<Hook>& hook, Extensions served, PFN_vkVoidFunction next) {
  if (!hook) return next;
  const bool applies = hook->extensions == 0 || (hook->extensions & served) != 0;
  return applies && (hook->offered || next != nullptr) ? hook->function : next;
}

PFN_vkVoidFunction GetInstanceProcAddr(VkInstance handle, const char* name) {
  if (const auto hook = FindHook(name, {InstanceBasics, DeviceBasics})) return hook->function;
  const Instance* instance = handle == VK_NULL_HANDLE ? nullptr : instances.Find(DispatchKey(handle));
  if (instance == nullptr) return nullptr;
  const PFN_vkVoidFunction next = instance->GetInstanceProcAddr(handle, name);
  if (const auto hook = FindHook(name, {PhysicalDeviceHooks, MemoryQueryHooks})) return Choose(hook, ~0U, next);
  // The loader asks here whether a device command that it has never heard of exists.
  const auto hook = FindDeviceHook(name);
  return hook && hook->offered ? hook->function : next;
}

PFN_vkVoidFunction GetPhysicalDeviceProcAddr(VkInstance handle, const char* name) {
  const Instance* instance = handle == VK_NULL_HANDLE ? nullptr : instances.Find(DispatchKey(handle));
  const bool has_next = instance != nullptr && instance->GetPhysicalDeviceProcAddr != nullptr;
  const auto hook = FindHook(name, {PhysicalDeviceHooks, MemoryQueryHooks});
  if (hook && hook->offered) return hook->function;
  return Choose(hook, 0, has_next ? instance->GetPhysicalDeviceProcAddr(handle, name) : nullptr);
}

PFN_vkVoidFunction GetDeviceProcAddr(VkDevice handle, const char* name) {
  // The layers above do not know a name with this suffix, so they stay out of the call. That lets a test play the part
  // of Direct3D or CUDA.
  constexpr std::string_view kUnseen = "UNSEEN";
  const std::string_view whole = name;
  if (whole.size() > kUnseen.size() && whole.substr(whole.size() - kUnseen.size()) == kUnseen) {
    return GetDeviceProcAddr(handle, std::string(whole.substr(0, whole.size() - kUnseen.size())).c_str());
  }
  if (const auto hook = FindHook(name, {DeviceBasics})) return hook->function;
  const Device* device = handle == VK_NULL_HANDLE ? nullptr : devices.Find(DispatchKey(handle));
  if (device == nullptr) return nullptr;
  const PFN_vkVoidFunction next = device->driver.GetDeviceProcAddr(handle, name);
  return device->extensions == 0 ? next : Choose(FindDeviceHook(name), device->extensions, next);
}

VkResult NegotiateProper(VkNegotiateLayerInterface* answer) {
  return Negotiate(answer, GetInstanceProcAddr, GetDeviceProcAddr, GetPhysicalDeviceProcAddr);
}

// The loader gets an usher, so that the emulation works beneath the checks even where it was chained above them.
struct PlaceEmulation {
  template <typename Info>
  static void Arrange(LayerChain<Info>& chain) {
    chain.Remove(kEmulationModule);
    // The checks will move it up from the bottom, to just beneath themselves.
    if (chain.Has(kChecksModule)) {
      chain.AddLast(InterfaceOf(NegotiateProper));
    } else {
      chain.AddFirst(InterfaceOf(NegotiateProper));
    }
  }

  static PFN_vkVoidFunction Find(const char* name) {
    return std::strcmp(name, kEmulationProper) == 0 ? reinterpret_cast<PFN_vkVoidFunction>(NegotiateProper) : nullptr;
  }
};

}  // namespace
}  // namespace interlock::emulation

INTERLOCK_EXPORT VkResult vkNegotiateLoaderLayerInterfaceVersion(VkNegotiateLayerInterface* answer) {
  return interlock::Usher<interlock::emulation::PlaceEmulation>::Negotiate(answer);
}
