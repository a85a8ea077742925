// Shared memory with no name in any file system. The kernel frees it with its last descriptor or mapping.
#pragma once

#include <cstddef>
#include <memory>
#include <string>

namespace interlock::emulation {

class MemoryFile {
 public:
  // Null on failure.
  static std::unique_ptr<MemoryFile> Create(const std::string& label, size_t size);

  // Opens the file behind a link in /proc/PID/fd, if Create made it with this label and size.
  static std::unique_ptr<MemoryFile> Open(const std::string& link, const std::string& label, size_t size);

  static std::string LinkTo(int descriptor);

  MemoryFile(int descriptor, void* memory, size_t size) : descriptor_(descriptor), memory_(memory), size_(size) {}
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;
  ~MemoryFile();

  [[nodiscard]] int descriptor() const { return descriptor_; }
  [[nodiscard]] void* memory() const { return memory_; }

  // A new open file. Negative on failure.
  [[nodiscard]] int Reopen() const;

 private:
  int descriptor_;
  void* memory_;
  size_t size_;
};

}  // namespace interlock::emulation
