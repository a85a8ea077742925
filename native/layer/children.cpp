// VK_LAYER_INTERLOCK_children, the implicit layer that `run` switches on. It brings the checks into a child that has
// replaced VK_INSTANCE_LAYERS or VK_LAYER_PATH. Where the checks are in the chain anyway, they keep their place.
#include "common/usher.h"
#include "layer/entry.h"

namespace interlock {
namespace {

struct BringChecks {
  template <typename Info>
  static void Arrange(LayerChain<Info>& chain) {
    if (!chain.Has(kChecksModule)) chain.AddFirst(InterfaceOf(NegotiateChecks));
  }
  static PFN_vkVoidFunction Find(const char* /*name*/) { return nullptr; }
};

}  // namespace
}  // namespace interlock

INTERLOCK_EXPORT VkResult vkNegotiateInterlockChildren(VkNegotiateLayerInterface* answer) {
  return interlock::Usher<interlock::BringChecks>::Negotiate(answer);
}
