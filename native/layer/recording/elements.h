// An array of the application's. It is empty if it cannot be read, so wild pointers and absurd counts do no harm.
#pragma once

#include "channel/encoder.h"

namespace interlock::recording {

template <typename T>
class Elements {
 public:
  Elements(const T* first, uint32_t count)
      : first_(first),
        count_(count != 0 && first != nullptr && count <= Encoder::kMaxElements && IsReadable(first, count * kSize)
                   ? count
                   : 0) {}

  uint32_t Count() const { return count_; }
  // Null beyond the end.
  const T* At(uint32_t index) const { return index < count_ ? first_ + index : nullptr; }
  uint32_t IndexOf(const T& element) const { return static_cast<uint32_t>(&element - first_); }

  const T* begin() const { return first_; }         // NOLINT(readability-identifier-naming): for range-for
  const T* end() const { return first_ + count_; }  // NOLINT(readability-identifier-naming)

 private:
  static constexpr size_t kSize = sizeof(T);  // NOLINT(bugprone-sizeof-expression): handles are pointers

  const T* first_;
  uint32_t count_;
};

template <typename T>
bool CanRead(const T* pointer) {
  return Elements(pointer, 1).Count() != 0;
}

}  // namespace interlock::recording
