// Puts a handler in front of functions that are reached through a pointer: in a vtable, or in a module's imports.
//
// Each original function gets a thunk of its own, which knows what to chain to. So one handler serves the tables of
// several runtimes and wrappers at once, and keeps working in a copy that another tool makes of a table. Nothing is
// ever taken out again, as another tool may have chained to it.
#pragma once

#include <windows.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <utility>

#include "layer/os.h"

namespace interlock::d3d12 {

// `Handler` gets the original, the return address, and the arguments.
template <typename Function, auto Handler>
class Thunks;

template <typename Result, typename... Parameters, auto Handler>
class Thunks<Result(Parameters...), Handler> {
 public:
  // Null if every thunk is taken.
  static void* For(void* original) {
    for (size_t i = 0; i < kCount; ++i) {
      void* taken = nullptr;
      if (originals_[i].compare_exchange_strong(taken, original) || taken == original) return All()[i];
    }
    return nullptr;
  }

  static bool IsThunk(const void* function) {
    const auto all = All();
    return std::find(all.begin(), all.end(), function) != all.end();
  }

  static bool IsOriginal(const void* function) {
    return std::find(std::begin(originals_), std::end(originals_), function) != std::end(originals_);
  }

 private:
  static constexpr size_t kCount = 8;

  template <size_t Index>
  static Result Entry(Parameters... arguments) {
    auto* original = reinterpret_cast<Result (*)(Parameters...)>(originals_[Index].load(std::memory_order_acquire));
    return Handler(original, INTERLOCK_RETURN_ADDRESS(), arguments...);
  }

  template <size_t... Index>
  static std::array<void*, kCount> Entries(std::index_sequence<Index...> /*indices*/) {
    return {reinterpret_cast<void*>(&Entry<Index>)...};
  }
  static std::array<void*, kCount> All() { return Entries(std::make_index_sequence<kCount>()); }

  static inline std::atomic<void*> originals_[kCount] = {};
};

inline bool IsCode(const void* address) {
  constexpr DWORD kExecutable = PAGE_EXECUTE | PAGE_EXECUTE_READ | PAGE_EXECUTE_READWRITE | PAGE_EXECUTE_WRITECOPY;
  MEMORY_BASIC_INFORMATION region;
  return VirtualQuery(address, &region, sizeof region) != 0 && (region.Protect & kExecutable) != 0;
}

// Stores a word, at once, in memory that may be read-only. The callers keep each other out. False if it is refused.
template <typename Word>
bool Overwrite(Word* place, Word value) {
  // Other threads may be running code in the same page.
  const DWORD writable = IsCode(static_cast<void*>(place)) ? PAGE_EXECUTE_READWRITE : PAGE_READWRITE;
  DWORD before = 0;
  if (!VirtualProtect(static_cast<void*>(place), sizeof(Word), writable, &before)) return false;
  reinterpret_cast<std::atomic<Word>*>(place)->store(value, std::memory_order_release);
  VirtualProtect(static_cast<void*>(place), sizeof(Word), before, &before);
  return true;
}

// The program gets the error code that its own call has left, whatever the observer does before and after that.
class KeepLastError {
 public:
  KeepLastError() = default;
  KeepLastError(const KeepLastError&) = delete;
  KeepLastError& operator=(const KeepLastError&) = delete;
  ~KeepLastError() { SetLastError(error_); }

  template <typename Function>
  auto Around(Function call) {
    SetLastError(error_);
    const auto result = call();
    error_ = GetLastError();
    return result;
  }

 private:
  DWORD error_ = GetLastError();
};

}  // namespace interlock::d3d12
