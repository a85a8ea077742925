// Stands in for the CUDA runtime under examples/cuda-interop. Its one stream is a Vulkan queue that the checker does
// not see, so waits really wait and signals really cross. It moves no bytes.
#include <cuda_runtime_api.h>
#include <unistd.h>
#include <vulkan/vulkan.h>

#include <cstdlib>
#include <cstring>

#define UNSEEN(name) reinterpret_cast<PFN_##name>(vkGetDeviceProcAddr(device, #name "UNSEEN"))

namespace {

VkDevice device = VK_NULL_HANDLE;
VkQueue queue = VK_NULL_HANDLE;

cudaError_t ErrorOf(VkResult result) { return result == VK_SUCCESS ? cudaSuccess : cudaErrorInvalidValue; }

cudaError_t Submit(bool signals, const cudaExternalSemaphore_t* semaphores, unsigned count, uint64_t value) {
  if (count != 1) return cudaErrorNotSupported;
  VkSemaphore semaphore = reinterpret_cast<VkSemaphore>(*semaphores);
  const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
  const VkTimelineSemaphoreSubmitInfo values = {
      VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, !signals, &value, signals, &value};
  const VkSubmitInfo info = {
      VK_STRUCTURE_TYPE_SUBMIT_INFO, &values, !signals, &semaphore, &stage, 0, nullptr, signals, &semaphore};
  return ErrorOf(UNSEEN(vkQueueSubmit)(queue, 1, &info, VK_NULL_HANDLE));
}

}  // namespace

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int /*ordinal*/) {
  VkApplicationInfo application = {VK_STRUCTURE_TYPE_APPLICATION_INFO};
  application.apiVersion = VK_API_VERSION_1_2;
  const VkInstanceCreateInfo instance_info = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, nullptr, 0, &application};
  VkInstance instance = VK_NULL_HANDLE;
  if (vkCreateInstance(&instance_info, nullptr, &instance) != VK_SUCCESS) return cudaErrorNoDevice;
  VkPhysicalDevice physical_device = VK_NULL_HANDLE;
  uint32_t count = 1;
  vkEnumeratePhysicalDevices(instance, &count, &physical_device);
  VkPhysicalDeviceIDProperties id = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES};
  VkPhysicalDeviceProperties2 all = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &id};
  vkGetPhysicalDeviceProperties2(physical_device, &all);
  std::memcpy(properties->uuid.bytes, id.deviceUUID, VK_UUID_SIZE);

  const float priority = 1;
  const VkDeviceQueueCreateInfo queues = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
  const VkPhysicalDeviceTimelineSemaphoreFeatures timeline = {
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES, nullptr, VK_TRUE};
  const char* extension = VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME;
  const VkDeviceCreateInfo info = {
      VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &timeline, 0, 1, &queues, 0, nullptr, 1, &extension};
  if (vkCreateDevice(physical_device, &info, nullptr, &device) != VK_SUCCESS) return cudaErrorNoDevice;
  vkGetDeviceQueue(device, 0, 0, &queue);
  return cudaSuccess;
}

// As in CUDA, an import takes the descriptor.
cudaError_t cudaImportExternalSemaphore(cudaExternalSemaphore_t* out, const cudaExternalSemaphoreHandleDesc* source) {
  if (source->type != cudaExternalSemaphoreHandleTypeTimelineSemaphoreFd) return cudaErrorNotSupported;
  const VkSemaphoreTypeCreateInfo type = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                          VK_SEMAPHORE_TYPE_TIMELINE};
  const VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type};
  VkImportSemaphoreFdInfoKHR import = {VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR};
  import.handleType = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;
  import.fd = source->handle.fd;
  UNSEEN(vkCreateSemaphore)(device, &info, nullptr, &import.semaphore);
  *out = reinterpret_cast<cudaExternalSemaphore_t>(import.semaphore);
  return ErrorOf(UNSEEN(vkImportSemaphoreFdKHR)(device, &import));
}

cudaError_t cudaImportExternalMemory(cudaExternalMemory_t* /*out*/, const cudaExternalMemoryHandleDesc* source) {
  return source->size > 0 && close(source->handle.fd) == 0 ? cudaSuccess : cudaErrorInvalidValue;
}

cudaError_t cudaWaitExternalSemaphoresAsync(const cudaExternalSemaphore_t* semaphores,
                                            const cudaExternalSemaphoreWaitParams* waits, unsigned count,
                                            cudaStream_t /*stream*/) {
  return Submit(false, semaphores, count, waits->params.fence.value);
}

cudaError_t cudaSignalExternalSemaphoresAsync(const cudaExternalSemaphore_t* semaphores,
                                              const cudaExternalSemaphoreSignalParams* signals, unsigned count,
                                              cudaStream_t /*stream*/) {
  return Submit(true, semaphores, count, signals->params.fence.value);
}

cudaError_t cudaStreamSynchronize(cudaStream_t /*stream*/) { return ErrorOf(UNSEEN(vkQueueWaitIdle)(queue)); }

cudaError_t cudaDestroyExternalSemaphore(cudaExternalSemaphore_t semaphore) {
  UNSEEN(vkDestroySemaphore)(device, reinterpret_cast<VkSemaphore>(semaphore), nullptr);
  return cudaSuccess;
}

cudaError_t cudaExternalMemoryGetMappedBuffer(void**, cudaExternalMemory_t, const cudaExternalMemoryBufferDesc*) {
  return cudaSuccess;
}
cudaError_t cudaMemcpyAsync(void*, const void*, size_t, cudaMemcpyKind, cudaStream_t) { return cudaSuccess; }
cudaError_t cudaDestroyExternalMemory(cudaExternalMemory_t) { return cudaSuccess; }
cudaError_t cudaMalloc(void**, size_t) { return cudaSuccess; }
cudaError_t cudaFree(void*) { return cudaSuccess; }
cudaError_t cudaStreamCreate(cudaStream_t*) { return cudaSuccess; }
cudaError_t cudaStreamDestroy(cudaStream_t) { return cudaSuccess; }
