// What the observer's hooks have in common: patching a slot, and recording one call.
#pragma once

#include <optional>

#include "d3d12/com.h"
#include "d3d12/thunks.h"
#include "generated/records.h"
#include "layer/call.h"

namespace interlock::d3d12 {

inline uint64_t IdOf(const void* object) { return reinterpret_cast<uintptr_t>(object); }

// One call of Direct3D by the program. While it lasts, the thread's further calls are the runtime's, a wrapper's or our
// own, and pass unrecorded. No verdict skips the call or changes its result.
class Observation {
 public:
  explicit Observation(const void* caller) : caller_(caller), outermost_(!std::exchange(thread_.in_other_api, true)) {}
  Observation(const Observation&) = delete;
  Observation& operator=(const Observation&) = delete;
  ~Observation() {
    if (outermost_) thread_.in_other_api = false;
  }

  bool IsOutermost() const { return outermost_; }
  bool IsChecked() const { return outermost_ && Session::Current() != nullptr && Session::Current()->Checks(); }

  // Has the checker examine a handle or a name. The record that follows waits for that.
  void Offer(HandleRole role, HANDLE handle, LPCWSTR name = nullptr, HandleKind kind = HANDLE_NT) {
    if (!IsChecked() || (handle == nullptr && name == nullptr)) return;
    Session::Current()->Offer(role, kind, IdOf(handle), name);
    Wait();
  }
  void Wait() { waits_ = true; }

  template <typename Command, typename... Values>
  void Begin(Values... arguments) {
    if (!IsChecked()) return;
    call_.emplace(*Session::Current(), kNoCallbacks, Command::kId, caller_);
    Command::Arguments(call_->Record(), arguments...);
    call_->Begin(std::exchange(waits_, false), false);
  }

  template <typename Function>
  auto Forward(Function call) {
    return error_.Around(call);
  }

  HRESULT End(HRESULT result) {
    if (call_) call_->End(static_cast<VkResult>(result), std::exchange(waits_, false));
    return result;
  }

  HRESULT End(HRESULT result, uint64_t output) {
    if (call_) call_->Record().Scalars(&output, 1);
    return End(result);
  }

 private:
  // Vulkan's debug callbacks do not hear of Direct3D's calls.
  static inline const Callbacks& kNoCallbacks = *new Callbacks;

  KeepLastError error_;
  ThreadState& thread_ = ThisThread();
  const void* const caller_;
  const bool outermost_;
  bool waits_ = false;
  std::optional<Call> call_;
};

// Stands in the place of a record's output, which End gives.
inline uint64_t* Output() {
  static uint64_t place = 0;
  return &place;
}

struct ThunkSet {
  void* (*thunk_for)(void* original);
  bool (*is_thunk)(const void* function);
  bool (*is_original)(const void* function);
};

void PatchSlot(void** slot, const ThunkSet& thunks);

// Has `Handler` called in the place of a method, for every object that shares this one's vtable.
template <typename Method, auto Handler>
void Patch(void* object) {
  using Set = Thunks<typename Method::Function, Handler>;
  if (object != nullptr) PatchSlot(TableOf(object) + Method::kSlot, {Set::For, Set::IsThunk, Set::IsOriginal});
}

// Tells the checker that Direct3D 12 goes unobserved in a program.
void Unobserved(const char* program, const char* reason);

// Each takes an object that a call has just made, and gives the pointer that its calls will be recorded by. That is
// null if the object is of another type.
void* AdoptFence(void* object);
void* AdoptQueue(void* object);
void PatchNames(void* object);

}  // namespace interlock::d3d12
