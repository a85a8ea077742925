#pragma once

#include <optional>

#include "addon/objects_win32.h"
#include "addon/transport.h"
#include "channel/pipe_win32.h"

namespace interlock {

// It reads its pipe through a completion routine, which runs when the thread that made it waits alertably.
class PipeConnection final : public Connection {
 public:
  // A process and a section that are not given are fetched when the greeting comes.
  explicit PipeConnection(Handle pipe, Handle process = Handle(), Handle section = Handle());
  PipeConnection(const PipeConnection&) = delete;
  PipeConnection& operator=(const PipeConnection&) = delete;
  ~PipeConnection() override;

  // Whether the process has been either admitted or turned away.
  bool HasGreeted() const { return memory_ != nullptr || !refusal_.empty(); }

  SharedMemory* Memory() override { return memory_; }
  std::string Refusal() const override { return refusal_; }
  bool HasEnded() const override { return ended_; }
  void WakeSlot(uint32_t slot) override;
  bool IsPaused() const override;
  void Kill() override;
  bool Read(uint64_t address, void* out, size_t size) const override;
  Examination Examine(const Offer& offer) override;
  bool Holds(uint64_t value, const SystemObject& object) const override;

 private:
  static void CALLBACK Received(DWORD error, DWORD size, OVERLAPPED* read);
  void Receive();
  void Greet(DWORD size);
  Handle Fetch(uint64_t value) const;

  const Handle pipe_;
  ULONG pid_ = 0;
  Process process_;
  Handle section_;
  SharedMemory* memory_ = nullptr;
  Handle slots_[kSlotCount];
  Handle ping_;
  std::string refusal_;
  bool ended_ = false;

  // The system writes to these two while `reading_`.
  OVERLAPPED read_{};
  Greeting message_{};
  bool reading_ = false;
};

}  // namespace interlock
