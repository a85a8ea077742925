// A renderer draws frames into shared memory, and an encoder in a second process copies each one out. A shared timeline
// counts the finished frames. In `frames-demo faulty` the encoder waits for the previous frame's value, and in
// `frames-demo mended` for the right one.
#include <cstdio>
#include <string>

#include "child.h"
#include "sharing.h"

const char* const kProgram = "frames-demo";

constexpr uint64_t kFrames = 3;
constexpr VkDeviceSize kFrameBytes = 4096;

static void Encode(const char* share, bool faulty) {
  SharingGpu gpu;
  VkSemaphore rendered = gpu.OpenTimeline("frames rendered", share);
  VkBuffer frames = gpu.OpenBuffer("frames", kFrames * kFrameBytes, share);
  VkBuffer output = gpu.PrivateBuffer("output", kFrames * kFrameBytes);

  for (uint64_t frame = 0; frame < kFrames; ++frame) {
    const VkBufferCopy slot = {frame * kFrameBytes, frame * kFrameBytes, kFrameBytes};
    VkCommandBuffer commands = gpu.BeginCommands();
    VK(gpu, vkCmdCopyBuffer)(commands, frames, output, 1, &slot);
    // The mistake: frame 0 is finished when the timeline is at 1, not at 0.
    gpu.SubmitAfter(commands, rendered, faulty ? frame : frame + 1);
  }
  std::puts("ready");
  std::fflush(stdout);
  gpu.Await(rendered, kFrames);
}

static void Render(char** argv) {
  const std::string share = "frames-demo-" + std::to_string(ProcessId());
  SharingGpu gpu;
  VkSemaphore rendered = gpu.ShareTimeline("frames rendered", share);
  VkBuffer frames = gpu.ShareBuffer("frames", kFrames * kFrameBytes, share);
  FILE* encoder = StartChild('"' + std::string(argv[0]) + "\" " + argv[1] + " " + share);
  Require(encoder != nullptr && std::fgetc(encoder) != EOF, "the encoder did not start");

  for (uint64_t frame = 0; frame < kFrames; ++frame) {
    VkCommandBuffer commands = gpu.BeginCommands();
    VK(gpu, vkCmdFillBuffer)(commands, frames, frame * kFrameBytes, kFrameBytes, static_cast<uint32_t>(frame));
    gpu.SubmitAndSignal(commands, rendered, frame + 1);
  }
  Require(AwaitChild(encoder), "the encoder failed");
  std::printf("frames-demo: encoded %d frames\n", static_cast<int>(kFrames));
}

int main(int argc, char** argv) {
  const std::string variant = argc >= 2 ? argv[1] : "";
  Require(variant == "faulty" || variant == "mended", "give one argument: faulty or mended");
  // The encoder is this same program, with the name of what is shared as a second argument.
  if (argc == 3) {
    Encode(argv[2], variant == "faulty");
  } else {
    Render(argv);
  }
}
