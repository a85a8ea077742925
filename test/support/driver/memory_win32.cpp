#include "external_memory.h"

namespace test_driver {

bool HasDescriptors() { return false; }
int NewDescriptor(const Allocation& /*allocation*/) { return -1; }
std::optional<Allocation> ReadDescriptor(int /*fd*/) { return std::nullopt; }
int DuplicateDescriptor(int /*fd*/) { return -1; }
void CloseDescriptor(int /*fd*/) {}

}  // namespace test_driver
