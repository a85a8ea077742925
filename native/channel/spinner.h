// Spins for a short while before a sleep, for as long as that pays.
#pragma once

#include <algorithm>
#include <atomic>

#include "channel/system.h"

namespace interlock {

// A round trip costs a tenth as much when neither side sleeps. The other side, or any other thread, may need this very
// core, so a spinner keeps offering it. A third party that takes the offer keeps the core for a whole time slice, which
// waking from a sleep would have cut short. So spinning rests whenever that has lately cost a twentieth of the time.
//
// Threads may race on the members, which are only a guess anyway.
class Spinner {
 public:
  // False if the condition has not come about within this many nanoseconds, or if spinning does not pay at present.
  template <typename Condition>
  bool Until(uint64_t nanoseconds, Condition condition) {
    uint64_t now = Now();
    if (now + kCredit < Get(repaid_)) return condition();
    for (const uint64_t deadline = now + nanoseconds; now < deadline; now = OfferCore()) {
      for (int tries = Get(shares_core_) ? 1 : kTriesBetweenOffers; tries > 0; --tries) {
        if (condition()) return true;
        Relax();
      }
    }
    return condition();
  }

 private:
  static constexpr int kTriesBetweenOffers = 256;
  // An offer that nobody takes is over sooner than this.
  static constexpr uint64_t kOfferTaken = 1'500;
  static constexpr uint64_t kTimeSlice = 700'000;
  static constexpr uint64_t kRepaymentFactor = 20;
  // A few lost slices are forgiven, and no rest is longer than this.
  static constexpr uint64_t kCredit = 250'000'000;

  template <typename T>
  static T Get(const std::atomic<T>& member) {
    return member.load(std::memory_order_relaxed);
  }
  template <typename T>
  static void Set(std::atomic<T>& member, T value) {
    if (Get(member) != value) member.store(value, std::memory_order_relaxed);
  }

  // Gives the time.
  uint64_t OfferCore() {
    const uint64_t before = Now();
    YieldCore();
    const uint64_t after = Now();
    Set(shares_core_, after - before > kOfferTaken);
    if (after - before > kTimeSlice) {
      const uint64_t repaid = std::max(Get(repaid_), after) + kRepaymentFactor * (after - before);
      Set(repaid_, std::min(repaid, after + 2 * kCredit));
    }
    return after;
  }

  // When the slices that were lost will have been made up for.
  std::atomic<uint64_t> repaid_{0};
  std::atomic<bool> shares_core_{false};
};

}  // namespace interlock
