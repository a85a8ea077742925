// How payloads travel between processes: sharing_posix.cpp and sharing_win32.cpp.
#pragma once

#include "emulation/payload.h"

namespace interlock::emulation {

struct PayloadInfo {
  ObjectKind kind = ObjectKind::kBinary;
  HandleTypes types = 0;
  uint64_t initial_value = 0;
  LPCWSTR name = nullptr;
  const SECURITY_ATTRIBUTES* attributes = nullptr;
  VkDeviceSize memory_size = 0;

  // Fills in memory that holds zeros.
  void Initialize(SharedState& state) const {
    state.value = initial_value;
    state.promised = initial_value;
    // A name is a way in that needs no export.
    state.exports = name != nullptr ? 1 : 0;
    state.types = static_cast<uint8_t>(types);
    state.kind = kind;
    state.magic = SharedState::kMagic;
  }
};

// On Windows, the bytes of memory lie in its payload's section, this far in. A view cannot begin any sooner.
inline constexpr uint64_t kGranule = 65536;
inline uint64_t WholeGranules(uint64_t size) { return (size + kGranule - 1) / kGranule * kGranule; }

// The extensions of semaphores and fences that this platform can have.
Extensions PlatformExtensions();

// Keeps the handles of `types` that other processes export from now on valid after those processes have gone, where
// the system does not do that itself.
void PrepareSharing(HandleTypes types);

// Null when the system refuses, or when the name is taken.
std::shared_ptr<Payload> CreatePayload(const PayloadInfo& info);

// The payload is null unless the emulation made the handle, as `type`. The value is that of a sync fd.
Point OpenHandle(HandleType type, uint64_t handle);
std::shared_ptr<Payload> OpenName(LPCWSTR name);

// Does what a successful import does to its handle.
void ConsumeHandle(HandleType type, uint64_t handle);

// False for a handle that no driver can have exported. Some drivers abort on those.
bool MayBelongToDriver(HandleType type, uint64_t handle);

}  // namespace interlock::emulation
