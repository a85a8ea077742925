// The checker's side of the operating system: connections, sleeping, and the handles of other processes.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "channel/layout.h"
#include "generated/vulkan.h"

namespace interlock {

// What an offerHandle note asks about: a handle of the process, or else a name.
struct Offer {
  HandleRole role;
  HandleKind kind;
  uint64_t value;
  std::u16string name;
  uint32_t ticket;

  bool IsNt() const { return kind == HANDLE_NT || kind == HANDLE_MEMORY_NT; }
  bool IsOfMemory() const { return kind == HANDLE_MEMORY_FD || kind == HANDLE_MEMORY_NT; }
};

// Stands for an object of the operating system, whatever handles it has.
class SystemObject {
 public:
  virtual ~SystemObject() = default;
  // True only if that is certain.
  virtual bool IsSameAs(const SystemObject& other) const = 0;
  // An order for looking objects up. Of two that may be the same, neither precedes the other.
  virtual bool Precedes(const SystemObject& other) const = 0;
  // What kind of object it is, in a user's words. Empty if the examination has told all that is known.
  virtual std::string Kind() const { return ""; }
  // Of a sync descriptor. True only if that is certain.
  virtual bool IsUnsignalled() const { return false; }
  // Closes the checker's own handle, if the object can be recognized without one.
  virtual void Unpin() {}
  // Whether the checker keeps the object alive.
  virtual bool IsPinned() const { return true; }
};

struct Examination {
  HandleState state = HANDLE_UNKNOWN;
  // What the object is, in a user's words.
  std::string type_name;
  // Null unless the handle is open.
  std::unique_ptr<SystemObject> object;
};

// One application process.
class Connection {
 public:
  virtual ~Connection() = default;

  // Null if the process was turned away, which Refusal then explains.
  virtual SharedMemory* Memory() = 0;
  virtual std::string Refusal() const = 0;
  // Whether the process had let go of the connection by the last Transport::Wait.
  virtual bool HasEnded() const = 0;
  // Whether it did so behind the layer's back, and ran on.
  virtual bool WasCutOff() const { return false; }
  // Wakes the thread that sleeps on the slot with this index.
  virtual void WakeSlot(uint32_t slot) = 0;
  // Whether a debugger or job control has stopped the process.
  virtual bool IsPaused() const = 0;
  virtual void Kill() = 0;
  // The pid through which the process's descendants can be ended, on the system's word and not its own. 0 if none.
  virtual uint32_t TreeRoot() const { return 0; }

  // Copies from the process's own memory. False if the system does not allow that, or the address is wrong.
  virtual bool Read(uint64_t /*address*/, void* /*out*/, size_t /*size*/) const { return false; }

  virtual Examination Examine(const Offer& offer) = 0;
  // Whether the process's handle `value` is, for certain, still a handle of `object`.
  virtual bool Holds(uint64_t value, const SystemObject& object) const = 0;
};

// A connection must not outlive its transport. The functions that make one throw std::runtime_error, for a user.
class Transport {
 public:
  virtual ~Transport() = default;

  // Accepts the processes of this user, at an address that `name` is part of.
  static std::unique_ptr<Transport> Listen(const std::string& name);
  // Serves the one process that started this one, with these arguments.
  static std::unique_ptr<Transport> AdoptParent(const std::vector<std::string>& arguments);

  // What goes into VK_INTERLOCK_CHANNEL.
  virtual std::string Address() const = 0;
  // 0 unless the transport was adopted.
  virtual uint32_t ParentId() const = 0;
  // Sleeps until a process arrives, ends or asks for attention, or the time is up. Gives those that arrived.
  virtual std::vector<std::unique_ptr<Connection>> Wait(uint32_t milliseconds) = 0;
};

}  // namespace interlock
