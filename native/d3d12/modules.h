// Redirects the calls that one module makes to another, by changing their tables and none of their code.
#pragma once

#include <windows.h>

namespace interlock::d3d12 {

// The caller holds the loader's lock.
void ForEachModule(void (*visit)(HMODULE module));

// Calls `visit` for each module that is loaded from now on, under the loader's lock. False if the system refuses.
bool FollowModules(void (*visit)(HMODULE module));

bool HasFileName(HMODULE module, const wchar_t* name);

// From now on, whoever asks `module` for this export gets `thunk`. False if the system refuses.
bool RedirectExport(HMODULE module, const void* original, const void* thunk);

// Hands each function that `module` has imported, also by delay-loading, to `replace`, which may give another.
bool RedirectImports(HMODULE module, void* (*replace)(void* function));

}  // namespace interlock::d3d12
