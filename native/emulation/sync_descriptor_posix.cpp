#include "emulation/sync_descriptor_posix.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>

#include <algorithm>
#include <list>
#include <mutex>
#include <string_view>
#include <thread>

#include "channel/socket_posix.h"

namespace interlock::emulation {
namespace {

constexpr std::string_view kPrefix = "vk-interlock-sync-1:";

Descriptor Duplicate(int descriptor) { return Descriptor(fcntl(descriptor, F_DUPFD_CLOEXEC, 0)); }

Descriptor NewSocket() {
  Descriptor created(socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  struct stat status {};
  if (!created || fstat(created.Get(), &status) != 0) return Descriptor();
  sockaddr_un address{AF_UNIX, {}};
  const std::string name = std::string(kPrefix) + std::to_string(status.st_ino);
  const size_t length = name.copy(&address.sun_path[1], sizeof address.sun_path - 1);
  const auto size = static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + 1 + length);
  const auto* own = reinterpret_cast<const sockaddr*>(&address);
  if (bind(created.Get(), own, size) != 0 || connect(created.Get(), own, size) != 0) return Descriptor();
  return created;
}

// This process's exports that are not signalled yet. Never destroyed, as signals are still published during exit.
class Unsignaled {
 public:
  static Unsignaled& Get() {
    static auto* unsignaled = new Unsignaled;
    return *unsignaled;
  }

  void Add(const Point& point, Descriptor socket) {
    const std::lock_guard lock(mutex_);
    entries_.push_back({point, std::move(socket)});
    // Announce first and look then, as a signaller writes the counter and then reads `any_`.
    any_ = true;
    SignalReached();
    if (watcher_ == getpid() || !HasForeignSignaler()) return;
    watcher_ = getpid();
    std::thread([this] { Watch(); }).detach();
  }

  void Sweep() {
    if (!any_) return;
    const std::lock_guard lock(mutex_);
    SignalReached();
  }

 private:
  struct Entry {
    Point point;
    Descriptor socket;
  };

  void SignalReached() {
    entries_.remove_if(
        [](const Entry& entry) { return entry.point.Reached() && shutdown(entry.socket.Get(), SHUT_RD) == 0; });
    any_ = !entries_.empty();
  }

  // A payload that also travels as an opaque descriptor may get its signal from another process.
  [[nodiscard]] bool HasForeignSignaler() const {
    return std::any_of(entries_.begin(), entries_.end(),
                       [](const Entry& entry) { return (entry.point.payload->state().types & kOpaqueFd) != 0; });
  }

  void Watch() {
    std::unique_lock lock(mutex_);
    while (HasForeignSignaler()) {
      const Point oldest = entries_.front().point;
      lock.unlock();
      oldest.payload->Sleep(oldest.value, kPoll);
      lock.lock();
      SignalReached();
    }
    watcher_ = 0;
  }

  std::mutex mutex_;
  std::list<Entry> entries_;
  std::atomic<bool> any_{false};
  // The process in which Watch runs, if any. A fork does not inherit the thread.
  pid_t watcher_ = 0;
};

// An imported sync descriptor. Its one signal has the value 1.
class PolledPayload final : public Payload {
 public:
  explicit PolledPayload(Descriptor socket) : Payload(&storage_), socket_(std::move(socket)) {}

  [[nodiscard]] bool HasReached(uint64_t /*value*/) const override { return Poll({}); }

  void Sleep(uint64_t /*value*/, std::chrono::nanoseconds limit) override { (void)Poll(limit); }

  std::optional<uint64_t> Export(HandleType type, uint64_t /*point*/) override {
    Descriptor copy = type == kSyncFd ? Duplicate(socket_.Get()) : Descriptor();
    if (!copy) return std::nullopt;
    return copy.Release();
  }

 private:
  void WakeSleepers() override {}

  [[nodiscard]] bool Poll(std::chrono::nanoseconds limit) const {
    const auto seconds = std::chrono::duration_cast<std::chrono::seconds>(limit);
    const timespec timeout{seconds.count(), (limit - seconds).count()};
    pollfd entry{socket_.Get(), POLLIN, 0};
    return ppoll(&entry, 1, &timeout, nullptr) > 0;
  }

  SharedState storage_{};
  Descriptor socket_;
};

}  // namespace

int ExportSyncDescriptor(const Point& point) {
  Descriptor exported = NewSocket();
  Descriptor kept = Duplicate(exported.Get());
  if (!kept) return -1;
  Unsignaled::Get().Add(point, std::move(kept));
  return exported.Release();
}

void SignalSyncDescriptors() { Unsignaled::Get().Sweep(); }

Point OpenSyncDescriptor(int descriptor) {
  sockaddr_un address{};
  socklen_t size = sizeof address;
  if (getsockname(descriptor, reinterpret_cast<sockaddr*>(&address), &size) != 0 || address.sun_family != AF_UNIX ||
      std::string_view(&address.sun_path[1], kPrefix.size()) != kPrefix) {
    return {};
  }
  Descriptor copy = Duplicate(descriptor);
  if (!copy) return {};
  return {std::make_shared<PolledPayload>(std::move(copy)), 1};
}

}  // namespace interlock::emulation
