// Headless surfaces and their swapchains.
#include <algorithm>

#include "commands.h"
#include "switches.h"

namespace test_driver {
namespace {

constexpr uint32_t kMostImages = 8;

VkResult GetPhysicalDeviceSurfaceSupportKHR(VkPhysicalDevice, uint32_t /*family*/, VkSurfaceKHR, VkBool32* supported) {
  *supported = VK_TRUE;
  return VK_SUCCESS;
}

VkResult GetPhysicalDeviceSurfaceCapabilitiesKHR(VkPhysicalDevice, VkSurfaceKHR,
                                                 VkSurfaceCapabilitiesKHR* capabilities) {
  *capabilities = {1,
                   kMostImages,
                   {UINT32_MAX, UINT32_MAX},
                   {1, 1},
                   {4096, 4096},
                   1,
                   VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                   VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                   VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                   VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT};
  return VK_SUCCESS;
}

VkResult GetPhysicalDeviceSurfaceFormatsKHR(VkPhysicalDevice, VkSurfaceKHR, uint32_t* count,
                                            VkSurfaceFormatKHR* formats) {
  return Enumerate({{VK_FORMAT_B8G8R8A8_UNORM, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR}}, count, formats);
}

VkResult GetPhysicalDeviceSurfacePresentModesKHR(VkPhysicalDevice, VkSurfaceKHR, uint32_t* count,
                                                 VkPresentModeKHR* modes) {
  return Enumerate({VK_PRESENT_MODE_FIFO_KHR}, count, modes);
}

VkResult CreateSwapchainKHR(VkDevice /*device*/, const VkSwapchainCreateInfoKHR* info,
                            const VkAllocationCallbacks* /*allocator*/, VkSwapchainKHR* handle) {
  *handle = NewHandle<VkSwapchainKHR>();
  Swapchain& swapchain = TheWorld().swapchains[*handle];
  for (uint32_t i = 0; i < std::clamp(info->minImageCount, 1U, kMostImages); ++i) {
    swapchain.images.push_back(NewHandle<VkImage>());
    swapchain.available.push_back(i);
  }
  return VK_SUCCESS;
}

VkResult CreateSharedSwapchainsKHR(VkDevice device, uint32_t count, const VkSwapchainCreateInfoKHR* infos,
                                   const VkAllocationCallbacks* allocator, VkSwapchainKHR* handles) {
  for (uint32_t i = 0; i < count; ++i) CreateSwapchainKHR(device, &infos[i], allocator, &handles[i]);
  return VK_SUCCESS;
}

void DestroySwapchainKHR(VkDevice /*device*/, VkSwapchainKHR handle, const VkAllocationCallbacks* /*allocator*/) {
  TheWorld().swapchains.erase(handle);
  TheWorld().changed.notify_all();
}

VkResult GetSwapchainImagesKHR(VkDevice /*device*/, VkSwapchainKHR handle, uint32_t* count, VkImage* images) {
  const Swapchain* swapchain = Find(TheWorld().swapchains, handle);
  return swapchain == nullptr ? VK_ERROR_UNKNOWN : Enumerate(swapchain->images, count, images);
}

VkResult WaitOnSwapchain(VkDevice device, VkSwapchainKHR handle, uint64_t timeout,
                         const std::function<bool(const Swapchain&)>& done) {
  const Swapchain* swapchain = nullptr;
  const VkResult result = WaitUntil(DeviceOf(device), timeout, [&] {
    swapchain = Find(TheWorld().swapchains, handle);
    return swapchain == nullptr || done(*swapchain);
  });
  return result == VK_SUCCESS && swapchain == nullptr ? VK_ERROR_UNKNOWN : result;
}

VkResult AcquireNextImageKHR(VkDevice device, VkSwapchainKHR handle, uint64_t timeout, VkSemaphore semaphore,
                             VkFence fence, uint32_t* index) {
  if (index == nullptr) return VK_ERROR_UNKNOWN;
  const VkResult result =
      WaitOnSwapchain(device, handle, timeout, [](const Swapchain& each) { return !each.available.empty(); });
  if (result != VK_SUCCESS) return result == VK_TIMEOUT && timeout == 0 ? VK_NOT_READY : result;
  std::deque<uint32_t>& available = TheWorld().swapchains[handle].available;
  *index = available.front();
  available.pop_front();
  Semaphore* signaled = Find(TheWorld().semaphores, semaphore);
  if (signaled != nullptr && !signaled->timeline) signaled->value = ++signaled->signals;
  SignalFence(fence);
  TheWorld().changed.notify_all();
  return VK_SUCCESS;
}

VkResult AcquireNextImage2KHR(VkDevice device, const VkAcquireNextImageInfoKHR* info, uint32_t* index) {
  if (info == nullptr) return VK_ERROR_UNKNOWN;
  return AcquireNextImageKHR(device, info->swapchain, info->timeout, info->semaphore, info->fence, index);
}

void Release(VkSwapchainKHR handle, uint32_t index, uint64_t present_id) {
  Swapchain* swapchain = Find(TheWorld().swapchains, handle);
  if (swapchain == nullptr || index >= swapchain->images.size()) return;
  std::deque<uint32_t>& available = swapchain->available;
  if (std::find(available.begin(), available.end(), index) == available.end()) available.push_back(index);
  swapchain->presented_id = std::max(swapchain->presented_id, present_id);
}

VkResult ReleaseSwapchainImagesKHR(VkDevice /*device*/, const VkReleaseSwapchainImagesInfoKHR* info) {
  for (const uint32_t index : List(info->pImageIndices, info->imageIndexCount)) Release(info->swapchain, index, 0);
  TheWorld().changed.notify_all();
  return VK_SUCCESS;
}

VkResult QueuePresentKHR(VkQueue handle, const VkPresentInfoKHR* info) {
  Queue& queue = QueueOf(handle);
  if (queue.device->lost) return VK_ERROR_DEVICE_LOST;
  if (info == nullptr) return VK_ERROR_UNKNOWN;
  Batch& waits = queue.batches.emplace_back();
  for (VkSemaphore semaphore : List(info->pWaitSemaphores, info->waitSemaphoreCount)) AddWait(waits, semaphore, 0);

  // The two id structs have one layout.
  List<uint64_t> ids;
  for (const VkStructureType type : {VK_STRUCTURE_TYPE_PRESENT_ID_KHR, VK_STRUCTURE_TYPE_PRESENT_ID_2_KHR}) {
    if (const auto* given = FindInChain<VkPresentIdKHR>(info->pNext, type))
      ids = {given->pPresentIds, given->swapchainCount};
  }
  const List swapchains(info->pSwapchains, info->swapchainCount);
  const List indices(info->pImageIndices, info->swapchainCount);
  for (uint32_t i = 0; i < swapchains.size(); ++i) {
    queue.batches.emplace_back().finish = [swapchain = swapchains[i], index = indices[i], id = ids[i]] {
      Release(swapchain, index, id);
    };
    if (info->pResults != nullptr) info->pResults[i] = VK_SUCCESS;
  }
  if (const auto* given = FindInChain<VkSwapchainPresentFenceInfoKHR>(
          info->pNext, VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_KHR)) {
    for (VkFence fence : List(given->pFences, given->swapchainCount))
      queue.batches.emplace_back().finish = [fence] { SignalFence(fence); };
  }
  Advance();
  return PresentBlocks() ? WaitUntil(*queue.device, UINT64_MAX, [&] { return queue.batches.empty(); }) : VK_SUCCESS;
}

VkResult WaitForPresentKHR(VkDevice device, VkSwapchainKHR handle, uint64_t id, uint64_t timeout) {
  return WaitOnSwapchain(device, handle, timeout, [&](const Swapchain& each) { return each.presented_id >= id; });
}

VkResult WaitForPresent2KHR(VkDevice device, VkSwapchainKHR handle, const VkPresentWait2InfoKHR* info) {
  return WaitForPresentKHR(device, handle, info->presentId, info->timeout);
}

}  // namespace

Commands SwapchainCommands() {
  return {
      COMMAND_AS(CreateHeadlessSurfaceEXT, CreatePlain),
      IGNORED(DestroySurfaceKHR),
      COMMAND(GetPhysicalDeviceSurfaceSupportKHR),
      COMMAND(GetPhysicalDeviceSurfaceCapabilitiesKHR),
      COMMAND(GetPhysicalDeviceSurfaceFormatsKHR),
      COMMAND(GetPhysicalDeviceSurfacePresentModesKHR),
      COMMAND(CreateSwapchainKHR),
      COMMAND(CreateSharedSwapchainsKHR),
      COMMAND(DestroySwapchainKHR),
      COMMAND(GetSwapchainImagesKHR),
      COMMAND(AcquireNextImageKHR),
      COMMAND(AcquireNextImage2KHR),
      COMMAND(ReleaseSwapchainImagesKHR),
      COMMAND(QueuePresentKHR),
      COMMAND(WaitForPresentKHR),
      COMMAND(WaitForPresent2KHR),
  };
}

}  // namespace test_driver
