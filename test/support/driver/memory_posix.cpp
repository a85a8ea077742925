#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "external_memory.h"

namespace test_driver {
namespace {

constexpr uint64_t kMagic = 0x7465'7374'6d65'6d21;

struct File {
  uint64_t magic = 0;
  Allocation allocation;
};

}  // namespace

bool HasDescriptors() { return true; }

int NewDescriptor(const Allocation& allocation) {
  const int fd = memfd_create("test-driver-memory", MFD_CLOEXEC);
  const File file{kMagic, allocation};
  if (write(fd, &file, sizeof file) == static_cast<ssize_t>(sizeof file)) return fd;
  CloseDescriptor(fd);
  return -1;
}

std::optional<Allocation> ReadDescriptor(int fd) {
  File file;
  const bool whole = pread(fd, &file, sizeof file, 0) == static_cast<ssize_t>(sizeof file);
  return whole && file.magic == kMagic ? std::optional(file.allocation) : std::nullopt;
}

int DuplicateDescriptor(int fd) { return fcntl(fd, F_DUPFD_CLOEXEC, 0); }

void CloseDescriptor(int fd) {
  if (fd >= 0) close(fd);
}

}  // namespace test_driver
