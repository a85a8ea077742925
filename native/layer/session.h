// This process's connection to a checker. It begins with the first instance, and lasts as long as the process.
#pragma once

#include <memory>

#include "channel/writer.h"
#include "layer/kept_descriptors.h"
#include "layer/offers.h"
#include "layer/os.h"
#include "layer/sites.h"

namespace interlock {

struct ThreadState {
  uint32_t id;
  // Set while the thread is inside one of the application's callbacks.
  bool delivering;
  // Deferred mode: the audience that the checker was last told of, and for each audience the count last seen.
  uint32_t audience;
  uint32_t late_messages[8];
  // Set while it is inside an observed call of Direct3D 12.
  bool in_other_api;
};

// It has no destructor, so that it can be used while the thread or the process ends.
inline thread_local ThreadState thread_state;

inline ThreadState& ThisThread() {
  ThreadState& state = thread_state;
  if (state.id == 0) state.id = os::ThreadId();
  return state;
}

class Session {
 public:
  // Connects to a checker, or starts one, the first time. Null if that failed, which has then been said.
  static Session* Open();
  // Null if there is none yet.
  static Session* Current();

  // Whether a call that is about to be made will be checked.
  bool Checks() {
    if (!writer_.IsClosed()) return true;
    if (inherited_.load(std::memory_order_relaxed)) SayInherited();
    return false;
  }

  Writer& Channel() { return writer_; }
  Sites& CallSites() { return sites_; }
  KeptDescriptors& Kept() { return kept_; }
  OpenWait& WaitEntry(uint32_t index) { return memory_.waits[index % kOpenWaitCount]; }
  uint32_t Policy() const { return memory_.policy.load(std::memory_order_relaxed); }
  bool IsJudged(uint16_t record) const { return memory_.unjudged[record].load(std::memory_order_relaxed) == 0; }
  bool HasPendingDescriptors() const { return memory_.descriptors_pending.load(std::memory_order_relaxed) != 0; }
  uint32_t LateMessages() const { return memory_.late_messages.load(std::memory_order_relaxed); }
  bool SiteBlocks(uint32_t site, uint16_t record) const {
    return memory_.blocking_sites[SiteIndex(site, record)].load(std::memory_order_relaxed) != 0;
  }
  // Adds to the time that auto mode has cost the application.
  void CountWait(uint64_t nanoseconds) { waited_.fetch_add(nanoseconds, std::memory_order_relaxed); }
  // Whether the policy is not known until the checker has read the settings.
  bool AwaitsPolicy() const { return awaits_policy_; }

  template <typename Note, typename... Values>
  void Send(Values... arguments) {
    SendWithDetail<Note>(0, arguments...);
  }

  template <typename Note, typename... Values>
  void SendWithDetail(uint32_t detail, Values... arguments) {
    Encoder record;
    Note::Arguments(record, arguments...);
    writer_.Publish(record, {0, Note::kId, 0, 0, 0, ThisThread().id, 0, 0, detail});
  }

  // Has the checker poll the exported sync descriptors now, before the work behind them has had time to finish.
  void PollDescriptors();

  // Has the checker examine a handle or a name. The record that follows must wait if Offers::TakeDemand says so.
  void Offer(HandleRole role, HandleKind kind, uint64_t value, LPCWSTR name) { offers_.Make(role, kind, value, name); }

 private:
  Session(std::unique_ptr<Link> link, bool own_checker);

  static Session* Begin();
  static void AtExit();
  static void InChild();
  // Gives the exit status of the process's own checker, or 0 if it has none.
  int End();
  void SayInherited();

  const std::unique_ptr<Link> link_;
  SharedMemory& memory_;
  const bool own_checker_;
  bool awaits_policy_ = false;
  // Set in the child of a fork, until it has been told that the session is not its own.
  std::atomic<bool> inherited_{false};
  const uint64_t began_ = Now();
  std::atomic<uint64_t> waited_{0};
  Writer writer_;
  Sites sites_{*this};
  KeptDescriptors kept_{*this};
  Offers offers_{*this, *link_};
};

}  // namespace interlock
