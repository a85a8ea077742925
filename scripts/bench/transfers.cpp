// Exports a descriptor from one new semaphore, imports it into another, and destroys both.
#include <thread>

#include "gpu.h"
#include "workload.h"

namespace bench {

void Transfers(const Options& options) {
  const Gpu gpu({"VK_KHR_external_semaphore_fd"});
  const auto find = [&gpu](const char* name) { return VK(vkGetDeviceProcAddr)(gpu.device, name); };
  const auto export_fd = reinterpret_cast<PFN_vkGetSemaphoreFdKHR>(find("vkGetSemaphoreFdKHR"));
  const auto import_fd = reinterpret_cast<PFN_vkImportSemaphoreFdKHR>(find("vkImportSemaphoreFdKHR"));
  constexpr auto kType = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;
  const VkExportSemaphoreCreateInfo exportable{VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, nullptr, kType};
  const VkSemaphoreCreateInfo source_info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &exportable};
  const VkSemaphoreCreateInfo target_info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO};

  const auto transfer = [&] {
    VkSemaphoreGetFdInfoKHR source{VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR, nullptr, VK_NULL_HANDLE, kType};
    VkImportSemaphoreFdInfoKHR target{VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR, nullptr, VK_NULL_HANDLE, 0,
                                      kType};
    Check(VK(vkCreateSemaphore)(gpu.device, &source_info, nullptr, &source.semaphore));
    Check(VK(vkCreateSemaphore)(gpu.device, &target_info, nullptr, &target.semaphore));
    Check(export_fd(gpu.device, &source, &target.fd));
    Check(import_fd(gpu.device, &target));
    VK(vkDestroySemaphore)(gpu.device, source.semaphore, nullptr);
    VK(vkDestroySemaphore)(gpu.device, target.semaphore, nullptr);
  };
  for (uint64_t i = 0; i < options.Get("warm-up", 0); ++i) transfer();
  const uint64_t count = options.Get("count", 0);
  const auto start = Clock::now();
  const std::chrono::microseconds gap(options.Get("gap", 0));
  Clock::duration spent{};
  for (uint64_t i = 0; i < count; ++i) {
    std::this_thread::sleep_for(gap);
    const auto before = Clock::now();
    transfer();
    spent += Clock::now() - before;
  }
  Print("elapsed", spent);
  Print("start", start.time_since_epoch());
}

}  // namespace bench
