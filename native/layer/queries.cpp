#include "layer/queries.h"

#include <algorithm>

namespace interlock {
namespace {

template <typename CreateInfo>
bool Enables(const CreateInfo& info, const char* extension) {
  const char* const* names = info.ppEnabledExtensionNames;
  return names != nullptr && std::any_of(names, names + info.enabledExtensionCount,
                                         [extension](const char* name) { return std::strcmp(name, extension) == 0; });
}

template <typename Pfn>
void FindPromoted(const Instance& instance, const VkInstanceCreateInfo& info, const std::string& name,
                  const char* extension, Pfn& query) {
  if (instance.version >= VK_API_VERSION_1_1) {
    query = instance.Find<Pfn>(name.c_str());
  } else if (Enables(info, extension)) {
    query = instance.Find<Pfn>((name + "KHR").c_str());
  }
}

// Drivers may assert on a bit that no handle type has.
template <typename Describe>
void DescribeNewTypes(Device& device, VkObjectType object, bool timeline, uint32_t handle_types, Describe describe) {
  constexpr uint32_t kCommonTypes = 0x3f;
  constexpr uint32_t kSemaphoreTypes = kCommonTypes | VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_ZIRCON_EVENT_BIT_FUCHSIA;
  const uint32_t known = object == VK_OBJECT_TYPE_SEMAPHORE ? kSemaphoreTypes : kCommonTypes;
  for (uint32_t type = 1; type <= known; type <<= 1U) {
    if ((handle_types & known & type) == 0) continue;
    const uint64_t key = static_cast<uint64_t>(object) << 32U | (timeline ? 1U << 31U : 0) | type;
    std::unique_lock<std::mutex> lock(device.mutex);
    if (device.described_handle_types.count(key) != 0) continue;
    lock.unlock();
    describe(type);
    lock.lock();
    device.described_handle_types.insert(key);
  }
}

}  // namespace

Queries FindQueries(const Instance& instance, const VkInstanceCreateInfo& info) {
  Queries queries;
  queries.properties = instance.Find<PFN_vkGetPhysicalDeviceProperties>("vkGetPhysicalDeviceProperties");
  queries.queue_families =
      instance.Find<PFN_vkGetPhysicalDeviceQueueFamilyProperties>("vkGetPhysicalDeviceQueueFamilyProperties");
  FindPromoted(instance, info, "vkGetPhysicalDeviceProperties2", "VK_KHR_get_physical_device_properties2",
               queries.properties2);
  FindPromoted(instance, info, "vkGetPhysicalDeviceExternalSemaphoreProperties",
               "VK_KHR_external_semaphore_capabilities", queries.semaphore_properties);
  FindPromoted(instance, info, "vkGetPhysicalDeviceExternalFenceProperties", "VK_KHR_external_fence_capabilities",
               queries.fence_properties);
  FindPromoted(instance, info, "vkGetPhysicalDeviceExternalBufferProperties", "VK_KHR_external_memory_capabilities",
               queries.buffer_properties);
  FindPromoted(instance, info, "vkGetPhysicalDeviceImageFormatProperties2", "VK_KHR_external_memory_capabilities",
               queries.image_properties);
  if (Enables(info, "VK_NV_external_memory_capabilities")) {
    queries.image_properties_nv = instance.Find<PFN_vkGetPhysicalDeviceExternalImageFormatPropertiesNV>(
        "vkGetPhysicalDeviceExternalImageFormatPropertiesNV");
  }
  return queries;
}

void DescribeDevice(const Instance& instance, Device& device, const VkDeviceCreateInfo& info) {
  const Queries& queries = device.queries;
  VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2};
  queries.properties(device.physical_device, &properties.properties);
  const bool core_timelines =
      std::min(instance.version, CoreVersion(properties.properties.apiVersion)) >= VK_API_VERSION_1_2;
  const bool khr_timelines = Enables(info, "VK_KHR_timeline_semaphore");
  if (core_timelines) device.read_counter = device.Next<record::vkGetSemaphoreCounterValue>();
  if (khr_timelines) device.read_counter = device.Next<record::vkGetSemaphoreCounterValueKHR>();

  VkPhysicalDeviceTimelineSemaphoreProperties timelines{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_PROPERTIES};
  VkPhysicalDeviceIDProperties ids{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES};
  if (core_timelines || khr_timelines) properties.pNext = &timelines;
  if (queries.semaphore_properties != nullptr || queries.fence_properties != nullptr ||
      queries.buffer_properties != nullptr) {
    ids.pNext = properties.pNext;
    properties.pNext = &ids;
  }
  if (queries.properties2 != nullptr) queries.properties2(device.physical_device, &properties);

  uint32_t count = 0;
  queries.queue_families(device.physical_device, &count, nullptr);
  std::vector<VkQueueFamilyProperties> families(count);
  queries.queue_families(device.physical_device, &count, families.data());
  std::vector<uint32_t> flags(count);
  for (uint32_t i = 0; i < count; ++i) flags[i] = families[i].queueFlags;
  device.session->Send<record::deviceInfo>(instance.handle, ids.deviceUUID, ids.driverUUID,
                                           timelines.maxTimelineSemaphoreValueDifference, count, flags.data());
}

void DescribeSemaphoreHandleTypes(Device& device, bool timeline, uint32_t handle_types) {
  if (device.queries.semaphore_properties == nullptr) return;
  DescribeNewTypes(device, VK_OBJECT_TYPE_SEMAPHORE, timeline, handle_types, [&](uint32_t type) {
    const VkSemaphoreTypeCreateInfo kind{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                         VK_SEMAPHORE_TYPE_TIMELINE};
    const VkPhysicalDeviceExternalSemaphoreInfo question{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_SEMAPHORE_INFO,
                                                         timeline ? &kind : nullptr,
                                                         static_cast<VkExternalSemaphoreHandleTypeFlagBits>(type)};
    VkExternalSemaphoreProperties answer{VK_STRUCTURE_TYPE_EXTERNAL_SEMAPHORE_PROPERTIES};
    device.queries.semaphore_properties(device.physical_device, &question, &answer);
    device.session->Send<record::externalProperties>(
        device.handle, VK_OBJECT_TYPE_SEMAPHORE, VkBool32{timeline}, type,
        answer.externalSemaphoreFeatures & VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT, answer.compatibleHandleTypes,
        answer.exportFromImportedHandleTypes);
  });
}

void DescribeFenceHandleTypes(Device& device, uint32_t handle_types) {
  if (device.queries.fence_properties == nullptr) return;
  DescribeNewTypes(device, VK_OBJECT_TYPE_FENCE, false, handle_types, [&](uint32_t type) {
    const VkPhysicalDeviceExternalFenceInfo question{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_FENCE_INFO, nullptr,
                                                     static_cast<VkExternalFenceHandleTypeFlagBits>(type)};
    VkExternalFenceProperties answer{VK_STRUCTURE_TYPE_EXTERNAL_FENCE_PROPERTIES};
    device.queries.fence_properties(device.physical_device, &question, &answer);
    device.session->Send<record::externalProperties>(
        device.handle, VK_OBJECT_TYPE_FENCE, VkBool32{VK_FALSE}, type,
        answer.externalFenceFeatures & VK_EXTERNAL_FENCE_FEATURE_EXPORTABLE_BIT, answer.compatibleHandleTypes,
        answer.exportFromImportedHandleTypes);
  });
}

}  // namespace interlock
