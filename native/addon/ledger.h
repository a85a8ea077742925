// Remembers exported objects, so that an import can be traced to its export and a forgotten handle can be found.
#pragma once

#include <list>
#include <map>

#include "addon/transport.h"

namespace interlock {

// The members of a handleFacts note. Each export gets a number, and an object is known by that of its latest export.
struct HandleFacts {
  HandleState state;
  std::string type_name;
  uint32_t object;
  uint32_t export_number;
};

class Ledger {
 public:
  HandleFacts Examine(uint32_t process, Connection& connection, const Offer& offer);
  // The numbers of the exports whose handles the process still holds.
  std::vector<uint32_t> Audit(uint32_t process, const Connection& connection);
  // The numbers of the exports whose sync descriptors are still unsignalled.
  std::vector<uint32_t> Unsignalled();

  // The handle that the process has just exported is one of `memory`.
  void Attribute(uint32_t process, uint64_t value, uint64_t memory);
  void Free(uint32_t process, const Connection& connection, uint64_t memory);

  // The process no longer has this handle.
  void LetGo(uint32_t process, uint64_t value);
  // The process has ended, and its handles with it. Their objects may still be imported.
  void Depart(uint32_t process);

 private:
  // Each entry keeps a handle open in the checker. Beyond the bound, the origin of an old one is forgotten.
  static constexpr size_t kMaxEntries = 384;
  // This many of the latest exports stay in any case, as they may be on their way to an importer.
  static constexpr size_t kRecentEntries = 96;
  // A handle in the checker keeps an allocation alive. Of those that their exporters have freed and closed, only this
  // many stay, again for importers that have yet to come.
  static constexpr size_t kMaxOrphans = 4;

  enum Pool : uint8_t { kOpaque, kSync, kMemory, kPoolCount };

  struct Entry;
  struct Precedes {
    bool operator()(const SystemObject* first, const SystemObject* second) const { return first->Precedes(*second); }
  };
  using Entries = std::list<Entry>;
  using Index = std::multimap<const SystemObject*, Entry*, Precedes>;

  struct Entry {
    uint32_t number;
    uint32_t process;
    uint64_t value;
    std::unique_ptr<SystemObject> object;
    Index::iterator place{};
    // It is in `held_`, until the process is known to have let go of this handle.
    bool held = false;
    bool signalled = false;
    // It is no export, but a descriptor whose import has failed.
    bool refused = false;
    // The VkDeviceMemory that it was exported from, and whether that is gone.
    uint64_t memory = 0;
    bool freed = false;
  };

  // Gives the new entry's number.
  uint32_t Enter(uint32_t process, const Offer& offer, std::unique_ptr<SystemObject> object);
  void MakeRoom(Entries& pool);
  void Erase(Entries& pool, Entries::iterator entry);
  // The number of the object's latest export, or 0.
  uint32_t Identify(uint32_t process, const Connection& connection, const SystemObject& object);
  // Lets go of a held entry, unless its process still has the handle.
  void Verify(const Entry& entry, const Connection& connection);
  void DropOrphans();

  // Sync descriptors come by the frame, and must not push out the opaque handles, which are made once and kept.
  Entries pools_[kPoolCount];
  Index by_object_;
  // By process and value.
  std::map<std::pair<uint32_t, uint64_t>, Entry*> held_;
  uint32_t last_number_ = 0;
};

}  // namespace interlock
