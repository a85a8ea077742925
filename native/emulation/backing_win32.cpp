// The bytes lie in the payload's own section, so its handles and its name keep them alive as the system sees fit. Each
// VkDeviceMemory maps them, and the driver imports that view as a host pointer.
#include "emulation/backing.h"

#include "common/handle_win32.h"
#include "emulation/sharing.h"

namespace interlock::emulation {

Foundation PlatformFoundation() {
  return {VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME, VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT,
          VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT};
}

VkResult CreateBacking(const Request& request, Memory& memory) { return OpenBacking(request, memory); }

VkResult OpenBacking(const Request& request, Memory& memory) {
  const MemoryState& state = memory.state();
  const VkDeviceSize size = WholeGranules(state.size);
  const Handle section(HandleOf(memory.payload->Export(kOpaqueWin32, 0).value_or(0)));
  void* view = section ? MapViewOfFile(section.Get(), FILE_MAP_WRITE, 0, kGranule, size) : nullptr;
  if (view == nullptr) return VK_ERROR_OUT_OF_HOST_MEMORY;
  memory.backing = std::shared_ptr<void>(view, UnmapViewOfFile);
  // A KMT value is valid while any VkDeviceMemory refers to the payload, however it came by it.
  if ((state.types & kKmtMemory) != 0) memory.payload->Export(kKmt, 0);

  // Memory from a host pointer can be neither dedicated nor exported.
  request.chain.Remove(VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO);
  request.chain.Remove(VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO);
  auto& import =
      request.chain.EditOrAdd<VkImportMemoryHostPointerInfoEXT>(VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT);
  import.handleType = PlatformFoundation().type;
  import.pHostPointer = view;
  return request.Allocate(size, state.type_index);
}

bool HasBacking(const Payload& /*payload*/, MemoryType /*type*/) { return true; }

void KeepBacking(Memory& /*memory*/) {}

}  // namespace interlock::emulation
