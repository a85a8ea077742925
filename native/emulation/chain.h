// A pNext chain to hand to the driver. The application's own may be read-only or in use on another thread, so each
// struct that changes is copied, and with it those ahead of it.
#pragma once

#include <array>
#include <forward_list>

#include "common/chain_search.h"

namespace interlock::emulation {

class Chain {
 public:
  explicit Chain(const void* head) { root_.pNext = static_cast<const VkBaseInStructure*>(head); }
  Chain(const Chain&) = delete;
  Chain& operator=(const Chain&) = delete;

  [[nodiscard]] const void* head() const { return root_.pNext; }

  void Remove(VkStructureType type);

  // A copy that may be changed, or null if the chain has no such struct.
  template <typename Struct>
  Struct* Edit(VkStructureType type) {
    VkBaseInStructure* before = OwnLinkBefore(type);
    return before == nullptr ? nullptr : reinterpret_cast<Struct*>(OwnNext(before));
  }

  // Like Edit, but puts a struct of zeros at the head if there is none.
  template <typename Struct>
  Struct& EditOrAdd(VkStructureType type) {
    static_assert(sizeof(Struct) <= sizeof(Copy));
    auto* found = Edit<Struct>(type);
    return found != nullptr ? *found : *reinterpret_cast<Struct*>(Add(type));
  }

 private:
  // Twice the largest struct that can extend a create, submit or present info.
  struct Copy {
    VkBaseInStructure base;
    std::array<char, 496> members;
  };

  VkBaseInStructure* OwnLinkBefore(VkStructureType type);
  VkBaseInStructure* OwnNext(VkBaseInStructure* link);
  VkBaseInStructure* Add(VkStructureType type);

  VkBaseInStructure root_{};
  std::forward_list<Copy> copies_;
};

// A struct that the caller of a query has chained for it to fill in.
template <typename Struct>
Struct* FindInOutput(void* chain, VkStructureType type) {
  return const_cast<Struct*>(FindInChain<Struct>(chain, type));  // NOLINT(cppcoreguidelines-pro-type-const-cast)
}

}  // namespace interlock::emulation
