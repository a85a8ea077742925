// Vulkan draws frames into a buffer, and CUDA reads each. The interlock_ calls tell the checker what CUDA is asked to
// do.
//
//   vk-interlock run -- cuda-interop [MISTAKE]
//
//   --stale-wait   CUDA waits for the previous frame              RACE-read-write
//   --deadlock     Vulkan waits for CUDA to read this very frame   HANG-cycle
//   --skip-frame   Vulkan leaves a frame out, and CUDA waits       HANG-never-signalled
#include <cuda_runtime_api.h>
#include <vk_interlock.h>

#include <string>

#include "renderer.h"

#define CHECK(call) Require((call) == cudaSuccess, #call " failed")

// A Vulkan timeline, as CUDA and the checker have it.
struct Timeline {
  Timeline(int fd, const char* name) {
    told = interlock_sync_open(fd, INTERLOCK_TIMELINE, name);  // First, because CUDA takes the descriptor.
    cudaExternalSemaphoreHandleDesc description = {};
    description.type = cudaExternalSemaphoreHandleTypeTimelineSemaphoreFd;
    description.handle.fd = fd;
    CHECK(cudaImportExternalSemaphore(&cuda, &description));
  }

  void Destroy() const {
    interlock_sync_close(told);
    CHECK(cudaDestroyExternalSemaphore(cuda));
  }

  cudaExternalSemaphore_t cuda = nullptr;
  interlock_sync told = nullptr;
};

// Vulkan's buffer, likewise.
struct Frame {
  Frame(int fd, size_t size) {
    told = interlock_memory_open(fd, "frame");
    cudaExternalMemoryHandleDesc description = {};
    description.type = cudaExternalMemoryHandleTypeOpaqueFd;
    description.handle.fd = fd;
    description.size = size;
    description.flags = cudaExternalMemoryDedicated;
    CHECK(cudaImportExternalMemory(&cuda, &description));
    cudaExternalMemoryBufferDesc range = {};
    range.size = Renderer::kFrameBytes;
    CHECK(cudaExternalMemoryGetMappedBuffer(&bytes, cuda, &range));
  }

  void Destroy() const {
    interlock_memory_close(told);
    CHECK(cudaFree(bytes));
    CHECK(cudaDestroyExternalMemory(cuda));
  }

  cudaExternalMemory_t cuda = nullptr;
  void* bytes = nullptr;
  interlock_memory told = nullptr;
};

int main(int argc, char** argv) {
  const std::string mistake = argc > 1 ? argv[1] : "";
  Require(mistake.empty() || mistake == "--stale-wait" || mistake == "--deadlock" || mistake == "--skip-frame",
          "usage: cuda-interop [--stale-wait | --deadlock | --skip-frame]");
  cudaDeviceProp device = {};
  Require(cudaGetDeviceProperties(&device, 0) == cudaSuccess, "there is no CUDA device");

  const Renderer renderer(device.uuid.bytes);
  const Frame frame(renderer.ExportMemory(), renderer.memory_size);
  const Timeline drawn(renderer.Export(renderer.drawn), "drawn");
  const Timeline consumed(renderer.Export(renderer.consumed), "consumed");
  void* copy = nullptr;
  CHECK(cudaMalloc(&copy, Renderer::kFrameBytes));
  cudaStream_t stream = nullptr;
  CHECK(cudaStreamCreate(&stream));
  interlock_stream told = interlock_stream_create("CUDA");

  for (uint64_t n = 1; n <= 3; ++n) {
    const auto errs = [&](const char* flag) { return n == 3 && mistake == flag; };
    if (!errs("--skip-frame")) renderer.Draw(errs("--deadlock") ? n : n - 1, n);

    cudaExternalSemaphoreWaitParams wait = {};
    wait.params.fence.value = errs("--stale-wait") ? n - 1 : n;
    interlock_wait(told, drawn.told, wait.params.fence.value);
    CHECK(cudaWaitExternalSemaphoresAsync(&drawn.cuda, &wait, 1, stream));

    interlock_read(told, frame.told, 0, Renderer::kFrameBytes);
    CHECK(cudaMemcpyAsync(copy, frame.bytes, Renderer::kFrameBytes, cudaMemcpyDeviceToDevice, stream));

    cudaExternalSemaphoreSignalParams signal = {};
    signal.params.fence.value = n;
    interlock_signal(told, consumed.told, n);
    CHECK(cudaSignalExternalSemaphoresAsync(&consumed.cuda, &signal, 1, stream));
  }

  interlock_block(told);
  CHECK(cudaStreamSynchronize(stream));
  interlock_unblock(told);

  interlock_stream_destroy(told);
  CHECK(cudaStreamDestroy(stream));
  CHECK(cudaFree(copy));
  drawn.Destroy();
  consumed.Destroy();
  frame.Destroy();
}
