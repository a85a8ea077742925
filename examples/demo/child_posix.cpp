#include <unistd.h>

#include "child.h"

unsigned long ProcessId() { return static_cast<unsigned long>(getpid()); }

FILE* StartChild(const std::string& command) { return popen(command.c_str(), "r"); }

bool AwaitChild(FILE* child) { return pclose(child) == 0; }
