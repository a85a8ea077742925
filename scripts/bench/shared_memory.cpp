// The workloads on a device that shares memory.
#include <sys/socket.h>

#include <cstring>
#include <thread>

#include "gpu.h"
#include "workload.h"

namespace bench {
namespace {

constexpr VkExternalMemoryHandleTypeFlagBits kMemoryType = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT;
constexpr VkExternalSemaphoreHandleTypeFlagBits kSemaphoreType = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;

// One end of the connection between two processes.
struct Peer {
  int socket;

  // Descriptors travel in the message's control data.
  struct Message {
    Message() {
      header.msg_iov = &part;
      header.msg_iovlen = 1;
      header.msg_control = control;
      header.msg_controllen = sizeof control;
    }
    char byte = 0;
    iovec part{&byte, 1};
    alignas(cmsghdr) char control[CMSG_SPACE(sizeof(int))] = {};
    msghdr header{};
  };

  static void Expect(ssize_t moved) { Check(moved == 1 ? VK_SUCCESS : VK_ERROR_UNKNOWN); }

  // Returns once the other process has come here too.
  void Meet() const {
    char byte = 0;
    Expect(write(socket, &byte, 1));
    Expect(read(socket, &byte, 1));
  }

  void Give(int descriptor) const {
    Message message;
    cmsghdr* rights = CMSG_FIRSTHDR(&message.header);
    *rights = {CMSG_LEN(sizeof descriptor), SOL_SOCKET, SCM_RIGHTS};
    std::memcpy(CMSG_DATA(rights), &descriptor, sizeof descriptor);
    Expect(sendmsg(socket, &message.header, 0));
    close(descriptor);
  }

  int Take() const {
    Message message;
    Expect(recvmsg(socket, &message.header, 0));
    int descriptor = -1;
    std::memcpy(&descriptor, CMSG_DATA(CMSG_FIRSTHDR(&message.header)), sizeof descriptor);
    return descriptor;
  }
};

class SharingGpu : public Gpu {
 public:
  explicit SharingGpu(uint32_t queues = 1)
      : Gpu({"VK_KHR_external_memory_fd", "VK_KHR_external_semaphore_fd"}, queues) {}
  SharingGpu(const SharingGpu&) = delete;
  SharingGpu& operator=(const SharingGpu&) = delete;

  ~SharingGpu() {
    VK(vkDeviceWaitIdle)(device);
    for (VkBuffer buffer : buffers_) VK(vkDestroyBuffer)(device, buffer, nullptr);
    for (VkDeviceMemory memory : memories_) VK(vkFreeMemory)(device, memory, nullptr);
  }

  VkBuffer PrivateBuffer(VkDeviceSize size) { return NewBuffer(size, nullptr); }

  VkBuffer ExportableBuffer(VkDeviceSize size) {
    const VkExportMemoryAllocateInfo exported{VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, nullptr, kMemoryType};
    return NewBuffer(size, &exported);
  }

  VkBuffer ShareBuffer(const Peer& peer, bool exports, VkDeviceSize size) {
    if (!exports) {
      const VkImportMemoryFdInfoKHR imported{VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, nullptr, kMemoryType,
                                             peer.Take()};
      return NewBuffer(size, &imported);
    }
    VkBuffer buffer = ExportableBuffer(size);
    const VkMemoryGetFdInfoKHR info{VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, nullptr, memories_.back(), kMemoryType};
    int descriptor = -1;
    Check(Find<PFN_vkGetMemoryFdKHR>("vkGetMemoryFdKHR")(device, &info, &descriptor));
    peer.Give(descriptor);
    return buffer;
  }

  VkSemaphore ShareTimeline(const Peer& peer, bool exports) {
    const VkExportSemaphoreCreateInfo exported{VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, nullptr, kSemaphoreType};
    VkSemaphore timeline = NewTimeline(exports ? &exported : nullptr);
    if (exports) {
      const VkSemaphoreGetFdInfoKHR info{VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR, nullptr, timeline,
                                         kSemaphoreType};
      int descriptor = -1;
      Check(Find<PFN_vkGetSemaphoreFdKHR>("vkGetSemaphoreFdKHR")(device, &info, &descriptor));
      peer.Give(descriptor);
    } else {
      const VkImportSemaphoreFdInfoKHR info{
          VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR, nullptr, timeline, 0, kSemaphoreType, peer.Take()};
      Check(Find<PFN_vkImportSemaphoreFdKHR>("vkImportSemaphoreFdKHR")(device, &info));
    }
    return timeline;
  }

