#include "addon/ledger.h"

#include <algorithm>

namespace interlock {

HandleFacts Ledger::Examine(uint32_t process, Connection& connection, const Offer& offer) {
  Examination found = connection.Examine(offer);
  HandleFacts facts{found.state, std::move(found.type_name), 0, 0};
  if (found.object == nullptr) return facts;

  // An export that reuses a value shows that its last handle was closed. An import consumes a descriptor.
  if (offer.role == HANDLE_EXPORTED || offer.kind != HANDLE_NT) LetGo(process, offer.value);

  const auto enter = [&](bool held) {
    std::deque<Entry>& pool = pools_[offer.kind == HANDLE_SYNC_FD ? 1 : 0];
    if (pool.size() == kMaxEntries) MakeRoom(pool);
    facts.object = facts.export_number = ++last_number_;
    pool.push_back({last_number_, process, offer.value, held, std::move(found.object)});
    return facts;
  };
  if (offer.role == HANDLE_EXPORTED) return enter(true);
  for (std::deque<Entry>& pool : pools_) {
    for (Entry& entry : pool) {
      if (!entry.object->IsSameAs(*found.object)) continue;
      facts.object = std::max(facts.object, entry.number);
      // The driver may be about to open a handle of its own. With a closed export's value, that would pass for a leak.
      if (entry.process == process && entry.held) entry.held = connection.Holds(entry.value, *entry.object);
    }
  }
  // Who has to close a handle that another API has made is not known, so it is never a leak.
  return offer.role == HANDLE_DECLARED && facts.object == 0 ? enter(false) : facts;
}

// Handles that are still open go last, or a slow leak would never add up.
void Ledger::MakeRoom(std::deque<Entry>& pool) {
  const auto recent = pool.end() - kRecentEntries;
  const auto closed = std::find_if(pool.begin(), recent, [](const Entry& entry) { return !entry.held; });
  pool.erase(closed == recent ? pool.begin() : closed);
}

std::vector<uint32_t> Ledger::Unsignalled() {
  std::vector<uint32_t> numbers;
  for (Entry& entry : pools_[1]) {
    entry.signalled = entry.signalled || !entry.object->IsUnsignalled();
    if (!entry.signalled) numbers.push_back(entry.number);
  }
  return numbers;
}

void Ledger::Depart(uint32_t process) {
  for (std::deque<Entry>& pool : pools_) {
    for (Entry& entry : pool) entry.held = entry.held && entry.process != process;
  }
}

void Ledger::LetGo(uint32_t process, uint64_t value) {
  for (std::deque<Entry>& pool : pools_) {
    for (Entry& entry : pool) entry.held = entry.held && (entry.process != process || entry.value != value);
  }
}

std::vector<uint32_t> Ledger::Audit(uint32_t process, const Connection& connection) {
  std::vector<uint32_t> held;
  for (std::deque<Entry>& pool : pools_) {
    for (Entry& entry : pool) {
      if (entry.process != process || !entry.held) continue;
      entry.held = connection.Holds(entry.value, *entry.object);
      if (entry.held) held.push_back(entry.number);
    }
  }
  return held;
}

}  // namespace interlock
