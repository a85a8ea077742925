// The Vulkan program that `vk-interlock doctor` runs. It ships prebuilt, so that a machine with no compiler has one.
//
//   list       describes the loader, its devices and their handle types, and says whether our layer was loaded
//   fault      submits a fence that is already signalled, and prints the findings that its debug callback gets
//   elevated   exits with 0 if the process is elevated
//
// Each line of output is a keyword and its values, separated by tabs. lib/cli/probe.ts reads them.
#include <algorithm>
#include <cstdio>
#include <string_view>
#include <vector>

#include "common/module.h"
#include "layer/os.h"
#include "probe/system.h"

namespace interlock {
namespace {

PFN_vkGetInstanceProcAddr get_proc_addr = nullptr;
VkInstance instance = VK_NULL_HANDLE;

// The first version that can be asked about handle types.
constexpr uint32_t kVersion11 = VK_API_VERSION_1_0 | 1U << 12U;

#define VK(name) INTERLOCK_COMMAND(get_proc_addr, instance, name)

template <typename Item, typename Command, typename... Arguments>
std::vector<Item> Enumerate(Command command, Arguments... arguments) {
  uint32_t count = 0;
  if (command(arguments..., &count, nullptr) < VK_SUCCESS) return {};
  std::vector<Item> items(count);
  if (command(arguments..., &count, items.data()) < VK_SUCCESS) return {};
  items.resize(count);
  return items;
}

bool Succeeded(const char* command, VkResult result) {
  if (result != VK_SUCCESS) std::printf("failed\t%s\t%d\n", command, static_cast<int>(result));
  return result == VK_SUCCESS;
}

bool CreateInstance(const std::vector<const char*>& extensions, uint32_t version = VK_API_VERSION_1_0) {
  VkApplicationInfo application = {VK_STRUCTURE_TYPE_APPLICATION_INFO};
  application.apiVersion = version;
  VkInstanceCreateInfo info = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, nullptr, 0, &application};
  info.enabledExtensionCount = static_cast<uint32_t>(extensions.size());
  info.ppEnabledExtensionNames = extensions.data();
  return Succeeded("vkCreateInstance", VK(vkCreateInstance)(&info, nullptr, &instance));
}

// Prints the kind of object, the handle type's bit, and what the driver can do with it.
void ListHandleTypes(VkPhysicalDevice device, bool has_timelines) {
  const VkSemaphoreTypeCreateInfo timeline = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                              VK_SEMAPHORE_TYPE_TIMELINE};
  const auto semaphore = [device](const char* kind, const void* next, uint32_t bit) {
    const VkPhysicalDeviceExternalSemaphoreInfo info = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_SEMAPHORE_INFO, next,
                                                        static_cast<VkExternalSemaphoreHandleTypeFlagBits>(bit)};
    VkExternalSemaphoreProperties answer = {VK_STRUCTURE_TYPE_EXTERNAL_SEMAPHORE_PROPERTIES};
    VK(vkGetPhysicalDeviceExternalSemaphoreProperties)(device, &info, &answer);
    std::printf("handle\t%s\t%u\t%u\n", kind, bit, answer.externalSemaphoreFeatures);
  };
  // The last type of both enums has this bit.
  for (uint32_t bit = 1; bit <= VK_EXTERNAL_FENCE_HANDLE_TYPE_SCI_SYNC_FENCE_BIT_NV; bit <<= 1U) {
    semaphore("binary", nullptr, bit);
    if (has_timelines) semaphore("timeline", &timeline, bit);
    const VkPhysicalDeviceExternalFenceInfo info = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_FENCE_INFO, nullptr,
                                                    static_cast<VkExternalFenceHandleTypeFlagBits>(bit)};
    VkExternalFenceProperties answer = {VK_STRUCTURE_TYPE_EXTERNAL_FENCE_PROPERTIES};
    VK(vkGetPhysicalDeviceExternalFenceProperties)(device, &info, &answer);
    std::printf("handle\tfence\t%u\t%u\n", bit, answer.externalFenceFeatures);
  }
}