 private:
  template <typename Pfn>
  Pfn Find(const char* name) const {
    return reinterpret_cast<Pfn>(VK(vkGetDeviceProcAddr)(device, name));
  }

  // `sharing` is chained to its allocation.
  VkBuffer NewBuffer(VkDeviceSize size, const void* sharing) {
    const VkExternalMemoryBufferCreateInfo external{VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, nullptr,
                                                    kMemoryType};
    const VkBufferCreateInfo info{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, sharing != nullptr ? &external : nullptr, 0,
                                  size, VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    Check(VK(vkCreateBuffer)(device, &info, nullptr, &buffers_.emplace_back()));
    VkMemoryRequirements needs{};
    VK(vkGetBufferMemoryRequirements)(device, buffers_.back(), &needs);
    const VkMemoryDedicatedAllocateInfo dedicated{VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO, sharing, nullptr,
                                                  buffers_.back()};
    const VkMemoryAllocateInfo allocation{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &dedicated, needs.size, 0};
    Check(VK(vkAllocateMemory)(device, &allocation, nullptr, &memories_.emplace_back()));
    Check(VK(vkBindBufferMemory)(device, buffers_.back(), memories_.back(), 0));
    return buffers_.back();
  }

  std::vector<VkBuffer> buffers_;
  std::vector<VkDeviceMemory> memories_;
};

void Begin(VkCommandBuffer commands) {
  const VkCommandBufferBeginInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
  Check(VK(vkBeginCommandBuffer)(commands, &info));
}

void Transfer(VkCommandBuffer commands, VkBuffer buffer, uint32_t from, uint32_t to) {
  const VkBufferMemoryBarrier barrier{
      VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER, nullptr, 0, 0, from, to, buffer, 0, VK_WHOLE_SIZE};
  constexpr VkPipelineStageFlags kStage = VK_PIPELINE_STAGE_TRANSFER_BIT;
  VK(vkCmdPipelineBarrier)(commands, kStage, kStage, 0, 0, nullptr, 1, &barrier, 0, nullptr);
}

// The producer or the consumer. Each frame is recorded anew, and takes the next buffer and the next queue.
class Side {
 public:
  // The frames after which the host waits.
  static constexpr uint64_t kInFlight = 64;

  Side(const Peer& peer, bool produces, uint64_t resources, uint32_t lanes)
      : gpu_(lanes), produces_(produces), own_(gpu_.PrivateBuffer(kSize)), queues_(lanes) {
    produced_ = gpu_.ShareTimeline(peer, produces);
    consumed_ = gpu_.ShareTimeline(peer, produces);
    for (uint64_t i = 0; i < resources; ++i) {
      shared_.push_back(gpu_.ShareBuffer(peer, produces, kSize));
      peer.Meet();
    }
    for (uint32_t i = 0; i < lanes; ++i) VK(vkGetDeviceQueue)(gpu_.device, 0, i, &queues_[i]);
    for (VkCommandBuffer& each : commands_) Check(VK(vkEndCommandBuffer)(each = gpu_.BeginCommandBuffer()));
  }

  // With `too_early`, a consumer waits for the previous frame's value.
  void Submit(uint64_t frame, bool too_early = false) const {
    VkCommandBuffer commands = commands_[frame % kInFlight];
    VkBuffer shared = shared_[frame % shared_.size()];
    const VkBufferCopy all{0, 0, kSize};
    Begin(commands);
    Transfer(commands, shared, VK_QUEUE_FAMILY_EXTERNAL, 0);
    VK(vkCmdCopyBuffer)(commands, produces_ ? own_ : shared, produces_ ? shared : own_, 1, &all);
    Transfer(commands, shared, 0, VK_QUEUE_FAMILY_EXTERNAL);
    Check(VK(vkEndCommandBuffer)(commands));

    // A side's own last frame was on another queue, and so has to be waited for too.
    const VkSemaphore waits[] = {Signalled(), produces_ ? consumed_ : produced_};
    const uint64_t freed = frame + 1 - std::min<uint64_t>(frame + 1, kRing);
    const uint64_t values[] = {frame, produces_ ? freed : frame + (too_early ? 0 : 1)};
    const uint64_t done = frame + 1;
    const VkPipelineStageFlags stages[] = {VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT};
    const VkTimelineSemaphoreSubmitInfo timeline{
        VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 2, values, 1, &done};
    const VkSubmitInfo batch{VK_STRUCTURE_TYPE_SUBMIT_INFO, &timeline, 2, waits, stages, 1, &commands, 1, waits};
    Check(VK(vkQueueSubmit)(queues_[frame % queues_.size()], 1, &batch, VK_NULL_HANDLE));
  }

