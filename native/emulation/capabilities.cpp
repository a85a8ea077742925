#include "emulation/capabilities.h"

#include <algorithm>
#include <cstring>
#include <string_view>

#include "common/chain_search.h"
#include "emulation/backing.h"
#include "emulation/hooks.h"
#include "emulation/sharing.h"

namespace interlock::emulation {
namespace {

constexpr std::string_view kLayerName = "VK_LAYER_INTERLOCK_emulation";

bool DriverServes(const Instance& instance, VkPhysicalDevice physical, ObjectKind kind, HandleTypes type) {
  const VkFlags flag = ToVulkan(kind, type);
  if (kind == ObjectKind::kFence) {
    const VkPhysicalDeviceExternalFenceInfo info{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_FENCE_INFO, nullptr,
                                                 static_cast<VkExternalFenceHandleTypeFlagBits>(flag)};
    VkExternalFenceProperties properties{VK_STRUCTURE_TYPE_EXTERNAL_FENCE_PROPERTIES};
    if (instance.GetPhysicalDeviceExternalFenceProperties == nullptr) return true;
    instance.GetPhysicalDeviceExternalFenceProperties(physical, &info, &properties);
    return properties.externalFenceFeatures != 0;
  }
  const VkSemaphoreTypeCreateInfo timeline{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                           VK_SEMAPHORE_TYPE_TIMELINE, 0};
  const VkPhysicalDeviceExternalSemaphoreInfo info{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_SEMAPHORE_INFO,
                                                   kind == ObjectKind::kTimeline ? &timeline : nullptr,
                                                   static_cast<VkExternalSemaphoreHandleTypeFlagBits>(flag)};
  VkExternalSemaphoreProperties properties{VK_STRUCTURE_TYPE_EXTERNAL_SEMAPHORE_PROPERTIES};
  if (instance.GetPhysicalDeviceExternalSemaphoreProperties == nullptr) return true;
  instance.GetPhysicalDeviceExternalSemaphoreProperties(physical, &info, &properties);
  return properties.externalSemaphoreFeatures != 0;
}

bool DriverShares(const Instance& instance, VkPhysicalDevice physical, MemoryTypes types) {
  if (instance.GetPhysicalDeviceExternalBufferProperties == nullptr) return true;
  for (MemoryTypes type = 1; type <= types; type <<= 1U) {
    if ((types & type) == 0) continue;
    const VkPhysicalDeviceExternalBufferInfo info{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_BUFFER_INFO, nullptr, 0,
                                                  VK_BUFFER_USAGE_TRANSFER_DST_BIT, static_cast<MemoryType>(type)};
    VkExternalBufferProperties properties{VK_STRUCTURE_TYPE_EXTERNAL_BUFFER_PROPERTIES};
    instance.GetPhysicalDeviceExternalBufferProperties(physical, &info, &properties);
    if (properties.externalMemoryProperties.externalMemoryFeatures != 0) return true;
  }
  return false;
}

// The extensions of memory that are the emulation's to serve, if the driver has what they rest on. Real shared memory
// cannot be mixed with stand-ins.
Extensions MemoryToServe(const Instance& instance, VkPhysicalDevice physical, Extensions listed) {
  const auto is_native = [&](Extension extension) {
    return (listed & extension) != 0 && DriverShares(instance, physical, MemoryTypesOf(extension));
  };
  return (is_native(kMemoryWin32) ? 0 : kMemoryWin32 | kKeyedMutex) | (is_native(kSciBuf) ? 0 : kSciBuf);
}

// The extensions that a struct of features belongs to, if they are among the emulation's.
Extensions ExtensionsOfFeatures(VkStructureType type) {
  if (type == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_MEMORY_SCI_BUF_FEATURES_NV) return kSciBuf;
  const bool sci_sync = type == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_SCI_SYNC_FEATURES_NV ||
                        type == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_SCI_SYNC_2_FEATURES_NV;
  return sci_sync ? kBothSciSync : 0;
}

void OfferFeatures(VkBaseOutStructure* features) {
  if (ExtensionsOfFeatures(features->sType) == kSciBuf) {
    auto& sci_buf = *reinterpret_cast<VkPhysicalDeviceExternalMemorySciBufFeaturesNV*>(features);
    sci_buf.sciBufImport = sci_buf.sciBufExport = VK_TRUE;
    return;
  }
  // The two structs have one layout.
  auto& sci_sync = *reinterpret_cast<VkPhysicalDeviceExternalSciSyncFeaturesNV*>(features);
  sci_sync.sciSyncFence = sci_sync.sciSyncSemaphore = sci_sync.sciSyncImport = sci_sync.sciSyncExport = VK_TRUE;
}

VkResult EnumerateDeviceExtensionProperties(VkPhysicalDevice physical, const char* layer, uint32_t* count,
                                            VkExtensionProperties* properties) {
  const Instance& instance = InstanceOf(physical);
  const bool whole = layer == nullptr || *layer == '\0';
  if (!whole && layer != kLayerName)
    return instance.EnumerateDeviceExtensionProperties(physical, layer, count, properties);

  const Capabilities capabilities(instance, physical);
  std::vector<VkExtensionProperties> list;
  if (whole) list = capabilities.listed;
  for (const ExtensionInfo& extension : kExtensions) {
    if ((capabilities.served & extension.bit) == 0) continue;
    const auto same = [&](const VkExtensionProperties& each) {
      return ExtensionNamed(each.extensionName) == extension.bit;
    };
    if (std::any_of(list.begin(), list.end(), same)) continue;
    VkExtensionProperties& added = list.emplace_back();
    std::string_view(extension.name).copy(added.extensionName, sizeof added.extensionName - 1);
    added.specVersion = extension.version;
  }
  const auto total = static_cast<uint32_t>(list.size());
  *count = properties == nullptr ? total : std::min(*count, total);
  if (properties != nullptr) std::copy_n(list.begin(), *count, properties);
  return *count < total ? VK_INCOMPLETE : VK_SUCCESS;
}

void GetPhysicalDeviceFeatures2(VkPhysicalDevice physical, VkPhysicalDeviceFeatures2* features) {
  const Instance& instance = InstanceOf(physical);
  // This chain is the caller's to be written, so the emulation's structs can step out of it while the driver runs.
  std::vector<std::pair<VkBaseOutStructure*, VkBaseOutStructure*>> hidden;
  auto* link = reinterpret_cast<VkBaseOutStructure*>(features);
  for (int i = 0; link->pNext != nullptr && i < kLongestChain; ++i) {
    VkBaseOutStructure* next = link->pNext;
    const Extensions extensions = ExtensionsOfFeatures(next->sType);
    if (extensions != 0 && (Capabilities(instance, physical).served & extensions) != 0) {
      hidden.emplace_back(link, next);
      link->pNext = next->pNext;
    } else {
      link = next;
    }
  }
  instance.GetPhysicalDeviceFeatures2(physical, features);
  for (auto each = hidden.rbegin(); each != hidden.rend(); ++each) {
    each->first->pNext = each->second;
    OfferFeatures(each->second);
  }
}

// Returns false if the answer is the driver's to give.
bool Describe(VkPhysicalDevice physical, ObjectKind kind, VkFlags flag, VkFlags& from_imported, VkFlags& compatible,
              VkFlags& features) {
  const Capabilities capabilities(InstanceOf(physical), physical);
  const HandleType type = OneOf(~0U, kind, flag);
  const HandleTypes emulated = capabilities.EmulatedTypes(kind);
  if ((emulated & type) != 0) {
    from_imported = flag;
    compatible = ToVulkan(kind, FamilyOf(type) & emulated);
    // Fences have the same two bits.
    features = VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_SEMAPHORE_FEATURE_IMPORTABLE_BIT;
    return true;
  }
  from_imported = compatible = features = 0;
  return type != kNoHandle && (TypesOf(capabilities.native, kind) & type) == 0;
}

void GetPhysicalDeviceExternalSemaphoreProperties(VkPhysicalDevice physical,
                                                  const VkPhysicalDeviceExternalSemaphoreInfo* info,
                                                  VkExternalSemaphoreProperties* properties) {
  const auto* typed = FindInChain<VkSemaphoreTypeCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
  if (!Describe(physical, KindOf(typed), info->handleType, properties->exportFromImportedHandleTypes,
                properties->compatibleHandleTypes, properties->externalSemaphoreFeatures)) {
    InstanceOf(physical).GetPhysicalDeviceExternalSemaphoreProperties(physical, info, properties);
  }
}

void GetPhysicalDeviceExternalFenceProperties(VkPhysicalDevice physical, const VkPhysicalDeviceExternalFenceInfo* info,
                                              VkExternalFenceProperties* properties) {
  if (!Describe(physical, ObjectKind::kFence, info->handleType, properties->exportFromImportedHandleTypes,
                properties->compatibleHandleTypes, properties->externalFenceFeatures)) {
    InstanceOf(physical).GetPhysicalDeviceExternalFenceProperties(physical, info, properties);
  }
}

// The emulation needs no attributes, so it never looks into a list.
VkResult GetPhysicalDeviceSciSyncAttributesNV(VkPhysicalDevice physical, const VkSciSyncAttributesInfoNV* info,
                                              NvSciSyncAttrList attributes) {
  const Instance& instance = InstanceOf(physical);
  if ((Capabilities(instance, physical).native & kBothSciSync) != 0) {
    const PFN_vkVoidFunction next =
        instance.GetInstanceProcAddr(instance.handle, "vkGetPhysicalDeviceSciSyncAttributesNV");
    return reinterpret_cast<PFN_vkGetPhysicalDeviceSciSyncAttributesNV>(next)(physical, info, attributes);
  }
  return info != nullptr && attributes != nullptr ? VK_SUCCESS : VK_ERROR_INITIALIZATION_FAILED;
}

}  // namespace

Capabilities::Capabilities(const Instance& instance, VkPhysicalDevice physical) {
  uint32_t count = 0;
  instance.EnumerateDeviceExtensionProperties(physical, nullptr, &count, nullptr);
  listed.resize(count);
  instance.EnumerateDeviceExtensionProperties(physical, nullptr, &count, listed.data());
  listed.resize(count);
  bool has_foundation = false;
  for (const VkExtensionProperties& extension : listed) {
    has_foundation |= std::strcmp(extension.extensionName, PlatformFoundation().extension) == 0;
    native |= ExtensionNamed(extension.extensionName);
    has_timeline_extension |= std::strcmp(extension.extensionName, VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME) == 0;
  }

  // The loader adds the extensions of implicit layers, which may be this one, to the driver's list. So an extension
  // is the driver's only if the driver serves one of its handle types.
  const Extensions memory = has_foundation ? MemoryToServe(instance, physical, native) : 0;
  Extensions proven = (kBothMemory | kKeyedMutex) & ~memory;
  for (const ObjectKind kind : {ObjectKind::kBinary, ObjectKind::kTimeline, ObjectKind::kFence}) {
    HandleTypes& types = native_types[static_cast<size_t>(kind)];
    for (HandleTypes type = 1; type <= kSciSyncFence; type <<= 1U) {
      if ((TypesOf(native, kind) & type) != 0 && DriverServes(instance, physical, kind, type)) types |= type;
    }
    for (const ExtensionInfo& extension : kExtensions) {
      if ((TypesOf(extension.bit, kind) & types) != 0) proven |= extension.bit;
    }
  }
  native &= proven;

  VkPhysicalDeviceProperties properties{};
  instance.GetPhysicalDeviceProperties(physical, &properties);
  if (has_timeline_extension || CoreVersion(properties.apiVersion) >= VK_API_VERSION_1_2)
    served = PlatformExtensions() | memory;
  // Real NvSciSync objects cannot be mixed with stand-ins.
  if ((native & kBothSciSync) != 0) served &= ~kBothSciSync;
}

DeviceIdentity IdentityOf(const Instance& instance, VkPhysicalDevice physical) {
  VkPhysicalDeviceIDProperties ids{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES};
  VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &ids};
  if (instance.GetPhysicalDeviceProperties2 != nullptr) instance.GetPhysicalDeviceProperties2(physical, &properties);
  DeviceIdentity identity{};
  std::memcpy(identity.data(), ids.deviceUUID, VK_UUID_SIZE);
  std::memcpy(identity.data() + VK_UUID_SIZE, ids.driverUUID, VK_UUID_SIZE);
  return identity;
}

Hooks PhysicalDeviceHooks() {
  return {
      INTERLOCK_WRAP(EnumerateDeviceExtensionProperties),
      INTERLOCK_WRAP_WITH_KHR(GetPhysicalDeviceFeatures2),
      INTERLOCK_WRAP_WITH_KHR(GetPhysicalDeviceExternalSemaphoreProperties),
      INTERLOCK_WRAP_WITH_KHR(GetPhysicalDeviceExternalFenceProperties),
      INTERLOCK_OFFER(GetPhysicalDeviceSciSyncAttributesNV, kBothSciSync),
  };
}

}  // namespace interlock::emulation
