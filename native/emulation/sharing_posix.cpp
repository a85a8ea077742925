// A payload for descriptors is a memory file of its own, so that any opaque descriptor keeps it alive.
#include <linux/futex.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <climits>

#include "emulation/arena_posix.h"
#include "emulation/sharing.h"
#include "emulation/sync_descriptor_posix.h"

namespace interlock::emulation {
namespace {

constexpr const char* kLabel = "vk-interlock-payload-1";

class FutexPayload : public Payload {
 public:
  using Payload::Payload;

  void Sleep(uint64_t value, std::chrono::nanoseconds limit) final {
    const auto seconds = std::chrono::duration_cast<std::chrono::seconds>(limit);
    const timespec timeout{seconds.count(), (limit - seconds).count()};
    ++state().sleepers;
    const uint32_t seen = state().changes;
    if (state().value < value) syscall(SYS_futex, &state().changes, FUTEX_WAIT, seen, &timeout, nullptr, 0);
    --state().sleepers;
  }

 private:
  void WakeSleepers() final {
    SignalSyncDescriptors();
    ++state().changes;
    if (state().sleepers != 0) syscall(SYS_futex, &state().changes, FUTEX_WAKE, INT_MAX, nullptr, nullptr, 0);
  }
};

class FilePayload final : public FutexPayload {
 public:
  explicit FilePayload(std::unique_ptr<MemoryFile> file)
      : FutexPayload(static_cast<SharedState*>(file->memory())), file_(std::move(file)) {}

  std::optional<uint64_t> Export(HandleType type, uint64_t point) override {
    if ((type & kDescriptorTypes) == 0) return std::nullopt;
    const int descriptor = type == kSyncFd ? ExportSyncDescriptor({shared_from_this(), point}) : file_->Reopen();
    if (descriptor < 0) return std::nullopt;
    return descriptor;
  }

 private:
  std::unique_ptr<MemoryFile> file_;
};

class ArenaPayload final : public FutexPayload {
 public:
  using FutexPayload::FutexPayload;

  std::optional<uint64_t> Export(HandleType type, uint64_t /*point*/) override {
    if ((type & kDescriptorTypes) != 0) return std::nullopt;
    return Arena::Get()->HandleOf(state(), type);
  }
};

std::shared_ptr<Payload> InArena(SharedState* state) {
  return state == nullptr ? nullptr : std::make_shared<ArenaPayload>(state);
}

Point OpenDescriptor(HandleType type, int descriptor) {
  if (type == kSyncFd) return OpenSyncDescriptor(descriptor);
  auto file = MemoryFile::Open(MemoryFile::LinkTo(descriptor), kLabel, sizeof(SharedState));
  return {file ? std::make_shared<FilePayload>(std::move(file)) : nullptr};
}

}  // namespace

Extensions PlatformExtensions() {
  return kSemaphoreWin32 | kSemaphoreFd | kFenceWin32 | kFenceFd | kSciSync | kSciSync2;
}

void PrepareSharing(HandleTypes types) {
  if ((types & ~kDescriptorTypes) != 0) Arena::Get();
}

std::shared_ptr<Payload> CreatePayload(const PayloadInfo& info) {
  if ((info.types & ~kDescriptorTypes) != 0) {
    Arena* arena = Arena::Get();
    return arena == nullptr ? nullptr : InArena(arena->Allocate(info));
  }
  auto file = MemoryFile::Create(kLabel, sizeof(SharedState));
  if (!file) return nullptr;
  info.Initialize(*static_cast<SharedState*>(file->memory()));
  return std::make_shared<FilePayload>(std::move(file));
}

Point OpenHandle(HandleType type, uint64_t handle) {
  if ((type & kDescriptorTypes) != 0) return OpenDescriptor(type, static_cast<int>(handle));
  const Arena* arena = Arena::Get();
  return {arena == nullptr ? nullptr : InArena(arena->Find(type, handle))};
}

std::shared_ptr<Payload> OpenName(LPCWSTR name) {
  const Arena* arena = Arena::Get();
  return arena == nullptr ? nullptr : InArena(arena->FindName(name));
}

void ConsumeHandle(HandleType type, uint64_t handle) {
  const auto descriptor = static_cast<int>(handle);
  if ((type & kDescriptorTypes) != 0 && descriptor >= 0) close(descriptor);
}

bool MayBelongToDriver(HandleType type, uint64_t handle) {
  const auto descriptor = static_cast<int>(handle);
  if ((type & kDescriptorTypes) == 0 || (type == kSyncFd && descriptor == -1)) return true;
  struct stat status {};
  if (fstat(descriptor, &status) != 0) return false;
  // Drivers hand out anonymous inodes, their own device nodes and memory files.
  constexpr unsigned kMemoryDevices = 1;  // /dev/null and its kin
  if (S_ISCHR(status.st_mode)) return major(status.st_rdev) != kMemoryDevices;
  if (S_ISREG(status.st_mode) && status.st_size > 0) {
    return status.st_nlink == 0 && !MemoryFile::Open(MemoryFile::LinkTo(descriptor), kLabel, sizeof(SharedState));
  }
  return !S_ISDIR(status.st_mode) && !S_ISFIFO(status.st_mode) && !S_ISSOCK(status.st_mode);
}

}  // namespace interlock::emulation
