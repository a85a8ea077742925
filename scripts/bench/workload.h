// What the workloads have in common. They print what they measure as `name nanoseconds`.
#pragma once

#include <unistd.h>

#include <chrono>
#include <cstdint>
#include <cstdio>
#include <map>
#include <string>

namespace bench {

// CLOCK_MONOTONIC.
using Clock = std::chrono::steady_clock;

inline constexpr std::chrono::nanoseconds kFrame(1'000'000'000 / 240);

struct Options {
  std::map<std::string, uint64_t> values;
  uint64_t Get(const char* name, uint64_t fallback) const {
    return values.count(name) != 0 ? values.at(name) : fallback;
  }
};

inline void Print(const char* name, Clock::duration duration) {
  std::printf("%s %lld\n", name, static_cast<long long>(std::chrono::nanoseconds(duration).count()));
  std::fflush(stdout);
}

// Lets the benchmark look at the processes while they are alive.
inline void Hold() {
  std::printf("holding %d\n", getpid());
  std::fflush(stdout);
  std::getchar();
}

// These are in shared_memory.cpp.
void CommandFrames(const Options& options);
void Handover(const Options& options);
// In transfers.cpp.
void Transfers(const Options& options);

// This is in header.cpp.
void HeaderCalls(const Options& options);

}  // namespace bench
