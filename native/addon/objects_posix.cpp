#include "addon/objects_posix.h"

#include <fcntl.h>
#include <linux/kcmp.h>
#include <linux/magic.h>
#include <poll.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/syscall.h>

namespace interlock {
namespace {

// F_DUPFD_QUERY, of Linux 6.10.
constexpr int kQueryDuplicate = 1027;

class OpenFile final : public SystemObject {
 public:
  OpenFile(Descriptor fd, const struct stat& status)
      : fd_(std::move(fd)), device_(status.st_dev), inode_(status.st_ino), mode_(status.st_mode) {
    // Sync objects share one anonymous inode, and all that a driver opens through its device node share that node's.
    struct statfs system {};
    inode_is_unique_ =
        !S_ISCHR(status.st_mode) && fstatfs(fd_.Get(), &system) == 0 && system.f_type != ANON_INODE_FS_MAGIC;
  }

  bool IsSameAs(const SystemObject& object) const override {
    const auto& other = static_cast<const OpenFile&>(object);
    if (device_ != other.device_ || inode_ != other.inode_) return false;
    return inode_is_unique_ || SharesFileWith(getpid(), other.fd_.Get()) ||
           fcntl(fd_.Get(), kQueryDuplicate, other.fd_.Get()) == 1;
  }

  // Files that share an inode are ordered by the kernel. Where kcmp is forbidden, they all count as equal.
  bool Precedes(const SystemObject& object) const override {
    const auto& other = static_cast<const OpenFile&>(object);
    if (device_ != other.device_) return device_ < other.device_;
    if (inode_ != other.inode_) return inode_ < other.inode_;
    if (inode_is_unique_) return false;
    static const pid_t self = getpid();
    constexpr long kLess = 1;
    return syscall(SYS_kcmp, self, self, KCMP_FILE, fd_.Get(), other.fd_.Get()) == kLess;
  }

  // The kernel names what has no path: "anon_inode:[eventfd]", "pipe:[7]", "/memfd:name (deleted)".
  std::string Kind() const override {
    char text[128];
    const ssize_t size = readlink(("/proc/self/fd/" + std::to_string(fd_.Get())).c_str(), text, sizeof text);
    std::string link(text, size > 0 ? static_cast<size_t>(size) : 0);
    if (link.rfind("anon_inode:", 0) == 0) {
      link.erase(0, link.find_first_not_of(":[", link.find(':')));
      return link.substr(0, link.find(']'));
    }
    if (link.rfind("/memfd:", 0) == 0) return "memfd";
    if (link.rfind("/dmabuf:", 0) == 0) return "dma-buf";
    if (S_ISCHR(mode_) || S_ISBLK(mode_)) return "device " + link;
    if (S_ISSOCK(mode_)) return "socket";
    if (S_ISFIFO(mode_)) return "pipe";
    return S_ISREG(mode_) ? "regular file" : "";
  }

  bool IsUnsignalled() const override {
    pollfd watched{fd_.Get(), POLLIN, 0};
    return poll(&watched, 1, 0) == 0;
  }

  void Unpin() override {
    if (inode_is_unique_) fd_ = Descriptor();
  }
  bool IsPinned() const override { return fd_.Get() >= 0; }

  bool IsHeldBy(pid_t pid, int fd) const {
    if (SharesFileWith(pid, fd)) return true;
    struct stat status {};
    const std::string path = "/proc/" + std::to_string(pid) + "/fd/" + std::to_string(fd);
    return inode_is_unique_ && stat(path.c_str(), &status) == 0 && status.st_dev == device_ && status.st_ino == inode_;
  }

 private:
  // Containers often forbid kcmp.
  bool SharesFileWith(pid_t pid, int fd) const {
    return syscall(SYS_kcmp, getpid(), pid, KCMP_FILE, fd_.Get(), fd) == 0;
  }

  Descriptor fd_;
  dev_t device_;
  ino_t inode_;
  mode_t mode_;
  bool inode_is_unique_ = false;
};

}  // namespace

// What an opaque descriptor is, is the driver's own business. So only what cannot be right counts as wrong.
Examination ExamineDescriptor(Descriptor fd) {
  struct stat status {};
  if (fstat(fd.Get(), &status) != 0) return {};
  if (S_ISDIR(status.st_mode)) return {HANDLE_WRONG_TYPE, "directory", nullptr};
  if (S_ISCHR(status.st_mode) && isatty(fd.Get()) != 0) return {HANDLE_WRONG_TYPE, "terminal", nullptr};
  return {HANDLE_OPEN, "", std::make_unique<OpenFile>(std::move(fd), status)};
}

bool ProcessHolds(pid_t pid, int fd, const SystemObject& object) {
  return static_cast<const OpenFile&>(object).IsHeldBy(pid, fd);
}

}  // namespace interlock
