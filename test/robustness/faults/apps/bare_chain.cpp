// vk-bare-chain LAYER [EXTENSION…] [COMMAND…]: puts a layer above a chain that does nothing. For each command it prints
// whose pointer each lookup gives, first while the chain offers every command and then while it offers none.
#include "bare_chain.h"

#include <unistd.h>

#include <cstdio>
#include <initializer_list>

namespace {

bool offering = true;

void Nothing() {}

const char* Owner(PFN_vkVoidFunction pointer) {
  if (pointer == nullptr) return "none";
  return pointer == Nothing ? "next" : "layer";
}

}  // namespace

PFN_vkVoidFunction bare_chain::Offer(const char* /*name*/) { return offering ? Nothing : nullptr; }

int main(int argc, char** argv) {
  if (argc < 2) return 2;
  int first = 2;
  while (first < argc && std::strncmp(argv[first], "VK_", 3) == 0) ++first;
  bare_chain::Chain chain;
  if (const int status = chain.Open(argv[1], {argv + 2, argv + first}); status != 0) return status;

  std::printf("user %u\n", geteuid());
  for (const bool offered : {true, false}) {
    offering = offered;
    for (int i = first; i < argc; ++i) {
      std::printf("%s %s %s %s %s\n", offered ? "offered" : "lacking", argv[i],
                  Owner(chain.layer.pfnGetInstanceProcAddr(chain.instance, argv[i])),
                  Owner(chain.layer.pfnGetPhysicalDeviceProcAddr(chain.instance, argv[i])),
                  Owner(chain.layer.pfnGetDeviceProcAddr(chain.device, argv[i])));
    }
  }
  return 0;
}
