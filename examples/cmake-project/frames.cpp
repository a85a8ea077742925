// Counts three frames on a timeline semaphore. With --repeat-value, it forgets to raise the value for the last one.
#include <vk_interlock.h>
#include <vulkan/vulkan.h>

#include <cstdio>
#include <cstdlib>
#include <string_view>

#define VK(name) reinterpret_cast<PFN_##name>(vkGetInstanceProcAddr(instance, #name))

namespace {

VkInstance instance = VK_NULL_HANDLE;

void Require(bool ok, const char* problem) {
  if (ok) return;
  std::fprintf(stderr, "frames: %s\n", problem);
  std::exit(3);
}

VkDevice CreateDevice() {
  VkApplicationInfo application{VK_STRUCTURE_TYPE_APPLICATION_INFO};
  application.apiVersion = VK_API_VERSION_1_2;
  const VkInstanceCreateInfo instance_info{VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, nullptr, 0, &application};
  Require(VK(vkCreateInstance)(&instance_info, nullptr, &instance) == VK_SUCCESS, "there is no Vulkan driver");
  uint32_t count = 1;
  VkPhysicalDevice physical_device = VK_NULL_HANDLE;
  VK(vkEnumeratePhysicalDevices)(instance, &count, &physical_device);
  Require(physical_device != VK_NULL_HANDLE, "there is no Vulkan device");

  const float priority = 1;
  const VkDeviceQueueCreateInfo queue{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
  const VkPhysicalDeviceTimelineSemaphoreFeatures features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES, nullptr, VK_TRUE};
  const VkDeviceCreateInfo info{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &features, 0, 1, &queue};
  VkDevice device = VK_NULL_HANDLE;
  Require(VK(vkCreateDevice)(physical_device, &info, nullptr, &device) == VK_SUCCESS,
          "there are no timeline semaphores");
  return device;
}

}  // namespace

int main(int argc, char** argv) {
  const bool repeats = argc > 1 && std::string_view(argv[1]) == "--repeat-value";
  VkDevice device = CreateDevice();
  // A program that also uses CUDA, OpenGL or Direct3D 11 tells the checker of that work through such a stream.
  interlock_stream encoder = interlock_stream_create("encoder");

  const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                       VK_SEMAPHORE_TYPE_TIMELINE};
  const VkSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type};
  VkSemaphoreSignalInfo signal{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO};
  Require(VK(vkCreateSemaphore)(device, &info, nullptr, &signal.semaphore) == VK_SUCCESS, "vkCreateSemaphore failed");
  for (int frame = 1; frame <= 3; ++frame) {
    if (frame < 3 || !repeats) ++signal.value;
    VK(vkSignalSemaphore)(device, &signal);
  }

  interlock_stream_destroy(encoder);
  VK(vkDestroySemaphore)(device, signal.semaphore, nullptr);
  VK(vkDestroyDevice)(device, nullptr);
  VK(vkDestroyInstance)(instance, nullptr);
  return 0;
}
