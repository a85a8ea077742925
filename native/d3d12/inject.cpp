#include "d3d12/inject.h"

#include <cstdio>

#include "common/handle_win32.h"
#include "layer/os_win32.h"

namespace interlock::d3d12 {
namespace {

std::wstring Beside(const wchar_t* file) {
  constexpr DWORD kFlags = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT;
  HMODULE self = nullptr;
  GetModuleHandleExW(kFlags, reinterpret_cast<LPCWSTR>(&Beside), &self);
  const std::wstring path = Widen(os::ModulePath(self));
  return path.substr(0, path.find_last_of(L'\\') + 1) + file;
}

bool Is32Bit(HANDLE process) {
  BOOL emulated = FALSE;
  return IsWow64Process(process, &emulated) && emulated;
}

bool IsInAppContainer(HANDLE process) {
  HANDLE opened = nullptr;
  if (!OpenProcessToken(process, TOKEN_QUERY, &opened)) return false;
  const Handle token(opened);
  DWORD contained = 0;
  DWORD size = 0;
  return GetTokenInformation(token.Get(), TokenIsAppContainer, &contained, sizeof contained, &size) && contained != 0;
}

// Each of these policies is a word of flags, of which `mask` are those that forbid something.
bool HasPolicy(HANDLE process, PROCESS_MITIGATION_POLICY policy, DWORD mask) {
  DWORD flags = 0;
  return GetProcessMitigationPolicy(process, policy, &flags, sizeof flags) && (flags & mask) != 0;
}

// The call is queued to the first thread, which makes it once the program's own DLLs are ready. The system's DLLs have
// one address in all 64-bit processes. Gives the reason if it fails, and otherwise nothing.
std::string QueueLoading(const PROCESS_INFORMATION& child) {
  if (Is32Bit(child.hProcess)) return "it is a 32-bit program";
  if (IsInAppContainer(child.hProcess)) return "it runs in an AppContainer";
  if (HasPolicy(child.hProcess, ProcessSignaturePolicy, 3)) return "it loads only DLLs that Microsoft has signed";
  if (HasPolicy(child.hProcess, ProcessDynamicCodePolicy, 1)) return "it forbids changes to its code";
  const std::wstring path = Beside(L"vk-interlock-d3d12.dll");
  const size_t size = (path.size() + 1) * sizeof(wchar_t);
  const auto load = FindFunction<void NTAPI(ULONG_PTR)>(L"kernel32.dll", "LoadLibraryW");
  void* const place = VirtualAllocEx(child.hProcess, nullptr, size, MEM_COMMIT | MEM_RESERVE, PAGE_READWRITE);
  if (place != nullptr && WriteProcessMemory(child.hProcess, place, path.c_str(), size, nullptr) &&
      QueueUserAPC(load, child.hThread, reinterpret_cast<ULONG_PTR>(place)) != 0) {
    return "";
  }
  return "it is protected from other processes (" + ErrorText(GetLastError()) + ")";
}

}  // namespace

const Observer* LoadObserver() {
  const std::wstring path = Beside(L"VkLayer_interlock_validation.dll");
  HMODULE layer = LoadLibraryW(path.c_str());
  if (layer != nullptr) {
    auto* const find = reinterpret_cast<void*>(GetProcAddress(layer, kObserverExport));
    if (find != nullptr) return reinterpret_cast<const Observer* (*)()>(find)();
  }
  const std::string problem = ErrorText(GetLastError());
  std::fprintf(stderr, "vk-interlock: cannot load %s (%s). Direct3D 12 goes unobserved.\n", Narrow(path).c_str(),
               problem.c_str());
  return nullptr;
}

void Inject(const PROCESS_INFORMATION& child) {
  const std::string reason = QueueLoading(child);
  if (reason.empty()) return;
  const std::string program = os::TextFrom([&child](wchar_t* path, DWORD size) {
    return QueryFullProcessImageNameW(child.hProcess, 0, path, &size) ? size : 0;
  });
  if (const Observer* observer = LoadObserver()) observer->unobserved(program.c_str(), reason.c_str());
}

}  // namespace interlock::d3d12
