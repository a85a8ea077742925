#include "layer/link_posix.h"

#include <fcntl.h>
#include <linux/futex.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>

#include <algorithm>
#include <cerrno>

#include "channel/system.h"
#include "layer/os.h"

namespace interlock::os {
namespace {

bool SendWithDescriptor(int socket, void* bytes, size_t size, int fd) {
  Packet packet(bytes, size);
  cmsghdr* rights = CMSG_FIRSTHDR(&packet.message);
  rights->cmsg_level = SOL_SOCKET;
  rights->cmsg_type = SCM_RIGHTS;
  rights->cmsg_len = CMSG_LEN(sizeof fd);
  std::memcpy(CMSG_DATA(rights), &fd, sizeof fd);
  return sendmsg(socket, &packet.message, MSG_NOSIGNAL | MSG_DONTWAIT) >= 0;
}

ino_t InodeOf(int fd) {
  struct stat status {};
  return fstat(fd, &status) == 0 && S_ISSOCK(status.st_mode) ? status.st_ino : 0;
}

// Some programs close every descriptor that they do not know, and the number is then given to something of theirs.
struct OwnSocket {
  explicit OwnSocket(Descriptor socket) : fd(socket.Release()), inode(InodeOf(fd)) {}
  bool IsOurs() const { return InodeOf(fd) == inode; }

  const int fd;
  const ino_t inode;
};

// A program that lacks a standard stream may still write to that number, or put a file there later.
Descriptor AboveStandardStreams(Descriptor fd) {
  if (fd.Get() > STDERR_FILENO) return fd;
  return Descriptor(fcntl(fd.Get(), F_DUPFD_CLOEXEC, STDERR_FILENO + 1));
}

class SocketLink final : public Link {
 public:
  SocketLink(Descriptor control, Descriptor chute, SharedMemory& memory)
      : control_(std::move(control)), chute_(std::move(chute)), memory_(memory) {}

  SharedMemory& Memory() override { return memory_; }

  bool IsOpen() override { return control_.IsOurs() && !AwaitHangUp(0); }

  void Wake() override {
    if (control_.IsOurs()) send(control_.fd, &kNoTicket, sizeof kNoTicket, MSG_NOSIGNAL | MSG_DONTWAIT);
  }

  void SleepOn(uint32_t slot, uint32_t milliseconds) override {
    const timespec timeout{milliseconds / 1000, milliseconds % 1000 * 1'000'000L};
    syscall(SYS_futex, &memory_.slots[slot].state, FUTEX_WAIT, Slot::kSleeping, &timeout);
  }

  uint32_t Offer(HandleKind kind, uint64_t value) override {
    if (kind == HANDLE_NT || kind == HANDLE_MEMORY_NT || !chute_.IsOurs()) return kNoTicket;
    const int fd = static_cast<int>(value);
    uint32_t ticket = 1 + tickets_.fetch_add(1, std::memory_order_relaxed) % (kNotOpenTicket - 1);
    // The system limits the descriptors that all of a user's processes have on their way. A checker that is awake
    // takes them.
    constexpr uint64_t kPatience = 1'000'000'000;
    for (const uint64_t start = Now(); !SendWithDescriptor(chute_.fd, &ticket, sizeof ticket, fd); Nap()) {
      if (errno == EBADF) return kNotOpenTicket;
      if ((errno != EAGAIN && errno != ETOOMANYREFS) || Now() - start > kPatience) return kNoTicket;
      Wake();
    }
    return ticket;
  }

  bool SendsDuplicates() const override { return true; }

  // The checker is no child of ours, so it sends its status as its last and only byte.
  int Finish(uint32_t milliseconds) override {
    uint8_t status = kUncheckedStatus;
    if (control_.IsOurs() && shutdown(control_.fd, SHUT_WR) == 0 && AwaitHangUp(milliseconds)) {
      // A checker that leaves wake-ups unread resets the connection, which is reported once, ahead of the data.
      while (recv(control_.fd, &status, sizeof status, MSG_DONTWAIT) < 0 && errno == ECONNRESET) {
      }
    }
    return status;
  }

