#include "addon/ledger.h"

#include <algorithm>

namespace interlock {

HandleFacts Ledger::Examine(uint32_t process, Connection& connection, const Offer& offer) {
  Examination found = connection.Examine(offer);
  HandleFacts facts{found.state, std::move(found.type_name), 0, 0};
  if (found.object == nullptr) return facts;

  // An export that reuses a value shows that its last handle was closed. An import consumes a descriptor.
  const bool consumed = (offer.role == HANDLE_IMPORTED || offer.role == HANDLE_DECLARED) && !offer.IsNt();
  if (offer.role == HANDLE_EXPORTED || consumed) LetGo(process, offer.value);
  if (offer.role != HANDLE_EXPORTED) facts.object = Identify(process, connection, *found.object);
  if (offer.role == HANDLE_IMPORTED && facts.object == 0 && facts.type_name.empty())
    facts.type_name = found.object->Kind();
  const bool is_origin = offer.role == HANDLE_EXPORTED || (offer.role == HANDLE_DECLARED && facts.object == 0);
  if (!is_origin && offer.role != HANDLE_REFUSED) return facts;

  const Pool sync_pool = offer.kind == HANDLE_SYNC_FD ? kSync : kOpaque;
  std::deque<Entry>& pool = pools_[offer.IsOfMemory() ? kMemory : sync_pool];
  if (pool.size() == kMaxEntries) MakeRoom(pool);
  facts.export_number = ++last_number_;
  if (is_origin) facts.object = last_number_;
  if (offer.IsOfMemory()) found.object->Unpin();
  // Who has to close a handle that another API has made is not known, so it is never a leak.
  const bool held = offer.role != HANDLE_DECLARED;
  Entry& entry = pool.emplace_back(Entry{last_number_, process, offer.value, held, std::move(found.object)});
  entry.refused = entry.freed = offer.role == HANDLE_REFUSED;
  if (offer.IsOfMemory()) DropOrphans();
  return facts;
}

uint32_t Ledger::Identify(uint32_t process, const Connection& connection, const SystemObject& object) {
  uint32_t number = 0;
  for (std::deque<Entry>& pool : pools_) {
    for (Entry& entry : pool) {
      if (entry.refused || !entry.object->IsSameAs(object)) continue;
      number = std::max(number, entry.number);
      // The driver may be about to open a handle of its own. With a closed export's value, that would pass for a leak.
      if (entry.process == process && entry.held) entry.held = connection.Holds(entry.value, *entry.object);
    }
  }
  return number;
}

void Ledger::Attribute(uint32_t process, uint64_t value, uint64_t memory) {
  for (Entry& entry : pools_[kMemory]) {
    if (entry.process == process && entry.value == value && entry.held) entry.memory = memory;
  }
}

void Ledger::Free(uint32_t process, const Connection& connection, uint64_t memory) {
  for (Entry& entry : pools_[kMemory]) {
    if (entry.process != process || entry.memory != memory || entry.freed) continue;
    entry.freed = true;
    if (entry.held && entry.object->IsPinned()) entry.held = connection.Holds(entry.value, *entry.object);
  }
  DropOrphans();
}

void Ledger::DropOrphans() {
  std::deque<Entry>& pool = pools_[kMemory];
  const auto is_orphan = [](const Entry& entry) { return entry.freed && !entry.held && entry.object->IsPinned(); };
  for (auto count = static_cast<size_t>(std::count_if(pool.begin(), pool.end(), is_orphan)); count > kMaxOrphans;
       --count) {
    pool.erase(std::find_if(pool.begin(), pool.end(), is_orphan));
  }
}

// Handles that are still open go last, or a slow leak would never add up.
void Ledger::MakeRoom(std::deque<Entry>& pool) {
  const auto recent = pool.end() - kRecentEntries;
  const auto closed = std::find_if(pool.begin(), recent, [](const Entry& entry) { return !entry.held; });
  pool.erase(closed == recent ? pool.begin() : closed);
}

std::vector<uint32_t> Ledger::Unsignalled() {
  std::vector<uint32_t> numbers;
  for (Entry& entry : pools_[kSync]) {
    entry.signalled = entry.signalled || !entry.object->IsUnsignalled();
    if (!entry.signalled) numbers.push_back(entry.number);
  }
  return numbers;
}

void Ledger::Depart(uint32_t process) {
  for (std::deque<Entry>& pool : pools_) {
    for (Entry& entry : pool) {
      if (entry.process != process) continue;
      entry.held = false;
      entry.freed = true;
    }
  }
  DropOrphans();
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
