#include "emulation/memory_handles.h"

#include "emulation/backing.h"
#include "emulation/sharing.h"

namespace interlock::emulation {

HandleType TransportOf(MemoryTypes type) {
  if ((type & kNtMemory) != 0) return kOpaqueWin32;
  if ((type & kKmtMemory) != 0) return kKmt;
  return (type & kSciBufMemory) != 0 ? kSciSyncObj : kNoHandle;
}

HandleTypes TransportsOf(MemoryTypes types) {
  return TransportOf(types & kNtMemory) | TransportOf(types & kKmtMemory) | TransportOf(types & kSciBufMemory);
}

std::shared_ptr<Payload> OpenMemory(const MemorySource& source, const DeviceIdentity& device) {
  const bool named = source.name != nullptr;
  if (!IsOneOf(source.allowed, source.type)) return nullptr;
  if (named && (source.handle != nullptr || (source.type & kNtMemory) == 0)) return nullptr;
  std::shared_ptr<Payload> payload =
      named ? OpenName(source.name)
            : OpenHandle(TransportOf(source.type), reinterpret_cast<uintptr_t>(source.handle)).payload;
  if (!payload || payload->state().kind != ObjectKind::kMemory) return nullptr;
  const MemoryState& state = MemoryStateOf(*payload);
  const MemoryTypes types = named ? state.types : state.exported.load();
  if ((types & source.type) == 0 || state.device != device || !HasBacking(*payload, source.type)) return nullptr;
  return payload;
}

VkResult FindMemoryTypes(const MemorySource& source, const DeviceIdentity& device, uint32_t& bits) {
  const std::shared_ptr<Payload> payload = OpenMemory(source, device);
  if (!payload) return VK_ERROR_INVALID_EXTERNAL_HANDLE;
  bits = 1U << MemoryStateOf(*payload).type_index % VK_MAX_MEMORY_TYPES;
  return VK_SUCCESS;
}

}  // namespace interlock::emulation
