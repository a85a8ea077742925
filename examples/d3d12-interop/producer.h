// The Direct3D 12 half of the example: a queue, and a fence that it shares.
#pragma once

#include <windows.h>

#include <cstdint>
#include <memory>

class Producer {
 public:
  // On the adapter with this LUID, or on the default one for null.
  static std::unique_ptr<Producer> Create(const LUID* adapter);
  virtual ~Producer() = default;

  // The caller closes the handle. The name lasts until then.
  virtual HANDLE ShareFence(const wchar_t* name) = 0;
  // The handle of something that is no fence.
  virtual HANDLE ShareBuffer() = 0;
  // Opens a fence, lets it go again, and closes the handle.
  virtual void OpenFence(HANDLE handle) = 0;

  // Has the queue wait until the fence reaches `after`, and then set it to `value`.
  virtual void Produce(uint64_t after, uint64_t value) = 0;
  // Returns once the fence has reached `value`.
  virtual void Await(uint64_t value) = 0;
  // Sets the fence to 0.
  virtual void Reset() = 0;
  virtual void ReleaseFence() = 0;
};
