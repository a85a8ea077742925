// vk-recording-stress LAYER: threads record at once, while each also creates and destroys shareable buffers. The chain
// beneath the layer does nothing, so it orders no threads. The program counts the mutexes that recording locks.
#include <pthread.h>

#include <atomic>
#include <cstdio>
#include <string>
#include <thread>

#include "bare_chain.h"

namespace {

constexpr int kThreads = 8;
constexpr int kRounds = 200;
constexpr uint64_t kCopies = 50;

thread_local uint64_t locks = 0;
bare_chain::Chain chain;

#define VK(name) reinterpret_cast<PFN_##name>(chain.layer.pfnGetDeviceProcAddr(chain.device, #name))

VkResult Succeed() { return VK_SUCCESS; }

// Drivers reuse handles, so each thread goes round a few of its own. One begins as its device does, to be dispatchable.
VkResult MakeHandle(VkDevice device, const void* /*info*/, const void* /*allocator*/, void** out) {
  constexpr size_t kHandles = 16;
  static std::atomic<size_t> threads{0};
  static void* objects[kThreads + 1][kHandles];
  thread_local void** const own = objects[threads.fetch_add(1, std::memory_order_relaxed)];
  thread_local size_t made = 0;
  // The first two are a pool and a command buffer, which stay.
  void** object = &own[made < 2 ? made : 2 + made % (kHandles - 2)];
  ++made;
  *object = *reinterpret_cast<void**>(device);
  *out = static_cast<void*>(object);
  return VK_SUCCESS;
}

VkResult AllocateCommandBuffer(VkDevice device, const void* info, void** out) {
  return MakeHandle(device, info, nullptr, out);
}

VkBuffer NewBuffer() {
  const VkExternalMemoryBufferCreateInfo external{VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, nullptr,
                                                  VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT};
  const VkBufferCreateInfo info{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, &external, 0, 4096,
                                VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
  VkBuffer buffer = nullptr;
  VK(vkCreateBuffer)(chain.device, &info, nullptr, &buffer);
  return buffer;
}

// Gives the number of locks that the commands took.
uint64_t Record(VkBuffer common) {
  const VkCommandPoolCreateInfo pool_info{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
  VkCommandBufferAllocateInfo allocation{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO};
  allocation.commandBufferCount = 1;
  VK(vkCreateCommandPool)(chain.device, &pool_info, nullptr, &allocation.commandPool);
  VkCommandBuffer commands = nullptr;
  VK(vkAllocateCommandBuffers)(chain.device, &allocation, &commands);
  const auto copy = VK(vkCmdCopyBuffer);

  uint64_t taken = 0;
  for (int round = 0; round < kRounds; ++round) {
    VkBuffer own = NewBuffer();
    const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    VK(vkBeginCommandBuffer)(commands, &begin);
    const uint64_t before = locks;
    for (uint64_t i = 0; i < kCopies; ++i) {
      const VkBufferCopy region{32 * i, 32 * i, 16};
      copy(commands, common, own, 1, &region);
    }
    taken += locks - before;
    VK(vkEndCommandBuffer)(commands);
    VK(vkDestroyBuffer)(chain.device, own, nullptr);
  }
  VK(vkDestroyCommandPool)(chain.device, allocation.commandPool, nullptr);
  return taken;
}

}  // namespace

PFN_vkVoidFunction bare_chain::Offer(const char* name) {
  const std::string command = name;
  if (command == "vkAllocateCommandBuffers") return reinterpret_cast<PFN_vkVoidFunction>(AllocateCommandBuffer);
  const bool creates = command == "vkCreateBuffer" || command == "vkCreateCommandPool";
  return creates ? reinterpret_cast<PFN_vkVoidFunction>(MakeHandle) : reinterpret_cast<PFN_vkVoidFunction>(Succeed);
}

// The layer finds this one first.
extern "C" __attribute__((visibility("default"))) int pthread_mutex_lock(pthread_mutex_t* mutex) {
  static const auto next = reinterpret_cast<decltype(&pthread_mutex_lock)>(dlsym(RTLD_NEXT, "pthread_mutex_lock"));
  ++locks;
  return next(mutex);
}

int main(int argc, char** argv) {
  if (const int status = argc == 2 ? chain.Open(argv[1], {"VK_KHR_external_memory_fd"}) : 2; status != 0) return status;
  std::atomic<uint64_t> taken{0};
  std::vector<std::thread> threads(kThreads);
  VkBuffer common = NewBuffer();
  for (std::thread& thread : threads) thread = std::thread([&] { taken += Record(common); });
  for (std::thread& thread : threads) thread.join();
  VK(vkDestroyBuffer)(chain.device, common, nullptr);
  std::printf("%llu commands, %llu locks\n", static_cast<unsigned long long>(kCopies) * kThreads * kRounds,
              static_cast<unsigned long long>(taken.load()));
  return 0;
}