void List() {
  uint32_t version = VK_API_VERSION_1_0;
  if (const auto enumerate_version = VK(vkEnumerateInstanceVersion)) enumerate_version(&version);
  std::printf("loader\t%u\n", version);
  if (!CreateInstance({}, std::min(version, kVersion11))) return;
  if (HasLoaded(kChecksModule)) std::puts("checked");
  for (VkPhysicalDevice device : Enumerate<VkPhysicalDevice>(VK(vkEnumeratePhysicalDevices), instance)) {
    VkPhysicalDeviceProperties properties = {};
    VK(vkGetPhysicalDeviceProperties)(device, &properties);
    std::printf("device\t%s\t%u", properties.deviceName, properties.apiVersion);
    const auto extensions = Enumerate<VkExtensionProperties>(VK(vkEnumerateDeviceExtensionProperties), device, nullptr);
    bool has_timelines = false;
    for (const auto& extension : extensions) {
      std::printf("\t%s", extension.extensionName);
      has_timelines |= std::string_view(extension.extensionName) == "VK_KHR_timeline_semaphore";
    }
    std::printf("\n");
    if (version >= kVersion11 && properties.apiVersion >= kVersion11) ListHandleTypes(device, has_timelines);
  }
}

// Skips the call, so that a working layer keeps the fault from the driver. The Khronos layer reports the same fault,
// and must neither stand in for ours nor keep the call from it.
VkBool32 PrintFinding(VkDebugUtilsMessageSeverityFlagBitsEXT /*severity*/, VkDebugUtilsMessageTypeFlagsEXT /*types*/,
                      const VkDebugUtilsMessengerCallbackDataEXT* data, void* /*user_data*/) {
  if (!IsInModule(INTERLOCK_RETURN_ADDRESS(), kChecksModule)) return VK_FALSE;
  if (data->pMessageIdName != nullptr) std::printf("finding\t%s\n", data->pMessageIdName);
  return VK_TRUE;
}

void SubmitSignalledFence(VkPhysicalDevice physical_device) {
  const float priority = 1;
  const VkDeviceQueueCreateInfo queue_info = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
  const VkDeviceCreateInfo device_info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, nullptr, 0, 1, &queue_info};
  VkDevice device = VK_NULL_HANDLE;
  if (!Succeeded("vkCreateDevice", VK(vkCreateDevice)(physical_device, &device_info, nullptr, &device))) return;
  VkQueue queue = VK_NULL_HANDLE;
  VK(vkGetDeviceQueue)(device, 0, 0, &queue);
  const VkFenceCreateInfo fence_info = {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, nullptr, VK_FENCE_CREATE_SIGNALED_BIT};
  VkFence fence = VK_NULL_HANDLE;
  if (Succeeded("vkCreateFence", VK(vkCreateFence)(device, &fence_info, nullptr, &fence))) {
    VK(vkQueueSubmit)(queue, 0, nullptr, fence);
    VK(vkQueueWaitIdle)(queue);
    VK(vkDestroyFence)(device, fence, nullptr);
  }
  VK(vkDestroyDevice)(device, nullptr);
}

void Fault() {
  if (!CreateInstance({"VK_EXT_debug_utils"})) return;
  VkDebugUtilsMessengerCreateInfoEXT info = {VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT};
  info.messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT;
  info.messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT;
  info.pfnUserCallback = PrintFinding;
  VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
  const VkResult result = VK(vkCreateDebugUtilsMessengerEXT)(instance, &info, nullptr, &messenger);
  if (!Succeeded("vkCreateDebugUtilsMessengerEXT", result)) return;
  const auto devices = Enumerate<VkPhysicalDevice>(VK(vkEnumeratePhysicalDevices), instance);
  if (!devices.empty()) SubmitSignalledFence(devices.front());
  VK(vkDestroyDebugUtilsMessengerEXT)(instance, messenger, nullptr);
}

int Run(std::string_view job) {
  if (job == "elevated") return IsElevated() ? 0 : 1;
  if (job != "list" && job != "fault") {
    std::fputs("Usage: vk-interlock-probe list|fault|elevated\n", stderr);
    return 2;
  }
  // What was learned before a crash in a driver is still worth having.
  std::setvbuf(stdout, nullptr, _IONBF, 0);
  get_proc_addr = OpenVulkan();
  if (get_proc_addr == nullptr) {
    std::puts("no-loader");
    return 0;
  }
  if (job == "list") {
    List();
  } else {
    Fault();
  }
  if (instance != VK_NULL_HANDLE) VK(vkDestroyInstance)(instance, nullptr);
  return 0;
}

}  // namespace
}  // namespace interlock

int main(int argc, char** argv) { return interlock::Run(argc == 2 ? argv[1] : ""); }