  void HangUp() override {
    for (const OwnSocket* socket : {&control_, &chute_}) {
      if (!socket->IsOurs()) continue;
      // The child of a fork shares the connection with its parent, and may only let go of it.
      if (getpid() == owner_) {
        shutdown(socket->fd, SHUT_RDWR);
      } else {
        close(socket->fd);
      }
    }
  }

 private:
  // The application's timers may interrupt the wait any number of times, and must not prolong it.
  bool AwaitHangUp(uint32_t milliseconds) const {
    constexpr uint64_t kMillisecond = 1'000'000;
    const uint64_t deadline = Now() / kMillisecond + milliseconds;
    pollfd watched{control_.fd, POLLRDHUP, 0};
    for (;;) {
      const int ready = poll(&watched, 1, static_cast<int>(deadline - std::min(deadline, Now() / kMillisecond)));
      if (ready >= 0 || errno != EINTR) return ready > 0;
    }
  }

  const OwnSocket control_;
  const OwnSocket chute_;
  const pid_t owner_ = getpid();
  SharedMemory& memory_;
  std::atomic<uint32_t> tickets_{0};
};

// A checker that has already turned the process away is noticed later, like any that has ended.
bool SendChute(const Descriptor& control, const Descriptor& end) {
  uint32_t word = kNoTicket;
  return SendWithDescriptor(control.Get(), &word, sizeof word, end.Get()) || errno == EPIPE || errno == ECONNRESET;
}

std::nullptr_t Fail(std::string& problem, const std::string& action) {
  problem = "cannot " + action + " (" + std::strerror(errno) + ")";
  return nullptr;
}

}  // namespace

std::unique_ptr<Link> OpenLink(Descriptor socket, uint32_t policy, std::string& problem) {
  socket = AboveStandardStreams(std::move(socket));
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0) {
    return Fail(problem, "make a connection for the checker");
  }
  const Descriptor far_end(ends[1]);
  Descriptor chute = AboveStandardStreams(Descriptor(ends[0]));
  // Sealed, the memory cannot be cut short under the checker, which would kill it.
  const Descriptor file(memfd_create("vk-interlock", MFD_CLOEXEC | MFD_ALLOW_SEALING));
  if (!file || ftruncate(file.Get(), sizeof(SharedMemory)) != 0 || fcntl(file.Get(), F_ADD_SEALS, F_SEAL_SHRINK) != 0) {
    return Fail(problem, "make the memory to share with the checker");
  }
  // Populating at one go is cheaper than a fault for each page.
  void* mapping = mmap(nullptr, sizeof(SharedMemory), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_POPULATE, file.Get(), 0);
  if (mapping == MAP_FAILED) return Fail(problem, "map the memory to share with the checker");
  auto* memory = static_cast<SharedMemory*>(mapping);
  memory->policy.store(policy, std::memory_order_relaxed);
  Hello hello;
  if (!SendWithDescriptor(socket.Get(), &hello, sizeof hello, file.Get()) || !SendChute(socket, far_end)) {
    Fail(problem, "greet the checker");
    munmap(mapping, sizeof(SharedMemory));
    return nullptr;
  }
  return std::make_unique<SocketLink>(std::move(socket), std::move(chute), *memory);
}

std::unique_ptr<Link> Connect(const std::string& address, uint32_t policy, std::string& problem) {
  // Non-blocking, as a stopped checker with a full backlog would otherwise hold the application.
  Descriptor connection(socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  const SocketAddress name(address);
  if (!connection || connect(connection.Get(), name.Get(), name.size) != 0) {
    Fail(problem, "reach the checker at VK_INTERLOCK_CHANNEL=" + address);
    problem += ". Start it, or unset the variable";
    return nullptr;
  }
  if (PeerOfSameUser(connection.Get()) < 0) {
    problem = "the checker at VK_INTERLOCK_CHANNEL=" + address + " belongs to another user. Run both as one user";
    return nullptr;
  }
  return OpenLink(std::move(connection), policy, problem);
}

}  // namespace interlock::os
