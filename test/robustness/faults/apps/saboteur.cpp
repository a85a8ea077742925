// Stands in for the Vulkan loader (VK_SCRIPT_LOADER), and adds commands that do harm from inside the application.
// test/robustness/faults/saboteur.ts describes them.
#include <dlfcn.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <chrono>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <map>
#include <string>
#include <thread>
#include <vector>

#include "channel/layout.h"
#include "generated/vulkan.h"

namespace {

using interlock::kRingSize;
using interlock::SharedMemory;

// The script's event file is descriptor 3.
constexpr int kFirstClosed = 4;
constexpr int kClosedCount = 64;

SharedMemory& Shared() {
  std::ifstream maps("/proc/self/maps");
  for (std::string line; std::getline(maps, line);) {
    if (line.find("/memfd:vk-interlock ") == std::string::npos) continue;
    return *reinterpret_cast<SharedMemory*>(std::stoull(line, nullptr, 16));  // NOLINT(performance-no-int-to-ptr)
  }
  std::abort();
}

template <typename Condition>
void Await(Condition condition) {
  while (!condition()) std::this_thread::sleep_for(std::chrono::milliseconds(5));
}

void AwaitFile(const char* path) {
  Await([path] { return access(path, F_OK) == 0; });
}

void AwaitFullRing() {
  Await([&memory = Shared()] { return memory.head - memory.tail == kRingSize; });
}

uint64_t RingHead() { return Shared().head; }

void PokeRing(uint64_t position, uint32_t word) { std::memcpy(Shared().ring + position % kRingSize, &word, 4); }

void FillSharedMemory(int byte) { std::memset(static_cast<void*>(&Shared()), byte, sizeof(SharedMemory)); }

void ReplaceDescriptors() {
  for (int fd = kFirstClosed; fd < kFirstClosed + kClosedCount; ++fd) close(fd);
  for (int i = 0; i < kClosedCount / 2; ++i) {
    if (int ends[2]; socketpair(AF_UNIX, SOCK_SEQPACKET, 0, ends) != 0) std::abort();
  }
}

uint64_t DisturbedDescriptors() {
  std::vector<pollfd> all(kClosedCount);
  for (int i = 0; i < kClosedCount; ++i) all[i] = {kFirstClosed + i, POLLIN, 0};
  return poll(all.data(), all.size(), 0);
}

uint64_t Repeated(const void* element, size_t size, size_t count) {
  auto* array = new char[size * count];
  for (size_t i = 0; i < count; ++i) std::memcpy(array + i * size, element, size);
  return reinterpret_cast<uint64_t>(array);
}

template <typename Function>
PFN_vkVoidFunction Erased(Function* function) {
  return reinterpret_cast<PFN_vkVoidFunction>(function);
}

}  // namespace

extern "C" __attribute__((visibility("default"))) PFN_vkVoidFunction vkGetInstanceProcAddr(VkInstance instance,
                                                                                           const char* name) {
  static const std::map<std::string, PFN_vkVoidFunction, std::less<>> kCommands{
      {"awaitFile", Erased(AwaitFile)},
      {"awaitFullRing", Erased(AwaitFullRing)},
      {"ringHead", Erased(RingHead)},
      {"pokeRing", Erased(PokeRing)},
      {"fillSharedMemory", Erased(FillSharedMemory)},
      {"replaceDescriptors", Erased(ReplaceDescriptors)},
      {"disturbedDescriptors", Erased(DisturbedDescriptors)},
      {"repeated", Erased(Repeated)},
  };
  static const auto real =
      reinterpret_cast<PFN_vkGetInstanceProcAddr>(dlsym(dlopen("libvulkan.so.1", RTLD_NOW), "vkGetInstanceProcAddr"));
  const auto own = kCommands.find(name);
  return own != kCommands.end() ? own->second : real(instance, name);
}
