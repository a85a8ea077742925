// The bytes are the driver's own OPAQUE_FD memory. Each VkDeviceMemory keeps a descriptor of it, and says where in
// MemoryState::holders. An importer opens any holder's descriptor through /proc.
#include <fcntl.h>
#include <sys/stat.h>

#include <cerrno>
#include <csignal>
#include <deque>
#include <mutex>
#include <string>
#include <utility>

#include "channel/socket_posix.h"
#include "emulation/backing.h"

namespace interlock::emulation {
namespace {

constexpr MemoryType kFd = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT;

// An entry of `holders` is 0, or a process id above a descriptor. With this bit, its VkDeviceMemory has been freed.
constexpr uint64_t kFreed = uint64_t{1} << 31U;

// Nothing says when a program is done with a handle, so a process keeps this many freed allocations for theirs.
constexpr size_t kMostKept = 128;

class Holder {
 public:
  Holder(MemoryState& state, Descriptor descriptor) : descriptor_(std::move(descriptor)) {
    const uint64_t place = static_cast<uint64_t>(getpid()) << 32U | static_cast<uint64_t>(descriptor_.Get());
    for (std::atomic<uint64_t>& entry : state.holders) {
      uint64_t empty = 0;
      if (!entry.compare_exchange_strong(empty, place)) continue;
      entry_ = &entry;
      return;
    }
  }
  Holder(const Holder&) = delete;
  Holder& operator=(const Holder&) = delete;
  ~Holder() {
    if (entry_ != nullptr) *entry_ = 0;
  }

  void MarkFreed() {
    if (entry_ != nullptr) *entry_ |= kFreed;
  }

 private:
  Descriptor descriptor_;
  std::atomic<uint64_t>* entry_ = nullptr;
};

// A new open file of the memory. A KMT value holds no reference, so for one only a living VkDeviceMemory counts.
Descriptor OpenThroughHolder(MemoryState& state, bool kmt) {
  struct stat status {};
  const auto is_the_file = [&] { return status.st_dev == state.file_system && status.st_ino == state.inode; };
  for (std::atomic<uint64_t>& entry : state.holders) {
    uint64_t place = entry;
    if (place == 0 || (kmt && (place & kFreed) != 0)) continue;
    const std::string link = "/proc/" + std::to_string(place >> 32U) + "/fd/" + std::to_string(place % kFreed);
    // A holder that has exited leaves its entry, and another process may have its id by now. Opening can have effects.
    if (stat(link.c_str(), &status) != 0 || !is_the_file()) {
      if (kill(static_cast<pid_t>(place >> 32U), 0) != 0 && errno == ESRCH) entry.compare_exchange_strong(place, 0);
      continue;
    }
    Descriptor opened(open(link.c_str(), O_RDWR | O_CLOEXEC));
    if (opened && fstat(opened.Get(), &status) == 0 && is_the_file()) return opened;
  }
  return Descriptor();
}

}  // namespace

Foundation PlatformFoundation() {
  return {VK_KHR_EXTERNAL_MEMORY_FD_EXTENSION_NAME, kFd,
          VK_EXTERNAL_MEMORY_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT};
}

VkResult CreateBacking(const Request& request, Memory& memory) {
  const Driver& driver = request.driver;
  MemoryState& state = memory.state();
  request.chain.EditOrAdd<VkExportMemoryAllocateInfo>(VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO).handleTypes |= kFd;
  if (const VkResult result = request.Allocate(state.size, state.type_index); result != VK_SUCCESS) return result;

  const VkMemoryGetFdInfoKHR info{VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, nullptr, *request.created, kFd};
  int fd = -1;
  struct stat status {};
  Descriptor exported(driver.GetMemoryFdKHR(driver.device, &info, &fd) == VK_SUCCESS ? fd : -1);
  if (!exported || fstat(fd, &status) != 0) {
    driver.FreeMemory(driver.device, std::exchange(*request.created, VK_NULL_HANDLE), request.allocator);
    return VK_ERROR_OUT_OF_HOST_MEMORY;
  }
  fcntl(fd, F_SETFD, FD_CLOEXEC);
  state.file_system = status.st_dev;
  state.inode = status.st_ino;
  memory.backing = std::make_shared<Holder>(state, std::move(exported));
  return VK_SUCCESS;
}

VkResult OpenBacking(const Request& request, Memory& memory) {
  MemoryState& state = memory.state();
  Descriptor kept = OpenThroughHolder(state, false);
  if (!kept) return VK_ERROR_INVALID_EXTERNAL_HANDLE;
  Descriptor given(fcntl(kept.Get(), F_DUPFD_CLOEXEC, 0));
  if (!given) return VK_ERROR_OUT_OF_HOST_MEMORY;
  auto& import = request.chain.EditOrAdd<VkImportMemoryFdInfoKHR>(VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR);
  import.handleType = kFd;
  import.fd = given.Get();
  if (const VkResult result = request.Allocate(state.size, state.type_index); result != VK_SUCCESS) return result;
  given.Release();
  memory.backing = std::make_shared<Holder>(state, std::move(kept));
  return VK_SUCCESS;
}

bool HasBacking(const Payload& payload, MemoryType type) {
  return static_cast<bool>(OpenThroughHolder(MemoryStateOf(payload), (type & kKmtMemory) != 0));
}

void KeepBacking(Memory& memory) {
  // Never destroyed, as the application may free memory during its exit.
  static auto& mutex = *new std::mutex;
  static auto& kept = *new std::deque<std::shared_ptr<void>>;
  static_cast<Holder*>(memory.backing.get())->MarkFreed();
  const std::lock_guard lock(mutex);
  kept.push_back(std::move(memory.backing));
  if (kept.size() > kMostKept) kept.pop_front();
}

}  // namespace interlock::emulation
