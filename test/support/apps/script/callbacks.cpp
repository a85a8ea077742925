#include "callbacks.h"

#include <algorithm>
#include <cstdlib>
#include <cstring>

#include "event.h"
#include "generated/vulkan.h"
#include "interpreter.h"

namespace interlock::script {
namespace {

VkBool32 Answer(JsonObject message, void* user_data) {
  const auto& listener = *static_cast<const Listener*>(user_data);
  Emit("message", message.Text("listener", listener.name));
  if (listener.subroutine != 0) RunSubroutine(listener.subroutine);
  return static_cast<VkBool32>(listener.answer);
}

VkBool32 OnDebugUtilsMessage(uint32_t severity, uint32_t types, const VkDebugUtilsMessengerCallbackDataEXT* data,
                             void* user_data) {
  std::vector<JsonObject> objects(data->objectCount);
  for (uint32_t i = 0; i < data->objectCount; ++i) {
    const VkDebugUtilsObjectNameInfoEXT& object = data->pObjects[i];
    objects[i].Number("type", object.objectType).Hex("handle", object.objectHandle).Text("name", object.pObjectName);
  }
  std::vector<JsonObject> labels(data->queueLabelCount);
  for (uint32_t i = 0; i < data->queueLabelCount; ++i) labels[i].Text("name", data->pQueueLabels[i].pLabelName);
  return Answer(JsonObject()
                    .Text("id", data->pMessageIdName)
                    .Number("idNumber", static_cast<uint32_t>(data->messageIdNumber))
                    .Number("severity", severity)
                    .Number("types", types)
                    .Text("text", data->pMessage)
                    .List("objects", objects)
                    .List("labels", labels),
                user_data);
}

VkBool32 OnDebugReport(uint32_t flags, int32_t object_type, uint64_t object, size_t /*location*/, int32_t code,
                       const char* prefix, const char* text, void* user_data) {
  return Answer(JsonObject()
                    .Text("prefix", prefix)
                    .Number("idNumber", static_cast<uint32_t>(code))
                    .Number("severity", flags)
                    .Text("text", text)
                    .List("objects", {JsonObject().Number("type", object_type).Hex("handle", object)})
                    .List("labels", {}),
                user_data);
}

// Lies just before each allocation, because no aligned reallocation is common to all platforms.
struct Allocation {
  void* block;
  size_t size;
};

Allocation& AllocationOf(void* memory) { return static_cast<Allocation*>(memory)[-1]; }

void* Allocate(void* /*user_data*/, size_t size, size_t alignment, int32_t /*scope*/) {
  alignment = std::max(alignment, alignof(Allocation));
  auto* block = static_cast<char*>(std::malloc(sizeof(Allocation) + alignment + size));
  if (!block) return nullptr;
  char* memory = block + sizeof(Allocation);
  memory += alignment - reinterpret_cast<uintptr_t>(memory) % alignment;
  AllocationOf(memory) = {block, size};
  return memory;
}

void Free(void* /*user_data*/, void* memory) {
  if (memory) std::free(AllocationOf(memory).block);
}

void* Reallocate(void* user_data, void* original, size_t size, size_t alignment, int32_t scope) {
  void* memory = size == 0 ? nullptr : Allocate(user_data, size, alignment, scope);
  if (memory && original) std::memcpy(memory, original, std::min(size, AllocationOf(original).size));
  if (memory || size == 0) Free(user_data, original);
  return memory;
}

}  // namespace

uint64_t CallbackAddress(const std::string& name) {
  if (name == "debugUtils") return reinterpret_cast<uint64_t>(&OnDebugUtilsMessage);
  if (name == "debugReport") return reinterpret_cast<uint64_t>(&OnDebugReport);
  if (name == "allocate") return reinterpret_cast<uint64_t>(&Allocate);
  if (name == "reallocate") return reinterpret_cast<uint64_t>(&Reallocate);
  if (name == "free") return reinterpret_cast<uint64_t>(&Free);
  Fail("no such callback: " + name);
}

}  // namespace interlock::script
