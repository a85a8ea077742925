// The hook of every captured command, other than those that make or end an instance or a device.
#pragma once

#include "layer/call.h"
#include "layer/memory/facts.h"
#include "layer/transfer_facts.h"
#include "layer/wait_facts.h"

namespace interlock {

// Reports a call on a handle that is no object of ours. There is no driver to pass it to.
template <typename Command, typename... Values>
void ReportStray(const void* caller, Values... arguments) {
  Session* session = Session::Current();
  if (session == nullptr || session->Channel().IsClosed()) return;
  Call call(*session, AllCallbacks(), Command::kId, caller);
  Command::Arguments(call.Record(), arguments...);
  if (!call.Begin(true)) call.Skip();
}

// Whether the next record of an import or an export waits for the checker.
inline bool TransferWaits(const Call& call) { return Offers::TakeDemand() || call.Delivers(); }

template <typename Command, typename Pfn = typename Command::Pfn>
struct Hook;

template <typename Command, typename Result, typename Handle, typename... Values>
struct Hook<Command, Result (*)(Handle, Values...)> {
  using Around = Facts<typename Command::Canonical>;

  static Result Entry(Handle handle, Values... arguments) {
    const void* caller = INTERLOCK_RETURN_ADDRESS();
    auto* state = StateOf(handle);
    if (state == nullptr) {
      ReportStray<Command>(caller, handle, arguments...);
      return static_cast<Result>(VK_ERROR_VALIDATION_FAILED_EXT);
    }
    if (!state->IsChecked() || !Around::Concerns(*state, arguments...)) {
      return static_cast<Result>(Forward(*state, handle, arguments...));
    }

    Call call(*state->session, *state->callbacks, Command::kId, caller);
    Command::Arguments(call.Record(), handle, arguments...);
    const bool readable = !call.Record().Malformed();
    if (readable) Around::Before(*state, arguments...);
    const bool transfers = Around::Transfers(arguments...);
    if (call.Begin((transfers && TransferWaits(call)) ||
                   (readable && call.Delivers() && Around::IsJudged(arguments...))))
      return static_cast<Result>(VK_ERROR_VALIDATION_FAILED_EXT);

    Around::Commit(*state, arguments...);
    const auto driver = [state, handle](Values... given) { return Forward(*state, handle, given...); };
    const VkResult result = readable ? Around::Pass(*state, call.Site(), driver, arguments...) : driver(arguments...);
    if (result == VK_SUCCESS || result == VK_SUBOPTIMAL_KHR) {
      if (readable) Around::After(*state, arguments...);
      Command::Outputs(call.Record(), handle, arguments...);
    } else if (readable) {
      Around::Failed(*state, arguments...);
    }
    // The results of transfers are judged too, and so are those of submissions that did not succeed.
    const bool failed_submission = std::is_base_of_v<SubmissionFacts, Around> && result != VK_SUCCESS;
    call.End(result, (transfers && TransferWaits(call)) || (failed_submission && call.Delivers()));
    return static_cast<Result>(result);
  }

  static VkResult Forward(const Dispatch& state, Handle handle, Values... arguments) {
    const auto next = state.Next<Command>();
    // vkGetInstanceProcAddr hands out commands that only some of the instance's devices have.
    if (next == nullptr) return VK_ERROR_EXTENSION_NOT_PRESENT;
    if constexpr (std::is_void_v<Result>) {
      next(handle, arguments...);
      return VK_SUCCESS;
    } else {
      return next(handle, arguments...);
    }
  }
};

}  // namespace interlock
