// Both ends of the control connection within one process. They share one mapping, as ThreadSanitizer tells memory by
// its address. They only ever nap, so they add no ordering that could hide a race in the channel.
#pragma once

#include <utility>

#include "addon/transport.h"
#include "channel/link.h"
#include "channel/system.h"

namespace interlock {

struct Wire {
  SharedMemory memory{};
  // Stands for the closing of the socket, which does come after all that the process has published.
  std::atomic<bool> ended{false};
};

class LoopbackLink final : public Link {
 public:
  explicit LoopbackLink(Wire& wire) : wire_(wire) {}

  SharedMemory& Memory() override { return wire_.memory; }
  bool IsOpen() override { return true; }
  void Wake() override {}
  void SleepOn(uint32_t /*slot*/, uint32_t /*milliseconds*/) override { Nap(); }
  uint32_t Offer(HandleKind /*kind*/, uint64_t /*value*/) override { return kNoTicket; }
  int Finish(uint32_t /*milliseconds*/) override { return 0; }
  void HangUp() override { wire_.ended.store(true, std::memory_order_release); }

 private:
  Wire& wire_;
};

class LoopbackConnection final : public Connection {
 public:
  explicit LoopbackConnection(Wire& wire) : wire_(wire) {}

  SharedMemory* Memory() override { return &wire_.memory; }
  std::string Refusal() const override { return ""; }
  bool HasEnded() const override { return wire_.ended.load(std::memory_order_acquire); }
  void WakeSlot(uint32_t /*slot*/) override {}
  bool IsPaused() const override { return false; }
  void Kill() override {}
  Examination Examine(const Offer& /*offer*/) override { return {}; }
  bool Holds(uint64_t /*value*/, const SystemObject& /*object*/) const override { return false; }

 private:
  Wire& wire_;
};

class LoopbackTransport final : public Transport {
 public:
  void Add(Wire& wire) { arriving_.push_back(std::make_unique<LoopbackConnection>(wire)); }

  std::string Address() const override { return ""; }
  uint32_t ParentId() const override { return 0; }
  std::vector<std::unique_ptr<Connection>> Wait(uint32_t milliseconds) override {
    if (milliseconds > 0) Nap();
    return std::exchange(arriving_, {});
  }

 private:
  std::vector<std::unique_ptr<Connection>> arriving_;
};

}  // namespace interlock
