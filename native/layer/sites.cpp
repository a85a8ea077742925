#include "layer/sites.h"

#include "generated/records.h"
#include "layer/neighbours.h"
#include "layer/session.h"

namespace interlock {
namespace {

constexpr size_t kMaxFrames = 32;

}  // namespace

uint32_t Sites::Walk(const void* caller, bool whole_stack) {
  struct Walker {
    Sites& sites;
    const void* caller;
    size_t limit;
    Stack stack;
  } walker{*this, caller, whole_stack ? kMaxFrames : 1, {}};
  os::WalkStack(
      [](const void* address, void* context) {
        auto& walk = *static_cast<Walker*>(context);
        // Our own frames come first, then those of whatever forwarded the call.
        if (address == walk.caller) walk.caller = nullptr;
        if (walk.caller != nullptr || (walk.stack.empty() && walk.sites.OfAddress(address) == kForwarder)) return true;
        walk.stack.push_back(address);
        return walk.stack.size() < walk.limit;
      },
      &walker);
  if (walker.stack.empty()) return 0;
  return walker.stack.size() == 1 ? OfAddress(walker.stack[0]) : Number(walker.stack);
}

uint32_t Sites::Number(const Stack& stack) {
  uint32_t number = 0;
  {
    const std::lock_guard<std::mutex> lock(mutex_);
    if (const auto known = numbers_.find(stack); known != numbers_.end()) return known->second;
    if (last_number_ + 1 == kForwarder) return 0;
    number = ++last_number_;
  }
  // Locating takes the dynamic linker's lock, under which another thread may be calling Vulkan: ours must be free.
  std::vector<os::CodePlace> places;
  places.reserve(stack.size());
  std::vector<StackFrame> frames;
  for (const void* address : stack) {
    const os::CodePlace& place = places.emplace_back(os::Locate(address));
    frames.push_back({place.module.c_str(), place.offset});
  }
  if (IsLoaderOrLayer(places[0].module)) {
    number = kForwarder;
  } else {
    session_.Send<record::callSite>(number, static_cast<uint32_t>(frames.size()), frames.data());
  }
  // Only now that its note is out may other threads use the number.
  const std::lock_guard<std::mutex> lock(mutex_);
  return numbers_.emplace(stack, number).first->second;
}

}  // namespace interlock
