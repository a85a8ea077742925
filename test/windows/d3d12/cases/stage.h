// What the cases of d3d12-cases are written with. A case is a faulty program and its correct twin, in one function.
#pragma once

#include <windows.h>
// After windows.h.
#include <d3d12.h>

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "gpu.h"

// Ends the program, with the text of the condition, unless that holds.
#define EXPECT(condition) Require(condition, #condition)
#define OK(call) Require((call) == S_OK, #call)

inline constexpr auto kFenceType = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_D3D12_FENCE_BIT;
inline constexpr auto kOpaqueType = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_BIT;
inline constexpr auto kTimeline = VK_SEMAPHORE_TYPE_TIMELINE;
inline constexpr auto kBinary = VK_SEMAPHORE_TYPE_BINARY;

struct Semaphore {
  VkSemaphore handle;
  VkSemaphoreType type;
};

struct Point {
  Semaphore semaphore;
  uint64_t value;
};

// One payload, as each API holds it.
struct Shared {
  ID3D12Fence* fence;
  Semaphore semaphore;
};

// Objects are named after the case, so that the findings of two cases are not folded into one. Direct3D's are never
// released unless the case does it.
class Stage {
 public:
  // The arguments of the program that come before the cases.
  static inline bool watches = false;
  static inline bool faulty = false;

  explicit Stage(std::string name) : name_(std::move(name)) {}

  template <typename T>
  static T Pick(T wrong, T right) {
    return faulty ? wrong : right;
  }

  // Each API is set up when it is first used.
  static ID3D12Device* Device();
  static ID3D12Device* NewDevice();
  static Gpu& Vulkan();

  ID3D12CommandQueue* Queue();
  ID3D12Fence* NewFence(const char* role = "gate", ID3D12Device* device = Device()) const;
  static ID3D12Resource* NewBuffer();
  static HANDLE Export(ID3D12DeviceChild* object, const wchar_t* name = nullptr);
  // Waits for all that the queue has been given.
  void Drain();

  Semaphore NewSemaphore(VkSemaphoreType type, VkExternalSemaphoreHandleTypeFlags exports = 0,
                         const char* role = "semaphore") const;
  static VkResult Import(Semaphore semaphore, HANDLE handle, const wchar_t* name = nullptr,
                         VkExternalSemaphoreHandleTypeFlagBits type = kFenceType);
  static HANDLE Export(Semaphore semaphore, VkExternalSemaphoreHandleTypeFlagBits type);
  // A binary semaphore gets its values through VkD3D12FenceSubmitInfoKHR.
  static void Submit(std::optional<Point> wait, std::optional<Point> signal);
  static void Signal(Point point);
  static void Wait(Point point);
  static void Idle();
  static void Destroy(Semaphore semaphore);

  // A fence of Direct3D's, imported into a semaphore.
  Shared Share(VkSemaphoreType type = kTimeline) const;
  // A name for an object of the system, which no other process has.
  std::wstring SystemName() const;
  // Starts this program again, for one case.
  static HANDLE Spawn(const std::string& name);

 private:
  void Name(ID3D12Object* object, const char* role) const;

  const std::string name_;
  ID3D12CommandQueue* queue_ = nullptr;
};

template <typename T>
void** Out(T*& pointer) {
  return reinterpret_cast<void**>(&pointer);
}

// Blocks in Direct3D.
inline void Await(ID3D12Fence* fence, uint64_t value) { OK(fence->SetEventOnCompletion(value, nullptr)); }

using Case = void (*)(Stage&);

inline std::map<std::string, Case>& Cases() {
  static std::map<std::string, Case> cases;
  return cases;
}

#define CASE(name)                                                   \
  void name(Stage& s);                                               \
  const bool name##_is_listed = Cases().emplace(#name, name).second; \
  void name([[maybe_unused]] Stage& s)
