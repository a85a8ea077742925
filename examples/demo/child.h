// Starts a second process, and reads its standard output.
#pragma once

#include <cstdio>
#include <string>

unsigned long ProcessId();
FILE* StartChild(const std::string& command);
// Whether it ended with status 0.
bool AwaitChild(FILE* child);
