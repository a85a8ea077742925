#include "addon/wait_reader.h"

#include <optional>

namespace interlock {
namespace {

constexpr uint32_t kMaxElements = 256;

std::optional<WaitArrays> ReadArrays(const OpenWait& wait, const Connection& connection) {
  const uint32_t count = wait.count.load(std::memory_order_relaxed);
  if (count == 0 || count > kMaxElements) return std::nullopt;
  const auto read = [&](uint64_t address, std::vector<uint64_t>& out) {
    out.resize(count);
    return connection.Read(address, out.data(), count * sizeof(uint64_t));
  };
  WaitArrays arrays;
  arrays.thread = wait.thread.load(std::memory_order_relaxed);
  const uint64_t values = wait.values.load(std::memory_order_relaxed);
  if (!read(wait.handles.load(std::memory_order_relaxed), arrays.handles)) return std::nullopt;
  return values == 0 || read(values, arrays.values) ? std::optional(std::move(arrays)) : std::nullopt;
}

}  // namespace

std::vector<WaitArrays> WaitReader::Changes(const SharedMemory& memory, const Connection& connection) {
  std::vector<WaitArrays> changes;
  for (uint32_t i = 0; i < kOpenWaitCount; ++i) {
    const OpenWait& wait = memory.waits[i];
    Seen& seen = seen_[i];
    const uint32_t sequence = wait.sequence.load(std::memory_order_acquire);
    if (sequence != seen.sequence || sequence % 2 == 0) {
      seen = {sequence, {}};
      continue;
    }
    std::optional<WaitArrays> arrays = ReadArrays(wait, connection);
    // Once the wait has returned, the arrays are the program's again.
    if (!arrays || wait.sequence.load(std::memory_order_seq_cst) != sequence) continue;
    if (arrays->handles == seen.arrays.handles && arrays->values == seen.arrays.values) continue;
    seen.arrays = *arrays;
    changes.push_back(std::move(*arrays));
  }
  return changes;
}

}  // namespace interlock
