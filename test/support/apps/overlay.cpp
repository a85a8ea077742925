// A layer like those of MangoHud, OBS and RenderDoc: neither its file nor its export has the usual name, it has no
// physical-device lookup, and it stays on the stack of the calls that it passes on. It serves one instance and one
// device. With OVERLAY_CRASH set, it crashes in vkCreateInstance.
#include <cstdlib>
#include <string_view>

#include "common/loader_interface.h"

namespace {

using interlock::TakeLink;

VkInstance instance = nullptr;
PFN_vkGetInstanceProcAddr next_of_instance = nullptr;
PFN_vkGetDeviceProcAddr next_of_device = nullptr;
// Counting after a call keeps the compiler from making it a jump.
volatile int calls = 0;

VkResult Counted(VkResult result) {
  calls = calls + 1;
  return result;
}

VkResult CreateInstance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* allocator, VkInstance* out) {
  if (std::getenv("OVERLAY_CRASH") != nullptr) __builtin_trap();
  next_of_instance = TakeLink<VkLayerInstanceCreateInfo>(info->pNext)->pfnNextGetInstanceProcAddr;
  const VkResult result =
      reinterpret_cast<PFN_vkCreateInstance>(next_of_instance(nullptr, "vkCreateInstance"))(info, allocator, out);
  instance = *out;
  return result;
}

VkResult CreateDevice(VkPhysicalDevice physical_device, const VkDeviceCreateInfo* info,
                      const VkAllocationCallbacks* allocator, VkDevice* out) {
  const VkLayerDeviceLink* link = TakeLink<VkLayerDeviceCreateInfo>(info->pNext);
  next_of_device = link->pfnNextGetDeviceProcAddr;
  const auto create =
      reinterpret_cast<PFN_vkCreateDevice>(link->pfnNextGetInstanceProcAddr(instance, "vkCreateDevice"));
  return Counted(create(physical_device, info, allocator, out));
}

VkResult SignalSemaphore(VkDevice device, const VkSemaphoreSignalInfo* info) {
  return Counted(reinterpret_cast<PFN_vkSignalSemaphore>(next_of_device(device, "vkSignalSemaphore"))(device, info));
}

PFN_vkVoidFunction GetDeviceProcAddr(VkDevice device, const char* name) {
  const std::string_view command = name;
  if (command == "vkGetDeviceProcAddr") return reinterpret_cast<PFN_vkVoidFunction>(GetDeviceProcAddr);
  if (command == "vkSignalSemaphore") return reinterpret_cast<PFN_vkVoidFunction>(SignalSemaphore);
  return next_of_device(device, name);
}

PFN_vkVoidFunction GetInstanceProcAddr(VkInstance handle, const char* name) {
  const std::string_view command = name;
  if (command == "vkGetInstanceProcAddr") return reinterpret_cast<PFN_vkVoidFunction>(GetInstanceProcAddr);
  if (command == "vkCreateInstance") return reinterpret_cast<PFN_vkVoidFunction>(CreateInstance);
  if (command == "vkCreateDevice") return reinterpret_cast<PFN_vkVoidFunction>(CreateDevice);
  return handle != nullptr ? next_of_instance(handle, name) : nullptr;
}

}  // namespace

INTERLOCK_EXPORT VkResult OverlayNegotiate(VkNegotiateLayerInterface* answer) {
  return interlock::Negotiate(answer, GetInstanceProcAddr, GetDeviceProcAddr, nullptr);
}
