// vk-impostor FLAW: greets the checker at VK_INTERLOCK_CHANNEL as a layer would, but with a flaw, and never asks whose
// checker it is. It prints whether it was served or refused.
#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>

#include <cstdio>
#include <cstdlib>

#include "channel/layout.h"
#include "channel/socket_posix.h"

int main(int argc, char** argv) {
  using interlock::SharedMemory;
  constexpr unsigned kLifetimeSeconds = 60;
  alarm(kLifetimeSeconds);
  const char* channel = std::getenv("VK_INTERLOCK_CHANNEL");
  if (argc != 2 || channel == nullptr) return 3;
  const std::string flaw = argv[1];

  const int file = memfd_create("impostor", MFD_ALLOW_SEALING);
  if (ftruncate(file, flaw == "short" ? sizeof(SharedMemory) / 2 : sizeof(SharedMemory)) != 0) return 4;
  if (flaw != "unsealed") fcntl(file, F_ADD_SEALS, F_SEAL_SHRINK);
  const auto* memory = static_cast<SharedMemory*>(mmap(nullptr, sizeof(SharedMemory), PROT_READ, MAP_SHARED, file, 0));

  const int connection = socket(AF_UNIX, SOCK_SEQPACKET, 0);
  const interlock::SocketAddress address(channel);
  if (connect(connection, address.Get(), address.size) != 0) return 5;
  interlock::Hello hello;
  if (flaw == "magic") ++hello.magic;
  if (flaw == "version") ++hello.version;
  interlock::Packet packet(&hello, sizeof hello);
  cmsghdr* rights = CMSG_FIRSTHDR(&packet.message);
  rights->cmsg_level = SOL_SOCKET;
  rights->cmsg_type = SCM_RIGHTS;
  rights->cmsg_len = CMSG_LEN(sizeof file);
  std::memcpy(CMSG_DATA(rights), &file, sizeof file);
  if (flaw == "mute") {
    shutdown(connection, SHUT_WR);
  } else {
    sendmsg(connection, &packet.message, MSG_NOSIGNAL);
  }

  pollfd watched{connection, POLLRDHUP, 0};
  while (memory->heartbeat == 0 && poll(&watched, 1, 10) == 0) {
  }
  std::puts(memory->heartbeat != 0 ? "served" : "refused");
  return 0;
}
