// Runs the process's one script.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace interlock::script {

// `arguments` is SCRIPT [EVENT-FILE]. A process that the script starts also gets the number of the subroutine that it
// is to run, and the offset and value of each variable that it takes over.
void RunScript(const std::vector<std::string>& arguments);

// Runs the block of the instruction before `subroutine`, on the calling thread.
void RunSubroutine(uint64_t subroutine);

}  // namespace interlock::script
