// The Vulkan side, which needs no change to be checked. The interesting part is in main.cpp.
#pragma once

#include <vulkan/vulkan.h>

// Ends the program with `problem` unless `ok`.
void Require(bool ok, const char* problem);

// Draws frames into a buffer that another API reads.
class Renderer {
 public:
  static constexpr VkDeviceSize kFrameBytes = 65536;

  // It uses the device that has this UUID.
  explicit Renderer(const char* uuid);
  ~Renderer();
  Renderer(const Renderer&) = delete;
  Renderer& operator=(const Renderer&) = delete;

  // Each gives a descriptor, which is the caller's.
  int ExportMemory() const;
  int Export(VkSemaphore timeline) const;

  // Waits until `consumed` is at `after`, draws, and brings `drawn` to `frame`.
  void Draw(uint64_t after, uint64_t frame) const;

  VkDeviceSize memory_size = 0;
  VkSemaphore drawn = VK_NULL_HANDLE;
  VkSemaphore consumed = VK_NULL_HANDLE;

 private:
  void CreateDevice(const char* uuid);
  void CreateBuffer();
  void RecordFrame();
  VkSemaphore CreateTimeline(const char* name) const;
  void Name(VkObjectType type, void* object, const char* name) const;

  VkInstance instance_ = VK_NULL_HANDLE;
  VkDevice device_ = VK_NULL_HANDLE;
  VkQueue queue_ = VK_NULL_HANDLE;
  VkBuffer buffer_ = VK_NULL_HANDLE;
  VkDeviceMemory memory_ = VK_NULL_HANDLE;
  VkCommandPool pool_ = VK_NULL_HANDLE;
  VkCommandBuffer commands_ = VK_NULL_HANDLE;
};
