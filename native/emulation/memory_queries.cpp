// What a physical device says of the emulation's memory.
#include <utility>

#include "emulation/backing.h"
#include "emulation/capabilities.h"
#include "emulation/hooks.h"
#include "emulation/memory_handles.h"

namespace interlock::emulation {
namespace {

bool IsEmulated(VkPhysicalDevice physical, MemoryTypes type) {
  return IsOneOf(kWin32Memory | kSciBufMemory, type) &&
         (MemoryTypesOf(Capabilities(InstanceOf(physical), physical).served) & type) != 0;
}

// Turns the driver's answer for the backing into the answer for `type`. Returns whether the type is supported.
bool Translate(MemoryTypes type, VkExternalMemoryProperties& properties) {
  const VkExternalMemoryFeatureFlags needed = PlatformFoundation().features;
  if ((properties.externalMemoryFeatures & needed) != needed) {
    properties = {0, 0, type};
    return false;
  }
  VkExternalMemoryFeatureFlags features = properties.externalMemoryFeatures |
                                          VK_EXTERNAL_MEMORY_FEATURE_EXPORTABLE_BIT |
                                          VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT;
  if ((type & kResourceMemory) != 0) features |= VK_EXTERNAL_MEMORY_FEATURE_DEDICATED_ONLY_BIT;
  properties = {features, type, (type & kOpaqueMemory) != 0 ? kOpaqueMemory : type};
  return true;
}

void GetPhysicalDeviceExternalBufferProperties(VkPhysicalDevice physical,
                                               const VkPhysicalDeviceExternalBufferInfo* info,
                                               VkExternalBufferProperties* properties) {
  const bool emulated = IsEmulated(physical, info->handleType);
  VkPhysicalDeviceExternalBufferInfo own = *info;
  if (emulated) own.handleType = PlatformFoundation().type;
  InstanceOf(physical).GetPhysicalDeviceExternalBufferProperties(physical, &own, properties);
  if (emulated) Translate(info->handleType, properties->externalMemoryProperties);
}

VkResult GetPhysicalDeviceImageFormatProperties2(VkPhysicalDevice physical,
                                                 const VkPhysicalDeviceImageFormatInfo2* info,
                                                 VkImageFormatProperties2* properties) {
  const auto query = InstanceOf(physical).GetPhysicalDeviceImageFormatProperties2;
  Chain chain(info->pNext);
  auto* external =
      chain.Edit<VkPhysicalDeviceExternalImageFormatInfo>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_IMAGE_FORMAT_INFO);
  if (external == nullptr || !IsEmulated(physical, external->handleType)) return query(physical, info, properties);

  const MemoryType type = std::exchange(external->handleType, PlatformFoundation().type);
  VkPhysicalDeviceImageFormatInfo2 own = *info;
  own.pNext = chain.head();
  const VkResult result = query(physical, &own, properties);
  auto* answer = FindInOutput<VkExternalImageFormatProperties>(properties->pNext,
                                                               VK_STRUCTURE_TYPE_EXTERNAL_IMAGE_FORMAT_PROPERTIES);
  if (result != VK_SUCCESS || answer == nullptr) return result;
  return Translate(type, answer->externalMemoryProperties) ? VK_SUCCESS : VK_ERROR_FORMAT_NOT_SUPPORTED;
}

// The driver's own command, if it has real NvSciBuf objects.
template <typename Command>
Command NativeSciBuf(VkPhysicalDevice physical, const char* name) {
  const Instance& instance = InstanceOf(physical);
  if ((Capabilities(instance, physical).native & kSciBuf) == 0) return nullptr;
  return reinterpret_cast<Command>(instance.GetInstanceProcAddr(instance.handle, name));
}
#define INTERLOCK_NATIVE(name) NativeSciBuf<PFN_vk##name>(physical, "vk" #name)

// The emulation needs no attributes, so it never looks into a list.
VkResult GetPhysicalDeviceSciBufAttributesNV(VkPhysicalDevice physical, NvSciBufAttrList attributes) {
  if (const auto native = INTERLOCK_NATIVE(GetPhysicalDeviceSciBufAttributesNV)) return native(physical, attributes);
  return attributes != nullptr ? VK_SUCCESS : VK_ERROR_INITIALIZATION_FAILED;
}

VkResult GetPhysicalDeviceExternalMemorySciBufPropertiesNV(VkPhysicalDevice physical, MemoryType type,
                                                           NvSciBufObj handle, VkMemorySciBufPropertiesNV* properties) {
  if (const auto native = INTERLOCK_NATIVE(GetPhysicalDeviceExternalMemorySciBufPropertiesNV))
    return native(physical, type, handle, properties);
  if (properties == nullptr) return kFaultyCall;
  return FindMemoryTypes({kSciBufMemory, type, handle}, IdentityOf(InstanceOf(physical), physical),
                         properties->memoryTypeBits);
}

}  // namespace

Hooks MemoryQueryHooks() {
  return {
      INTERLOCK_WRAP_WITH_KHR(GetPhysicalDeviceExternalBufferProperties),
      INTERLOCK_WRAP_WITH_KHR(GetPhysicalDeviceImageFormatProperties2),
      INTERLOCK_OFFER(GetPhysicalDeviceSciBufAttributesNV, kSciBuf),
      INTERLOCK_OFFER(GetPhysicalDeviceExternalMemorySciBufPropertiesNV, kSciBuf),
  };
}

}  // namespace interlock::emulation
