// vk-bench WORKLOAD [name=number…] prints what it measures as `name nanoseconds`. Instants are CLOCK_MONOTONIC's.
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <string>
#include <thread>

#include "gpu.h"
#include "workload.h"

namespace bench {
namespace {

// Each submit has one command buffer, a timeline wait and a timeline signal.
void Submits(const Options& options) {
  Gpu gpu;
  const uint64_t live = options.Get("live", 1);
  const uint64_t pending = options.Get("pending", 0);
  const uint64_t wait_every = pending != 0 ? 0 : options.Get("wait-every", 64);
  for (uint64_t i = 0; i < live; ++i) gpu.NewTimeline();
  const auto submit = [&](uint64_t i) {
    VkSemaphore timeline = gpu.timelines[i % live];
    gpu.Submit(timeline, timeline, i / live);
    if (wait_every != 0 && (i + 1) % wait_every == 0) gpu.Wait(timeline, i / live + 1);
  };
  // Nothing behind the gate can run until the end.
  VkSemaphore gate = gpu.NewTimeline();
  if (pending != 0) gpu.Submit(gate, gate, 1);
  const uint64_t unmeasured = pending + options.Get("warm-up", 0);
  for (uint64_t i = 0; i < unmeasured; ++i) submit(i);

  const uint64_t count = options.Get("count", 0);
  const auto start = Clock::now();
  for (uint64_t i = 0; i < count; ++i) submit(unmeasured + i);
  Print("elapsed", Clock::now() - start);
  Print("start", start.time_since_epoch());
  if (options.Get("hold", 0) != 0) Hold();
  gpu.Signal(gate, 1);
}

void Record(const Options& options) {
  const Gpu gpu;
  VkCommandBuffer buffer = gpu.BeginCommandBuffer();
  const uint64_t count = options.Get("count", 0);
  const auto start = Clock::now();
  for (uint64_t i = 0; i < count; ++i) {
    VK(vkCmdPipelineBarrier)
    (buffer, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 0, nullptr, 0, nullptr, 0, nullptr);
  }
  Print("elapsed", Clock::now() - start);
  Check(VK(vkEndCommandBuffer)(buffer));
}

void StartUp(const Options& /*options*/) {
  const auto start = Clock::now();
  Gpu gpu;
  VkSemaphore timeline = gpu.NewTimeline();
  gpu.Submit(timeline, timeline, 0);
  gpu.Wait(timeline, 1);
  Print("elapsed", Clock::now() - start);
  Print("start", start.time_since_epoch());
}

// Ten calls a frame at 240 Hz, with `gap` microseconds of the application's own work before each.
void Frames(const Options& options) {
  Gpu gpu({}, 1, options.Get("callback", 0) != 0);
  VkSemaphore timeline = gpu.NewTimeline();
  const VkFenceCreateInfo info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, nullptr, VK_FENCE_CREATE_SIGNALED_BIT};
  VkFence fence = VK_NULL_HANDLE;
  Check(VK(vkCreateFence)(gpu.device, &info, nullptr, &fence));
  const std::chrono::microseconds gap(options.Get("gap", 0));
  const uint64_t warm_up = options.Get("warm-up", 0);
  const uint64_t frames = warm_up + options.Get("count", 0);
  Clock::duration spent{};
  uint64_t value = 0;
  auto next = Clock::now();
  for (uint64_t frame = 0; frame < frames; ++frame) {
    for (int call = 0; call < 10; ++call) {
      auto start = Clock::now();
      for (const auto until = start + gap; start < until;) start = Clock::now();
      if (call == 0) {
        Check(VK(vkWaitForFences)(gpu.device, 1, &fence, VK_TRUE, UINT64_MAX));
      } else if (call == 1) {
        Check(VK(vkResetFences)(gpu.device, 1, &fence));
      } else if (call == 2) {
        gpu.Wait(timeline, value);
      } else {
        gpu.Submit(timeline, timeline, value++, call == 9 ? fence : VK_NULL_HANDLE);
      }
      if (frame >= warm_up) spent += Clock::now() - start;
    }
    std::this_thread::sleep_until(next += kFrame);
  }
  Print("elapsed", spent);
  Check(VK(vkDeviceWaitIdle)(gpu.device));
  VK(vkDestroyFence)(gpu.device, fence, nullptr);
}

void InThreads(void (*workload)(const Options&), const Options& options) {
  std::vector<std::thread> others;
  for (uint64_t i = 1; i < options.Get("threads", 1); ++i) others.emplace_back(workload, options);
  workload(options);
  for (std::thread& other : others) other.join();
}

}  // namespace
}  // namespace bench

int main(int argc, char** argv) {
  const std::map<std::string, void (*)(const bench::Options&)> workloads = {{"submits", bench::Submits},
                                                                            {"record", bench::Record},
                                                                            {"start-up", bench::StartUp},
                                                                            {"frames", bench::Frames},
                                                                            {"command-frames", bench::CommandFrames},
                                                                            {"handover", bench::Handover},
                                                                            {"transfers", bench::Transfers},
                                                                            {"header", bench::HeaderCalls}};
  if (argc < 2 || workloads.count(argv[1]) == 0) {
    std::fputs(
        "usage: vk-bench submits|record|start-up|frames|command-frames|handover|transfers|header [name=number...]\n",
        stderr);
    return 2;
  }
  bench::Options options;
  for (int i = 2; i < argc; ++i) {
    const std::string option = argv[i];
    const size_t equals = option.find('=');
    options.values[option.substr(0, equals)] = std::strtoull(option.c_str() + equals + 1, nullptr, 10);
  }
  for (uint64_t i = 1; i < options.Get("processes", 1) && fork() != 0; ++i) {
  }
  bench::InThreads(workloads.at(argv[1]), options);
  int failures = 0;
  for (int status = 0; wait(&status) > 0;) failures += status != 0 ? 1 : 0;
  return failures;
}
