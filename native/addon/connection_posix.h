#pragma once

#include <map>

#include "addon/transport.h"
#include "channel/socket_posix.h"

namespace interlock {

class SocketConnection final : public Connection {
 public:
  // The connection is in `open` for as long as it lives.
  SocketConnection(Descriptor socket, pid_t pid, std::vector<SocketConnection*>& open);
  SocketConnection(const SocketConnection&) = delete;
  SocketConnection& operator=(const SocketConnection&) = delete;
  ~SocketConnection() override;

  int Socket() const { return socket_.Get(); }
  // Reads the packets that have arrived on the control connection.
  void Receive();
  // Turns the process away, and reads nothing that it has sent.
  void Refuse(std::string reason);
  // Whether the process has been either admitted or turned away.
  bool HasGreeted() const { return memory_ != nullptr || !refusal_.empty(); }

  SharedMemory* Memory() override { return memory_; }
  std::string Refusal() const override { return refusal_; }
  bool HasEnded() const override { return ended_; }
  bool WasCutOff() const override { return cut_off_; }
  void WakeSlot(uint32_t slot) override;
  bool IsPaused() const override;
  void Kill() override;
  uint32_t TreeRoot() const override { return ended_ ? 0 : static_cast<uint32_t>(pid_); }
  bool Read(uint64_t address, void* out, size_t size) const override;
  Examination Examine(const Offer& offer) override;
  bool Holds(uint64_t value, const SystemObject& object) const override;

 private:
  void Greet(const Hello& hello, const Descriptor& file);
  void End();
  void ReceiveOffers();

  const Descriptor socket_;
  Descriptor chute_;
  const pid_t pid_;
  std::vector<SocketConnection*>& open_;
  SharedMemory* memory_ = nullptr;
  std::string refusal_;
  ino_t memory_inode_ = 0;
  bool ended_ = false;
  bool cut_off_ = false;
  std::map<uint32_t, Descriptor> offered_;
};

}  // namespace interlock
