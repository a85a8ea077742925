// What the layer does with the application's file descriptors. Windows has none, and there each of these fails.
#pragma once

#include <cstdint>
#include <vector>

namespace interlock::os {

// -1 on failure.
int DuplicateDescriptor(int fd);
void CloseDescriptor(int fd);
bool AreOfOneFile(int first, int second);
// Moves the numbers that are not open out of `numbers`.
std::vector<int> TakeClosed(std::vector<int>& numbers);
// Closes `fd`, and in the same step gives its number to an empty file. Gives that file's identity, or 0 if the
// number has been left free.
uint64_t ReplaceWithPlaceholder(int fd);
bool IsPlaceholder(int fd, uint64_t identity);

}  // namespace interlock::os
