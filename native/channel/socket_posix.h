// The control connection on Linux: a sequenced-packet socket in the abstract namespace, which leaves no file behind.
// The layer sends a Hello with its shared memory, then a packet with one end of the *chute*, and after that only
// packets that wake the checker. A checker sends nothing, except that one which the layer has started sends a byte with
// its exit status.
//
// The chute is a second socket, for the application's descriptors. Each packet on it has one, and its ticket. The
// checker does not sleep on the chute, because waking it would cost the application more than the sending does.
#pragma once

#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <cstddef>
#include <cstring>
#include <string>
#include <utility>

namespace interlock {

// The descriptor on which a checker that the layer has started finds its connection.
inline constexpr int kInheritedSocket = 3;

class Descriptor {
 public:
  explicit Descriptor(int fd = -1) : fd_(fd) {}
  Descriptor(Descriptor&& other) noexcept : fd_(other.Release()) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(fd_, other.fd_);
    return *this;
  }
  ~Descriptor() {
    if (fd_ >= 0) close(fd_);
  }

  explicit operator bool() const { return fd_ >= 0; }
  int Get() const { return fd_; }
  int Release() { return std::exchange(fd_, -1); }

 private:
  int fd_;
};

struct SocketAddress {
  // A name that is too long gives an address that the system rejects.
  explicit SocketAddress(const std::string& name) {
    address.sun_family = AF_UNIX;
    if (name.size() >= sizeof address.sun_path) return;
    std::memcpy(address.sun_path + 1, name.data(), name.size());
    size = static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + 1 + name.size());
  }
  const sockaddr* Get() const { return reinterpret_cast<const sockaddr*>(&address); }

  sockaddr_un address{};
  socklen_t size = 0;
};

// A packet with room for one descriptor.
struct Packet {
  Packet(void* bytes, size_t size) : part{bytes, size} {
    message.msg_iov = &part;
    message.msg_iovlen = 1;
    message.msg_control = control;
    message.msg_controllen = CMSG_LEN(sizeof(int));
  }
  Packet(const Packet&) = delete;
  Packet& operator=(const Packet&) = delete;

  iovec part;
  msghdr message{};
  alignas(cmsghdr) char control[CMSG_SPACE(sizeof(int))] = {};
};

// An abstract socket has no permissions, so each end checks who is at the other. Gives -1 for another user.
inline pid_t PeerOfSameUser(int socket) {
  ucred peer{};
  socklen_t size = sizeof peer;
  return getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 && peer.uid == geteuid() ? peer.pid : -1;
}

}  // namespace interlock
