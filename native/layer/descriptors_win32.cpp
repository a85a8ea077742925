#include "layer/descriptors.h"

namespace interlock::os {

int DuplicateDescriptor(int /*fd*/) { return -1; }

void CloseDescriptor(int /*fd*/) {}

bool AreOfOneFile(int /*first*/, int /*second*/) { return false; }

std::vector<int> TakeClosed(std::vector<int>& /*numbers*/) { return {}; }

uint64_t ReplaceWithPlaceholder(int /*fd*/) { return 0; }

bool IsPlaceholder(int /*fd*/, uint64_t /*identity*/) { return false; }

}  // namespace interlock::os
