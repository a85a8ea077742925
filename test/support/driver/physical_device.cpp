// Instances, and what physical devices say of themselves.
#include <algorithm>
#include <cstdio>
#include <sstream>

#include "commands.h"
#include "external_memory.h"

namespace test_driver {
namespace {

constexpr const char* kInstanceExtensions =
    "EXT_debug_utils EXT_headless_surface EXT_surface_maintenance1 KHR_device_group_creation "
    "KHR_external_fence_capabilities KHR_external_semaphore_capabilities KHR_get_physical_device_properties2 "
    "KHR_surface KHR_surface_maintenance1 KHR_external_memory_capabilities NV_external_memory_capabilities";

constexpr const char* kDeviceExtensions =
    "ARM_render_pass_striped EXT_conditional_rendering EXT_display_control EXT_fragment_density_map EXT_frame_boundary "
    "EXT_mesh_shader EXT_metal_objects EXT_opacity_micromap EXT_swapchain_maintenance1 EXT_transform_feedback "
    "HUAWEI_invocation_mask HUAWEI_subpass_shading KHR_acceleration_structure KHR_deferred_host_operations "
    "KHR_device_group KHR_display_swapchain KHR_external_fence KHR_external_memory KHR_external_memory_win32 "
    "KHR_external_semaphore KHR_fragment_shading_rate KHR_internally_synchronized_queues KHR_performance_query "
    "KHR_present_id KHR_present_id2 KHR_present_wait KHR_present_wait2 KHR_ray_tracing_maintenance1 "
    "KHR_ray_tracing_pipeline KHR_swapchain KHR_swapchain_maintenance1 KHR_synchronization2 KHR_timeline_semaphore "
    "KHR_win32_keyed_mutex NV_low_latency2 NV_mesh_shader NV_ray_tracing NV_shading_rate_image NV_win32_keyed_mutex "
    "EXT_external_memory_host NV_dedicated_allocation NV_external_memory NV_external_memory_sci_buf "
    "NV_external_memory_win32 NV_low_latency TEST_of_tomorrow";
constexpr const char* kDescriptorExtensions = " EXT_external_memory_dma_buf KHR_external_memory_fd";

constexpr uint32_t kQueuesInFamily = 4;
constexpr std::array<VkQueueFlags, 4> kFamilies = {
    VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT | VK_QUEUE_SPARSE_BINDING_BIT |
        VK_QUEUE_PROTECTED_BIT,
    VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT,
    VK_QUEUE_TRANSFER_BIT,
    VK_QUEUE_TRANSFER_BIT | VK_QUEUE_SPARSE_BINDING_BIT,
};

// The size of a feature struct whose members are all to be VK_TRUE, or 0.
size_t FeatureSize(VkStructureType type) {
#define FEATURES(suffix, name)                     \
  case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_##suffix: \
    return sizeof(VkPhysicalDevice##name)
  switch (type) {
    FEATURES(FEATURES_2, Features2);
    FEATURES(VULKAN_1_1_FEATURES, Vulkan11Features);
    FEATURES(VULKAN_1_2_FEATURES, Vulkan12Features);
    FEATURES(VULKAN_1_3_FEATURES, Vulkan13Features);
    FEATURES(ACCELERATION_STRUCTURE_FEATURES_KHR, AccelerationStructureFeaturesKHR);
    FEATURES(CONDITIONAL_RENDERING_FEATURES_EXT, ConditionalRenderingFeaturesEXT);
    FEATURES(EXTERNAL_MEMORY_SCI_BUF_FEATURES_NV, ExternalMemorySciBufFeaturesNV);
    FEATURES(FRAGMENT_DENSITY_MAP_FEATURES_EXT, FragmentDensityMapFeaturesEXT);
    FEATURES(FRAGMENT_SHADING_RATE_FEATURES_KHR, FragmentShadingRateFeaturesKHR);
    FEATURES(INVOCATION_MASK_FEATURES_HUAWEI, InvocationMaskFeaturesHUAWEI);
    FEATURES(MESH_SHADER_FEATURES_EXT, MeshShaderFeaturesEXT);
    FEATURES(MESH_SHADER_FEATURES_NV, MeshShaderFeaturesNV);
    FEATURES(OPACITY_MICROMAP_FEATURES_EXT, OpacityMicromapFeaturesEXT);
    FEATURES(PRESENT_ID_2_FEATURES_KHR, PresentId2FeaturesKHR);
    FEATURES(PRESENT_ID_FEATURES_KHR, PresentIdFeaturesKHR);
    FEATURES(PROTECTED_MEMORY_FEATURES, ProtectedMemoryFeatures);
    FEATURES(RAY_TRACING_MAINTENANCE_1_FEATURES_KHR, RayTracingMaintenance1FeaturesKHR);
    FEATURES(RAY_TRACING_PIPELINE_FEATURES_KHR, RayTracingPipelineFeaturesKHR);
    FEATURES(SHADING_RATE_IMAGE_FEATURES_NV, ShadingRateImageFeaturesNV);
    FEATURES(SUBPASS_SHADING_FEATURES_HUAWEI, SubpassShadingFeaturesHUAWEI);
    FEATURES(SWAPCHAIN_MAINTENANCE_1_FEATURES_KHR, SwapchainMaintenance1FeaturesKHR);
    FEATURES(SYNCHRONIZATION_2_FEATURES, Synchronization2Features);
    FEATURES(TIMELINE_SEMAPHORE_FEATURES, TimelineSemaphoreFeatures);
    FEATURES(TRANSFORM_FEEDBACK_FEATURES_EXT, TransformFeedbackFeaturesEXT);
    default:
      return 0;
  }
#undef FEATURES
}

const PhysicalDevice& PhysicalOf(VkPhysicalDevice handle) { return *reinterpret_cast<PhysicalDevice*>(handle); }

template <typename Struct>
Struct* FindOutput(void* chain, VkStructureType type) {
  return const_cast<Struct*>(FindInChain<Struct>(chain, type));
}

VkResult ListExtensions(const std::string& names, uint32_t* count, VkExtensionProperties* properties) {
  std::vector<VkExtensionProperties> list;
  std::istringstream words(names);
  for (std::string word; words >> word;) {
    VkExtensionProperties& extension = list.emplace_back();
    ("VK_" + word).copy(extension.extensionName, sizeof extension.extensionName - 1);
    extension.specVersion = 1;
  }
  return Enumerate(list, count, properties);
}

VkResult EnumerateInstanceExtensionProperties(const char* /*layer*/, uint32_t* count,
                                              VkExtensionProperties* properties) {
  return ListExtensions(kInstanceExtensions, count, properties);
}

VkResult EnumerateDeviceExtensionProperties(VkPhysicalDevice /*physical*/, const char* /*layer*/, uint32_t* count,
                                            VkExtensionProperties* properties) {
  return ListExtensions(std::string(kDeviceExtensions) + (HasDescriptors() ? kDescriptorExtensions : ""), count,
                        properties);
}

VkResult EnumerateInstanceVersion(uint32_t* version) {
  *version = VK_API_VERSION_1_3;
  return VK_SUCCESS;
}

VkResult CreateInstance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* /*allocator*/,
                        VkInstance* handle) {
  const bool asked =
      info->pApplicationInfo != nullptr && VK_API_VERSION_VARIANT(info->pApplicationInfo->apiVersion) != 0;
  auto* instance = new Instance;
  uint32_t index = 0;
  for (PhysicalDevice& physical : instance->physical_devices) {
    physical.index = index++;
    physical.safety_critical = asked || IsSafetyCritical();
  }
  *handle = reinterpret_cast<VkInstance>(instance);
  return VK_SUCCESS;
}

void DestroyInstance(VkInstance handle, const VkAllocationCallbacks* /*allocator*/) {
  delete reinterpret_cast<Instance*>(handle);
}

std::vector<VkPhysicalDevice> PhysicalDevices(VkInstance handle) {
  std::vector<VkPhysicalDevice> handles;
  for (PhysicalDevice& physical : reinterpret_cast<Instance*>(handle)->physical_devices) {
    handles.push_back(reinterpret_cast<VkPhysicalDevice>(&physical));
  }
  return handles;
}

VkResult EnumeratePhysicalDevices(VkInstance instance, uint32_t* count, VkPhysicalDevice* handles) {
  return Enumerate(PhysicalDevices(instance), count, handles);
}

VkResult EnumeratePhysicalDeviceGroups(VkInstance instance, uint32_t* count, VkPhysicalDeviceGroupProperties* groups) {
  constexpr VkStructureType kType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GROUP_PROPERTIES;
  const std::vector<VkPhysicalDevice> all = PhysicalDevices(instance);
  return Enumerate({{kType, nullptr, 2, {all[0], all[1]}, VK_TRUE},
                    {kType, nullptr, 1, {all[2]}, VK_FALSE},
                    {kType, nullptr, 1, {all[3]}, VK_FALSE}},
                   count, groups);
}

void GetPhysicalDeviceProperties(VkPhysicalDevice handle, VkPhysicalDeviceProperties* properties) {
  const PhysicalDevice& physical = PhysicalOf(handle);
  *properties = {physical.safety_critical ? VKSC_API_VERSION_1_0 : VK_API_VERSION_1_3, 1, 0, physical.index,
                 VK_PHYSICAL_DEVICE_TYPE_VIRTUAL_GPU};
  std::snprintf(properties->deviceName, sizeof properties->deviceName, "vk-interlock test device %u", physical.index);
}

void GetPhysicalDeviceProperties2(VkPhysicalDevice handle, VkPhysicalDeviceProperties2* properties) {
  GetPhysicalDeviceProperties(handle, &properties->properties);
  const auto identify = [&](auto* ids) {
    if (ids == nullptr) return;
    const uint32_t index = PhysicalOf(handle).index;
    std::fill_n(ids->deviceUUID, VK_UUID_SIZE, index == 2 ? 0x22 : 0x11);
    std::fill_n(ids->driverUUID, VK_UUID_SIZE, index < 2 ? 0x11 : 0x22);
    ids->deviceLUIDValid = VK_FALSE;
  };
  if (auto* host = FindOutput<VkPhysicalDeviceExternalMemoryHostPropertiesEXT>(
          properties, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_MEMORY_HOST_PROPERTIES_EXT)) {
    host->minImportedHostPointerAlignment = kHostAlignment;
  }
  const auto limit = [](auto* limits) {
    if (limits != nullptr) limits->maxTimelineSemaphoreValueDifference = MaxDifference();
  };
  identify(FindOutput<VkPhysicalDeviceIDProperties>(properties, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES));
  identify(FindOutput<VkPhysicalDeviceVulkan11Properties>(properties,
                                                          VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_PROPERTIES));
  limit(FindOutput<VkPhysicalDeviceTimelineSemaphoreProperties>(
      properties, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_PROPERTIES));
  limit(FindOutput<VkPhysicalDeviceVulkan12Properties>(properties,
                                                       VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_PROPERTIES));
}

void GetPhysicalDeviceFeatures(VkPhysicalDevice /*physical*/, VkPhysicalDeviceFeatures* features) {
  std::fill_n(reinterpret_cast<VkBool32*>(features), sizeof *features / sizeof(VkBool32), VK_TRUE);
}

void GetPhysicalDeviceFeatures2(VkPhysicalDevice /*physical*/, VkPhysicalDeviceFeatures2* features) {
  for (auto* link = reinterpret_cast<VkBaseOutStructure*>(features); link != nullptr; link = link->pNext) {
    const size_t members = std::max(FeatureSize(link->sType), sizeof *link) - sizeof *link;
    std::fill_n(reinterpret_cast<VkBool32*>(link + 1), members / sizeof(VkBool32), VK_TRUE);
  }
}

void GetPhysicalDeviceQueueFamilyProperties(VkPhysicalDevice /*physical*/, uint32_t* count,
                                            VkQueueFamilyProperties* properties) {
  std::vector<VkQueueFamilyProperties> families;
  for (const VkQueueFlags flags : kFamilies) families.push_back({flags, kQueuesInFamily, 0, {1, 1, 1}});
  Enumerate(families, count, properties);
}

void GetPhysicalDeviceQueueFamilyProperties2(VkPhysicalDevice physical, uint32_t* count,
                                             VkQueueFamilyProperties2* properties) {
  std::array<VkQueueFamilyProperties, kFamilies.size()> families{};
  GetPhysicalDeviceQueueFamilyProperties(physical, count, properties != nullptr ? families.data() : nullptr);
  for (uint32_t i = 0; properties != nullptr && i < *count; ++i) properties[i].queueFamilyProperties = families[i];
}

void GetPhysicalDeviceMemoryProperties(VkPhysicalDevice /*physical*/, VkPhysicalDeviceMemoryProperties* properties) {
  *properties = {2,
                 {{VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, 0}, {VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, 0}},
                 1,
                 {{1U << 30U, VK_MEMORY_HEAP_DEVICE_LOCAL_BIT}}};
}

void GetPhysicalDeviceFormatProperties(VkPhysicalDevice /*physical*/, VkFormat /*format*/,
                                       VkFormatProperties* properties) {
  *properties = {};
}

template <typename... Ignored>
VkResult NoSuchFormat(Ignored... /*arguments*/) {
  return VK_ERROR_FORMAT_NOT_SUPPORTED;
}

void GetPhysicalDeviceSparseImageFormatProperties(VkPhysicalDevice, VkFormat, VkImageType, VkSampleCountFlagBits,
                                                  VkImageUsageFlags, VkImageTiling, uint32_t* count,
                                                  VkSparseImageFormatProperties*) {
  *count = 0;
}

template <typename Info, typename Properties>
void NotExternal(VkPhysicalDevice /*physical*/, const Info* /*info*/, Properties* properties) {
  *properties = {properties->sType, properties->pNext};
}

}  // namespace

Commands PhysicalDeviceCommands() {
  return {
      COMMAND(EnumerateInstanceExtensionProperties),
      COMMAND(EnumerateDeviceExtensionProperties),
      COMMAND(EnumerateInstanceVersion),
      COMMAND(CreateInstance),
      COMMAND(DestroyInstance),
      COMMAND(EnumeratePhysicalDevices),
      COMMAND(EnumeratePhysicalDeviceGroups),
      COMMAND(GetPhysicalDeviceProperties),
      COMMAND(GetPhysicalDeviceProperties2),
      COMMAND(GetPhysicalDeviceFeatures),
      COMMAND(GetPhysicalDeviceFeatures2),
      COMMAND(GetPhysicalDeviceQueueFamilyProperties),
      COMMAND(GetPhysicalDeviceQueueFamilyProperties2),
      COMMAND(GetPhysicalDeviceMemoryProperties),
      COMMAND(GetPhysicalDeviceFormatProperties),
      COMMAND_AS(GetPhysicalDeviceImageFormatProperties, NoSuchFormat),
      COMMAND(GetPhysicalDeviceSparseImageFormatProperties),
      COMMAND_AS(GetPhysicalDeviceExternalSemaphoreProperties, NotExternal),
      COMMAND_AS(GetPhysicalDeviceExternalFenceProperties, NotExternal),
  };
}

}  // namespace test_driver
