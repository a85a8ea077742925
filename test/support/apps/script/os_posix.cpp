#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <filesystem>

#include "event.h"
#include "os.h"

namespace interlock::script::os {
namespace {

int event_file = STDOUT_FILENO;

template <typename Result>
Result Check(Result result, const char* what) {
  if (result < 0) Fail(std::string(what) + ": " + std::strerror(errno));
  return result;
}

int Fd(Handle handle) { return static_cast<int>(handle); }

class CommandLine {
 public:
  explicit CommandLine(std::vector<std::string> arguments) : words_(std::move(arguments)) {
    words_.insert(words_.begin(), std::filesystem::read_symlink("/proc/self/exe"));
    for (std::string& word : words_) argv_.push_back(word.data());
    argv_.push_back(nullptr);
  }
  char** Argv() { return argv_.data(); }

 private:
  std::vector<std::string> words_;
  std::vector<char*> argv_;
};

// One byte of data, with room for one descriptor.
struct DescriptorMessage {
  DescriptorMessage() {
    header.msg_iov = &data;
    header.msg_iovlen = 1;
    header.msg_control = control;
    header.msg_controllen = sizeof control;
  }
  char byte = 0;
  iovec data{&byte, 1};
  alignas(cmsghdr) char control[CMSG_SPACE(sizeof(int))] = {};
  msghdr header{};
};

}  // namespace

std::vector<std::string> StartUp(int argc, char** argv) {
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  return {argv, argv + argc};
}

void OpenEventFile(const std::string& path) {
  event_file = Check(open(path.c_str(), O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0600), path.c_str());
}

void AppendEvent(const std::string& line) {
  if (write(event_file, line.data(), line.size()) < 0) std::abort();
}

uint32_t ProcessId() { return getpid(); }

uint32_t ThreadId() { return syscall(SYS_gettid); }

void LimitLifetime(uint64_t seconds) { alarm(seconds); }

void Quit(int status) { _exit(status); }

void KillSelf() {
  raise(SIGKILL);
  std::abort();
}

uint64_t Fork() { return Check(fork(), "fork"); }

uint64_t Spawn(const std::vector<std::string>& arguments) {
  CommandLine command(arguments);
  pid_t child = 0;
  errno = posix_spawn(&child, command.Argv()[0], nullptr, nullptr, command.Argv(), environ);
  return Check(errno == 0 ? child : -1, "posix_spawn");
}

void Exec(const std::vector<std::string>& arguments) {
  CommandLine command(arguments);
  Check(execv(command.Argv()[0], command.Argv()), "execv");
  std::abort();
}

uint64_t WaitForProcess(uint64_t process) {
  int status = 0;
  Check(waitpid(static_cast<pid_t>(process), &status, 0), "waitpid");
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

std::pair<Handle, Handle> OpenPipe() {
  int ends[2];
  Check(socketpair(AF_UNIX, SOCK_SEQPACKET, 0, ends), "socketpair");
  return {ends[0], ends[1]};
}

void Send(Handle pipe, uint64_t value) { Check(write(Fd(pipe), &value, sizeof value), "write"); }

uint64_t Receive(Handle pipe) {
  uint64_t value = 0;
  if (Check(read(Fd(pipe), &value, sizeof value), "read") != sizeof value) Fail("expected a value from the pipe");
  return value;
}

void SendHandle(Handle pipe, Handle handle) {
  DescriptorMessage message;
  cmsghdr* rights = CMSG_FIRSTHDR(&message.header);
  rights->cmsg_level = SOL_SOCKET;
  rights->cmsg_type = SCM_RIGHTS;
  rights->cmsg_len = CMSG_LEN(sizeof(int));
  const int fd = Fd(handle);
  std::memcpy(CMSG_DATA(rights), &fd, sizeof fd);
  Check(sendmsg(Fd(pipe), &message.header, 0), "sendmsg");
}

Handle ReceiveHandle(Handle pipe) {
  DescriptorMessage message;
  Check(recvmsg(Fd(pipe), &message.header, 0), "recvmsg");
  const cmsghdr* rights = CMSG_FIRSTHDR(&message.header);
  if (!rights) Fail("expected a descriptor from the pipe");
  int fd = -1;
  std::memcpy(&fd, CMSG_DATA(rights), sizeof fd);
  return fd;
}

Handle Duplicate(Handle handle) { return Check(dup(Fd(handle)), "dup"); }

void DuplicateOnto(Handle handle, Handle target) { Check(dup2(Fd(handle), Fd(target)), "dup2"); }

void Inherit(Handle handle) { Check(fcntl(Fd(handle), F_SETFD, 0), "fcntl"); }

void Close(Handle handle) { Check(close(Fd(handle)), "close"); }

void CloseNtHandle(Handle) {}

void InheritNtHandle(Handle) {}

uint64_t Poll(Handle handle, uint64_t milliseconds) {
  pollfd entry{Fd(handle), POLLIN, 0};
  Check(poll(&entry, 1, static_cast<int>(milliseconds)), "poll");
  return entry.revents;
}

Handle NewEvent() { return Check(eventfd(0, 0), "eventfd"); }

Handle OpenFile() { return Check(open("/proc/self/exe", O_RDONLY), "open"); }

void* AllocateBeforeGuardPage(size_t size) {
  const size_t page = sysconf(_SC_PAGESIZE);
  void* pages = mmap(nullptr, 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  Check(mprotect(pages, page, PROT_READ | PROT_WRITE), "mprotect");
  return static_cast<char*>(pages) + page - size;
}

}  // namespace interlock::script::os