  void Wait(uint64_t frames) const { gpu_.Wait(Signalled(), frames); }

  // How far the producer may be ahead. There must be as many buffers.
  static constexpr uint64_t kRing = 3;

 private:
  static constexpr VkDeviceSize kSize = 4096;

  VkSemaphore Signalled() const { return produces_ ? produced_ : consumed_; }

  SharingGpu gpu_;
  bool produces_;
  VkBuffer own_;
  VkSemaphore produced_ = nullptr;
  VkSemaphore consumed_ = nullptr;
  std::vector<VkBuffer> shared_;
  std::vector<VkQueue> queues_;
  VkCommandBuffer commands_[kInFlight] = {};
};

}  // namespace

// Frames of 2,000 copies, of which `shared` write to shared memory, no two side by side. `paced` holds them to 240 Hz.
// The lap is the time of the copies and of vkEndCommandBuffer.
void CommandFrames(const Options& options) {
  constexpr uint64_t kCommands = 2000;
  constexpr VkDeviceSize kStride = 32;
  SharingGpu gpu;
  VkBuffer source = gpu.PrivateBuffer(kStride);
  VkBuffer targets[] = {gpu.PrivateBuffer(kCommands * kStride), gpu.ExportableBuffer(kCommands * kStride)};
  VkSemaphore timeline = gpu.NewTimeline();
  const uint64_t shared = options.Get("shared", 0);
  const uint64_t warm_up = options.Get("warm-up", 0);
  const uint64_t frames = warm_up + options.Get("count", 0);
  const bool paced = options.Get("paced", 1) != 0;
  Clock::duration spent{};
  Clock::duration recording{};
  auto next = Clock::now();
  for (uint64_t frame = 0; frame < frames; ++frame) {
    const auto start = Clock::now();
    if (frame == warm_up) Print("start", start.time_since_epoch());
    Begin(gpu.commands);
    const auto begun = Clock::now();
    for (uint64_t i = 0; i < kCommands; ++i) {
      const VkBufferCopy region{0, i * kStride, kStride / 2};
      VK(vkCmdCopyBuffer)(gpu.commands, source, targets[i < shared ? 1 : 0], 1, &region);
    }
    Check(VK(vkEndCommandBuffer)(gpu.commands));
    if (frame >= warm_up) recording += Clock::now() - begun;
    gpu.Submit(timeline, timeline, frame);
    gpu.Wait(timeline, frame + 1);
    if (frame >= warm_up) spent += Clock::now() - start;
    if (paced) std::this_thread::sleep_until(next += kFrame);
  }
  Print("elapsed", spent);
  Print("lap", recording);
}

// A producer hands `count` frames to a consumer in another process. The producer prints the time of each fifth of them,
// and holds after it. One more frame then has a race, which shows that the checker has followed them all.
void Handover(const Options& options) {
  int sockets[2] = {};
  Check(socketpair(AF_UNIX, SOCK_STREAM, 0, sockets) == 0 ? VK_SUCCESS : VK_ERROR_UNKNOWN);
  const bool produces = fork() != 0;
  const Peer peer{sockets[produces ? 0 : 1]};
  close(sockets[produces ? 1 : 0]);
  const Side side(peer, produces, options.Get("resources", Side::kRing), options.Get("lanes", 2) / 2);

  uint64_t frame = 0;
  for (uint64_t fifth = 1; fifth <= 5; ++fifth) {
    const auto start = Clock::now();
    while (frame < options.Get("count", 0) * fifth / 5) {
      for (uint64_t i = 0; i < Side::kInFlight; ++i) side.Submit(frame++);
      // The mock driver ends any wait at once. A real one would not before the other side has submitted.
      peer.Meet();
      side.Wait(frame);
    }
    if (!produces) continue;
    Print("lap", Clock::now() - start);
    Hold();
  }
  side.Submit(frame, true);
  peer.Meet();
}

}  // namespace bench
