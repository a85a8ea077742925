#include "addon/connection_posix.h"

#include <fcntl.h>
#include <linux/futex.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstdio>

#include "addon/greeting.h"
#include "addon/objects_posix.h"

namespace interlock {
namespace {

// Twice what the layer sends before it waits for them to be examined.
constexpr size_t kMaxOffered = 256;
constexpr int kMaxPacketsAtOnce = 1024;

Descriptor TakeDescriptor(const msghdr& message) {
  int fd = -1;
  const cmsghdr* rights = CMSG_FIRSTHDR(&message);
  if (rights != nullptr && rights->cmsg_type == SCM_RIGHTS && rights->cmsg_len == CMSG_LEN(sizeof fd)) {
    std::memcpy(&fd, CMSG_DATA(rights), sizeof fd);
  }
  return Descriptor(fd);
}

SharedMemory* MapSealed(int fd, ino_t& inode) {
  struct stat status {};
  const int seals = fcntl(fd, F_GET_SEALS);
  if (seals < 0 || (seals & F_SEAL_SHRINK) == 0 || fstat(fd, &status) != 0 || status.st_size != sizeof(SharedMemory)) {
    return nullptr;
  }
  inode = status.st_ino;
  void* mapping = mmap(nullptr, sizeof(SharedMemory), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
  return mapping == MAP_FAILED ? nullptr : static_cast<SharedMemory*>(mapping);
}

// The layer shuts down only its sending side when it has finished.
bool IsHungUp(int socket) {
  pollfd watched{socket, 0, 0};
  return poll(&watched, 1, 0) > 0 && (watched.revents & POLLHUP) != 0;
}

bool MapsMemory(pid_t pid, ino_t inode) {
  std::FILE* maps = std::fopen(("/proc/" + std::to_string(pid) + "/maps").c_str(), "re");
  if (maps == nullptr) return false;
  const std::string column = " " + std::to_string(inode) + " ";
  bool found = false;
  for (char line[256]; !found && std::fgets(line, sizeof line, maps) != nullptr;) {
    found = std::strstr(line, "/memfd:vk-interlock") != nullptr && std::strstr(line, column.c_str()) != nullptr;
  }
  std::fclose(maps);
  return found;
}

}  // namespace

SocketConnection::SocketConnection(Descriptor socket, pid_t pid, std::vector<SocketConnection*>& open)
    : socket_(std::move(socket)), pid_(pid), open_(open) {
  open_.push_back(this);
}

SocketConnection::~SocketConnection() {
  open_.erase(std::find(open_.begin(), open_.end(), this));
  if (memory_ != nullptr) munmap(memory_, sizeof(SharedMemory));
}

void SocketConnection::Receive() {
  for (int packets = 0; packets < kMaxPacketsAtOnce && !ended_; ++packets) {
    uint32_t words[2] = {};
    Packet packet(words, sizeof words);
    const ssize_t size = recvmsg(socket_.Get(), &packet.message, MSG_DONTWAIT | MSG_CMSG_CLOEXEC);
    if (size <= 0) {
      if (size == 0 || (errno != EAGAIN && errno != EINTR)) End();
      return;
    }
    Descriptor fd = TakeDescriptor(packet.message);
    if (!HasGreeted()) {
      Greet({words[0], words[1]}, fd);
    } else if (!chute_) {
      chute_ = std::move(fd);
    }
  }
}

void SocketConnection::ReceiveOffers() {
  for (int packets = 0; packets < kMaxPacketsAtOnce && chute_; ++packets) {
    uint32_t ticket = kNoTicket;
    Packet packet(&ticket, sizeof ticket);
    if (recvmsg(chute_.Get(), &packet.message, MSG_DONTWAIT | MSG_CMSG_CLOEXEC) <= 0) return;
    Descriptor fd = TakeDescriptor(packet.message);
    if (fd && offered_.size() < kMaxOffered) offered_[ticket] = std::move(fd);
  }
}

void SocketConnection::Greet(const Hello& hello, const Descriptor& file) {
  refusal_ = RefusalOf(hello, static_cast<uint32_t>(pid_));
  if (!refusal_.empty()) return;
  memory_ = MapSealed(file.Get(), memory_inode_);
  if (memory_ == nullptr) refusal_ = MemoryRefusal(static_cast<uint32_t>(pid_));
}

void SocketConnection::Refuse(std::string reason) {
  refusal_ = std::move(reason);
  ended_ = true;
}

void SocketConnection::End() {
  if (!HasGreeted()) return Refuse(MemoryRefusal(static_cast<uint32_t>(pid_)));
  ended_ = true;
  // Both exit and exec take a process's memory away before they close its descriptors.
  cut_off_ = memory_ != nullptr && IsHungUp(socket_.Get()) && MapsMemory(pid_, memory_inode_);
}

void SocketConnection::WakeSlot(uint32_t slot) { syscall(SYS_futex, &memory_->slots[slot].state, FUTEX_WAKE, 1); }

bool SocketConnection::IsPaused() const {
  const Descriptor file(open(("/proc/" + std::to_string(pid_) + "/stat").c_str(), O_RDONLY | O_CLOEXEC));
  char text[128] = {};
  if (!file || read(file.Get(), text, sizeof text - 3) < 0) return false;
  // The state follows the name, which is in brackets and may hold any.
  const char* name_end = std::strrchr(text, ')');
  return name_end != nullptr && (name_end[2] == 'T' || name_end[2] == 't');
}

void SocketConnection::Kill() {
  // The pid is 0 for a process in a namespace that we cannot see into.
  if (pid_ > 0 && !ended_) kill(pid_, SIGKILL);
}

bool SocketConnection::Read(uint64_t address, void* out, size_t size) const {
  const iovec ours{out, size};
  // NOLINTNEXTLINE(performance-no-int-to-ptr): it is an address in another process
  const iovec theirs{reinterpret_cast<void*>(address), size};
  return !ended_ && process_vm_readv(pid_, &ours, 1, &theirs, 1, 0) == static_cast<ssize_t>(size);
}

Examination SocketConnection::Examine(const Offer& offer) {
  if (offer.ticket == kNoTicket) return {};
  if (offer.ticket == kNotOpenTicket) return {HANDLE_MISSING, "", nullptr};
  if (!chute_) Receive();
  if (offered_.count(offer.ticket) == 0) ReceiveOffers();
  auto entry = offered_.extract(offer.ticket);
  return entry ? ExamineDescriptor(std::move(entry.mapped())) : Examination{};
}

bool SocketConnection::Holds(uint64_t value, const SystemObject& object) const {
  return ProcessHolds(pid_, static_cast<int>(value), object);
}

}  // namespace interlock
