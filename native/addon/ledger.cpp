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
  if (offer.role == HANDLE_IMPORTED && facts.object == 0 && facts.type_name.empty()) {
    facts.type_name = found.object->Kind();
  }
  const bool is_origin = offer.role == HANDLE_EXPORTED || (offer.role == HANDLE_DECLARED && facts.object == 0);
  if (!is_origin && offer.role != HANDLE_REFUSED) return facts;

  facts.export_number = Enter(process, offer, std::move(found.object));
  if (is_origin) facts.object = facts.export_number;
  return facts;
}

uint32_t Ledger::Enter(uint32_t process, const Offer& offer, std::unique_ptr<SystemObject> object) {
  const Pool sync_pool = offer.kind == HANDLE_SYNC_FD ? kSync : kOpaque;
  Entries& pool = pools_[offer.IsOfMemory() ? kMemory : sync_pool];
  if (pool.size() == kMaxEntries) MakeRoom(pool);
  if (offer.IsOfMemory()) object->Unpin();
  Entry& entry = pool.emplace_back(Entry{++last_number_, process, offer.value, std::move(object)});
  entry.place = by_object_.emplace(entry.object.get(), &entry);
  entry.refused = entry.freed = offer.role == HANDLE_REFUSED;
  // Who has to close a handle that another API has made is not known, so it is never a leak.
  if (offer.role != HANDLE_DECLARED) {
    LetGo(process, offer.value);
    entry.held = true;
    held_[{process, offer.value}] = &entry;
  }
  if (offer.IsOfMemory()) DropOrphans();
  return last_number_;
}

uint32_t Ledger::Identify(uint32_t process, const Connection& connection, const SystemObject& object) {
  uint32_t number = 0;
  const auto [first, end] = by_object_.equal_range(&object);
  // Equal keys stand in the order of their entry, so the first match from the end is the latest.
  for (auto each = end; each != first;) {
    Entry& entry = *(--each)->second;
    const bool is_own = entry.process == process && entry.held;
    if (entry.refused || (number != 0 && !is_own) || !entry.object->IsSameAs(object)) continue;
    number = std::max(number, entry.number);
    // The driver may be about to open a handle of its own. With a closed export's value, that would pass for a leak.
    if (is_own) Verify(entry, connection);
  }
  return number;
}

void Ledger::Verify(const Entry& entry, const Connection& connection) {
  if (!connection.Holds(entry.value, *entry.object)) LetGo(entry.process, entry.value);
}

void Ledger::LetGo(uint32_t process, uint64_t value) {
  if (const auto node = held_.extract({process, value})) node.mapped()->held = false;
}

void Ledger::Erase(Entries& pool, Entries::iterator entry) {
  if (entry->held) LetGo(entry->process, entry->value);
  by_object_.erase(entry->place);
  pool.erase(entry);
}

void Ledger::Attribute(uint32_t process, uint64_t value, uint64_t memory) {
  if (const auto found = held_.find({process, value}); found != held_.end()) found->second->memory = memory;
}

void Ledger::Free(uint32_t process, const Connection& connection, uint64_t memory) {
  for (Entry& entry : pools_[kMemory]) {
    if (entry.process != process || entry.memory != memory || entry.freed) continue;
    entry.freed = true;
    if (entry.held && entry.object->IsPinned()) Verify(entry, connection);
  }
  DropOrphans();
}

void Ledger::DropOrphans() {
  Entries& pool = pools_[kMemory];
  const auto is_orphan = [](const Entry& entry) { return entry.freed && !entry.held && entry.object->IsPinned(); };
  for (auto count = static_cast<size_t>(std::count_if(pool.begin(), pool.end(), is_orphan)); count > kMaxOrphans;
       --count) {
    Erase(pool, std::find_if(pool.begin(), pool.end(), is_orphan));
  }
}

// Handles that are still open go last, or a slow leak would never add up.
void Ledger::MakeRoom(Entries& pool) {
  auto entry = pool.begin();
  size_t old = kMaxEntries - kRecentEntries;
  for (; old > 0 && entry->held; --old) ++entry;
  Erase(pool, old == 0 ? pool.begin() : entry);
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
  for (Entries& pool : pools_) {
    for (Entry& entry : pool) {
      if (entry.process != process) continue;
      if (entry.held) LetGo(process, entry.value);
      entry.freed = true;
    }
  }
  DropOrphans();
}

std::vector<uint32_t> Ledger::Audit(uint32_t process, const Connection& connection) {
  std::vector<uint32_t> held;
  for (auto each = held_.lower_bound({process, 0}); each != held_.end() && each->first.first == process;) {
    const Entry& entry = *(each++)->second;
    Verify(entry, connection);
    if (entry.held) held.push_back(entry.number);
  }
  std::sort(held.begin(), held.end());
  return held;
}

}  // namespace interlock
