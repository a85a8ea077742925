#include "emulation/arena_posix.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <mutex>
#include <string_view>
#include <thread>

namespace interlock::emulation {
namespace {

// A handle, from its top bit down: 1, the stamp, the handle type, the export's number, the slot.
constexpr unsigned kSlotBits = 22;
constexpr unsigned kExportBits = 10;
constexpr unsigned kTypeShift = kSlotBits + kExportBits;
constexpr unsigned kStampShift = kTypeShift + 7;
constexpr uint64_t kSlots = uint64_t{1} << kSlotBits;
constexpr uint64_t kTopBit = uint64_t{1} << 63U;

// The number is the version of the layout.
constexpr const char* kLabel = "vk-interlock-arena-1";

std::string SocketName(const std::string& suffix) { return kLabel + ("-" + std::to_string(geteuid())) + suffix; }

// A socket that holds an abstract name until it is closed. Negative, with errno set, on failure.
int HoldName(const std::string& name) {
  sockaddr_un address{};
  address.sun_family = AF_UNIX;
  const size_t length = name.copy(&address.sun_path[1], sizeof address.sun_path - 1);
  const int holder = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
  const auto size = static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + 1 + length);
  if (holder < 0 || bind(holder, reinterpret_cast<sockaddr*>(&address), size) == 0) return holder;
  const int error = errno;
  close(holder);
  errno = error;
  return -1;
}

// Keeps two processes that start together from creating an arena each. A stopped holder only delays the others.
int TakeTurn() {
  const auto deadline = Clock::now() + std::chrono::seconds(5);
  for (;;) {
    const int turn = HoldName(SocketName("-turn"));
    if (turn >= 0 || errno != EADDRINUSE || Clock::now() > deadline) return turn;
    std::this_thread::sleep_for(kPoll);
  }
}

std::unique_ptr<MemoryFile> OpenInherited(size_t size) {
  const std::unique_ptr<DIR, int (*)(DIR*)> folder(opendir("/proc/self/fd"), closedir);
  while (const dirent* entry = folder ? readdir(folder.get()) : nullptr) {
    if (auto file = MemoryFile::Open(std::string("/proc/self/fd/") + entry->d_name, kLabel, size)) return file;
  }
  return nullptr;
}

std::unique_ptr<MemoryFile> OpenAdvertised(size_t size) {
  const std::string prefix = "@" + SocketName(":");
  std::ifstream sockets("/proc/net/unix");
  for (std::string line; std::getline(sockets, line);) {
    const size_t start = line.find(prefix);
    if (start == std::string::npos) continue;
    const std::string place = line.substr(start + prefix.size());
    if (place.find_first_not_of("0123456789/fd") != std::string::npos) continue;
    if (auto file = MemoryFile::Open("/proc/" + place, kLabel, size)) return file;
  }
  return nullptr;
}

// FNV-1a, never 0. As on Windows, a name with no prefix is a local one.
uint64_t HashName(std::u16string_view name) {
  constexpr std::u16string_view kLocal = u"Local\\";
  if (name.substr(0, kLocal.size()) == kLocal) name.remove_prefix(kLocal.size());
  uint64_t hash = 0xCBF29CE484222325;
  for (const char16_t unit : name) hash = (hash ^ unit) * 0x100000001B3;
  return hash | kTopBit;
}

}  // namespace

struct Arena::Layout {
  std::atomic<uint64_t> stamp;
  std::atomic<uint64_t> used;
  alignas(sizeof(SharedState)) std::array<SharedState, kSlots> slots;
};

Arena* Arena::Get() {
  static std::mutex mutex;
  static Arena* arena = nullptr;
  const std::lock_guard lock(mutex);
  if (arena != nullptr) return arena;

  const int turn = TakeTurn();
  auto file = OpenInherited(sizeof(Layout));
  if (!file) file = OpenAdvertised(sizeof(Layout));
  if (!file) file = MemoryFile::Create(kLabel, sizeof(Layout));
  if (file) {
    fcntl(file->descriptor(), F_SETFD, 0);
    HoldName(SocketName(":" + std::to_string(getpid()) + "/fd/" + std::to_string(file->descriptor())));
    arena = new Arena(std::move(file));
  }
  if (turn >= 0) close(turn);
  return arena;
}

Arena::Arena(std::unique_ptr<MemoryFile> file)
    : file_(std::move(file)), layout_(static_cast<Layout*>(file_->memory())) {
  const auto now = static_cast<uint64_t>(Clock::now().time_since_epoch().count());
  uint64_t unset = 0;
  layout_->stamp.compare_exchange_strong(unset, (now * 0x9E3779B97F4A7C15 | kTopBit) >> kStampShift);
}

uint64_t Arena::Used() const { return std::min(layout_->used.load(), kSlots); }

SharedState* Arena::Allocate(const PayloadInfo& info) {
  const uint64_t count = info.kind == ObjectKind::kMemory ? kMemoryStateSize / sizeof(SharedState) : 1;
  const uint64_t slot = layout_->used.fetch_add(count);
  if (slot + count > kSlots) return nullptr;
  SharedState& state = layout_->slots[slot];
  info.Initialize(state);
  state.creator = static_cast<uint32_t>(getpid());
  if (info.name != nullptr) state.id = HashName(info.name);
  return &state;
}

uint64_t Arena::HandleOf(const SharedState& state, HandleType type) const {
  // As on Windows, each export of an NT handle gives another value.
  const uint64_t number = (type & kNtTypes) != 0 ? state.exports % (1U << kExportBits) : 0;
  const auto slot = static_cast<uint64_t>(&state - layout_->slots.data());
  return layout_->stamp << kStampShift | uint64_t{type} << kTypeShift | number << kSlotBits | slot;
}

SharedState* Arena::Find(HandleType type, uint64_t handle) const {
  const uint64_t expected = layout_->stamp << kStampShift | uint64_t{type} << kTypeShift;
  const uint64_t slot = handle % kSlots;
  if (handle >> kTypeShift != expected >> kTypeShift || slot >= Used()) return nullptr;
  // The payload of memory takes several slots.
  return layout_->slots[slot].magic == SharedState::kMagic ? &layout_->slots[slot] : nullptr;
}

// With no CloseHandle, nothing says when a name is free again. So it means the latest payload to be given it, and
// this process's own before another's.
SharedState* Arena::FindName(LPCWSTR name) const {
  const uint64_t hash = HashName(name);
  const auto self = static_cast<uint32_t>(getpid());
  SharedState* latest = nullptr;
  for (uint64_t slot = Used(); slot-- > 0;) {
    SharedState& state = layout_->slots[slot];
    if (state.id != hash) continue;
    if (state.creator == self) return &state;
    if (latest == nullptr) latest = &state;
  }
  return latest;
}

}  // namespace interlock::emulation
