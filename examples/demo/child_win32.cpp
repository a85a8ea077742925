#include <process.h>

#include "child.h"

unsigned long ProcessId() { return static_cast<unsigned long>(_getpid()); }

FILE* StartChild(const std::string& command) { return _popen(command.c_str(), "r"); }

bool AwaitChild(FILE* child) { return _pclose(child) == 0; }
