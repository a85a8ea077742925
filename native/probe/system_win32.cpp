#include <windows.h>

#include <string>

#include "probe/system.h"

namespace interlock {

PFN_vkGetInstanceProcAddr OpenVulkan() {
  HMODULE library = LoadLibraryW(L"vulkan-1.dll");
  if (library == nullptr) return nullptr;
  return reinterpret_cast<PFN_vkGetInstanceProcAddr>(
      reinterpret_cast<void*>(GetProcAddress(library, "vkGetInstanceProcAddr")));
}

bool HasLoaded(std::string_view name) { return GetModuleHandleA(std::string(name).c_str()) != nullptr; }

// The loader goes by the token's integrity level, which is the last part of its label's SID.
bool IsElevated() {
  HANDLE token = nullptr;
  if (!OpenProcessToken(GetCurrentProcess(), TOKEN_QUERY, &token)) return false;
  struct {
    TOKEN_MANDATORY_LABEL label;
    BYTE sid[SECURITY_MAX_SID_SIZE];
  } integrity = {};
  DWORD size = 0;
  const BOOL known = GetTokenInformation(token, TokenIntegrityLevel, &integrity, sizeof(integrity), &size);
  CloseHandle(token);
  if (!known) return false;
  PSID sid = integrity.label.Label.Sid;
  return *GetSidSubAuthority(sid, *GetSidSubAuthorityCount(sid) - 1) >= SECURITY_MANDATORY_HIGH_RID;
}

}  // namespace interlock
