#pragma once

#include "common/handle_win32.h"

namespace interlock::os {

// Calls one of the functions that fill a buffer with a path or a variable, and give its length. Empty if that fails.
template <typename Fill>
std::string TextFrom(Fill fill) {
  constexpr DWORD kLongest = 32768;
  std::wstring text(kLongest, L'\0');
  const DWORD length = fill(text.data(), kLongest);
  return length < kLongest ? Narrow({text.data(), length}) : "";
}

// The executable's for null.
inline std::string ModulePath(HMODULE module) {
  return TextFrom([module](wchar_t* path, DWORD size) { return GetModuleFileNameW(module, path, size); });
}

// Null for an address that is in no module.
inline HMODULE ModuleHolding(const void* address) {
  constexpr DWORD kFlags = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT;
  HMODULE module = nullptr;
  return GetModuleHandleExW(kFlags, static_cast<LPCWSTR>(address), &module) ? module : nullptr;
}

// STD_OUTPUT_HANDLE or STD_ERROR_HANDLE. Null if it leads nowhere, as in a GUI program.
HANDLE StandardStream(DWORD which);

}  // namespace interlock::os
