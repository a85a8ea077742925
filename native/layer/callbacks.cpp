#include "layer/callbacks.h"

#include <algorithm>

#include "layer/chain.h"

namespace interlock {
namespace {

bool Notify(const VkDebugUtilsMessengerCreateInfoEXT& messenger, const Message& message) {
  constexpr VkDebugUtilsMessageTypeFlagsEXT kType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT;
  if ((messenger.messageSeverity & message.severity) == 0 || (messenger.messageType & kType) == 0) return false;
  std::vector<VkDebugUtilsObjectNameInfoEXT> objects;
  objects.reserve(message.objects.size());
  for (const Message::Object& object : message.objects) {
    objects.push_back({VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr, object.type, object.handle,
                       object.name.empty() ? nullptr : object.name.c_str()});
  }
  std::vector<VkDebugUtilsLabelEXT> labels;
  labels.reserve(message.labels.size());
  for (const std::string& label : message.labels) {
    labels.push_back({VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, label.c_str(), {}});
  }
  VkDebugUtilsMessengerCallbackDataEXT data{VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CALLBACK_DATA_EXT};
  data.pMessageIdName = message.id.c_str();
  data.messageIdNumber = message.number;
  data.pMessage = message.text.c_str();
  data.queueLabelCount = static_cast<uint32_t>(labels.size());
  data.pQueueLabels = labels.data();
  data.objectCount = static_cast<uint32_t>(objects.size());
  data.pObjects = objects.data();
  return messenger.pfnUserCallback(message.severity, kType, &data, messenger.pUserData) != VK_FALSE;
}

VkDebugReportFlagsEXT ReportFlag(VkDebugUtilsMessageSeverityFlagBitsEXT severity) {
  if (severity == VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT) return VK_DEBUG_REPORT_ERROR_BIT_EXT;
  if (severity == VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT) return VK_DEBUG_REPORT_WARNING_BIT_EXT;
  return VK_DEBUG_REPORT_INFORMATION_BIT_EXT;
}

// The two enums agree on the types of Vulkan 1.0.
VkDebugReportObjectTypeEXT ReportType(VkObjectType type) {
  if (type == VK_OBJECT_TYPE_SWAPCHAIN_KHR) return VK_DEBUG_REPORT_OBJECT_TYPE_SWAPCHAIN_KHR_EXT;
  return type <= VK_OBJECT_TYPE_COMMAND_POOL ? static_cast<VkDebugReportObjectTypeEXT>(type)
                                             : VK_DEBUG_REPORT_OBJECT_TYPE_UNKNOWN_EXT;
}

bool Notify(const VkDebugReportCallbackCreateInfoEXT& callback, const Message& message) {
  const VkDebugReportFlagsEXT flag = ReportFlag(message.severity);
  if ((callback.flags & flag) == 0) return false;
  const Message::Object first = message.objects.empty() ? Message::Object{} : message.objects[0];
  return callback.pfnCallback(flag, ReportType(first.type), first.handle, 0, message.number, "Validation",
                              message.text.c_str(), callback.pUserData) != VK_FALSE;
}

}  // namespace

void Callbacks::Add(const void* handle, const Callback& callback) {
  const std::lock_guard<std::mutex> lock(mutex_);
  entries_.push_back({handle, callback});
  any_.store(true, std::memory_order_relaxed);
}

void Callbacks::Remove(const void* handle) {
  const std::lock_guard<std::mutex> lock(mutex_);
  const auto matches = [handle](const Entry& entry) { return entry.handle == handle; };
  entries_.erase(std::remove_if(entries_.begin(), entries_.end(), matches), entries_.end());
  any_.store(!entries_.empty(), std::memory_order_relaxed);
}

void Callbacks::AddChained(const void* chain) {
  chained_ = true;
  const auto add = [this](const auto& callback) { Add(nullptr, callback); };
  ForEachChained<VkDebugUtilsMessengerCreateInfoEXT>(chain, VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
                                                     add);
  ForEachChained<VkDebugReportCallbackCreateInfoEXT>(chain, VK_STRUCTURE_TYPE_DEBUG_REPORT_CALLBACK_CREATE_INFO_EXT,
                                                     add);
}

void Callbacks::AddAll(const Callbacks& other) {
  for (const Entry& entry : other.Entries()) Add(entry.handle, entry.callback);
}

void Callbacks::RemoveAll(const Callbacks& other) {
  for (const Entry& entry : other.Entries()) Remove(entry.handle);
}

std::vector<Callbacks::Entry> Callbacks::Entries() const {
  const std::lock_guard<std::mutex> lock(mutex_);
  return entries_;
}

bool Callbacks::Deliver(const Message& message) const {
  bool skip = false;
  for (const Entry& entry : Entries()) {
    skip |= std::visit([&message](const auto& callback) { return Notify(callback, message); }, entry.callback);
  }
  return skip;
}

}  // namespace interlock
