#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "channel/socket_posix.h"
#include "layer/descriptors.h"

namespace interlock::os {
namespace {

uint64_t IdentityOf(int fd) {
  struct stat status {};
  return fstat(fd, &status) == 0 ? uint64_t{status.st_dev} << 40U ^ status.st_ino : 0;
}

}  // namespace

int DuplicateDescriptor(int fd) { return fcntl(fd, F_DUPFD_CLOEXEC, STDERR_FILENO + 1); }

void CloseDescriptor(int fd) { close(fd); }

bool AreOfOneFile(int first, int second) { return IdentityOf(first) == IdentityOf(second); }

std::vector<int> TakeClosed(std::vector<int>& numbers) {
  std::vector<pollfd> entries;
  entries.reserve(numbers.size());
  for (const int fd : numbers) entries.push_back({fd, 0, 0});
  std::vector<int> closed;
  if (poll(entries.data(), entries.size(), 0) <= 0) return closed;
  numbers.clear();
  for (const pollfd& entry : entries) ((entry.revents & POLLNVAL) != 0 ? closed : numbers).push_back(entry.fd);
  return closed;
}

uint64_t ReplaceWithPlaceholder(int fd) {
  const Descriptor file(memfd_create("vk-interlock-placeholder", MFD_CLOEXEC));
  const uint64_t identity = file ? IdentityOf(file.Get()) : 0;
  if (identity != 0 && dup3(file.Get(), fd, O_CLOEXEC) == fd) return identity;
  close(fd);
  return 0;
}

bool IsPlaceholder(int fd, uint64_t identity) { return IdentityOf(fd) == identity; }

}  // namespace interlock::os
