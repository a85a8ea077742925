// The DLL that `run --d3d12` loads into every process. It hears of new devices and new children. DllMain only changes
// tables: it loads nothing, starts nothing and connects to nothing.
#include <map>

#include "common/handle_win32.h"
#include "d3d12/inject.h"
#include "d3d12/modules.h"
#include "d3d12/thunks.h"
#include "layer/os_win32.h"

namespace interlock::d3d12 {
namespace {

// Set under the loader's lock, and told at the next call that is free of it.
std::atomic<bool> missed_a_table{false};

// A child that was given an environment of its own has no checker to join, and gets none.
bool HasChecker() { return GetEnvironmentVariableW(L"VK_INTERLOCK_CHANNEL", nullptr, 0) > 1; }

const Observer* FindObserver() {
  const KeepLastError error;
  const Observer* observer = HasChecker() ? LoadObserver() : nullptr;
  if (observer != nullptr && missed_a_table.exchange(false)) {
    observer->unobserved(os::ModulePath(nullptr).c_str(), "the imports or exports of a module cannot be patched");
  }
  return observer;
}

HRESULT CreateDevice(CreateDeviceFunction* next, const void* caller, IUnknown* adapter, int level, const GUID& id,
                     void** out) {
  const Observer* observer = FindObserver();
  if (observer == nullptr) return next(adapter, level, id, out);
  return observer->create_device(next, caller, adapter, level, id, out);
}

HRESULT GetInterface(GetInterfaceFunction* next, const void* caller, const GUID& type, const GUID& id, void** out) {
  const Observer* observer = FindObserver();
  return observer != nullptr ? observer->get_interface(next, caller, type, id, out) : next(type, id, out);
}

// CreateProcess in either character set. `User` is the token that CreateProcessAsUser takes first.
template <typename Char, typename Startup, typename... User>
struct Spawn {
  using Function = BOOL(User..., const Char*, Char*, SECURITY_ATTRIBUTES*, SECURITY_ATTRIBUTES*, BOOL, DWORD, void*,
                        const Char*, Startup*, PROCESS_INFORMATION*);

  static BOOL Handle(Function* next, const void* /*caller*/, User... user, const Char* file, Char* line,
                     SECURITY_ATTRIBUTES* of_process, SECURITY_ATTRIBUTES* of_thread, BOOL inherits, DWORD flags,
                     void* environment, const Char* folder, Startup* startup, PROCESS_INFORMATION* child) {
    const BOOL made = next(user..., file, line, of_process, of_thread, inherits, flags | CREATE_SUSPENDED, environment,
                           folder, startup, child);
    if (!made) return made;
    const KeepLastError error;
    if (HasChecker()) Inject(*child);
    if ((flags & CREATE_SUSPENDED) == 0) ResumeThread(child->hThread);
    return made;
  }

  using Set = Thunks<Function, Handle>;
};

// The thunk of each function that is redirected. The loader's lock guards it, and it is never freed.
std::map<void*, void*>& thunks = *new std::map<void*, void*>;

void* Replace(void* function) {
  const auto found = thunks.find(function);
  return found != thunks.end() ? found->second : function;
}

void RedirectImportsOf(HMODULE module) {
  if (!RedirectImports(module, Replace)) missed_a_table = true;
}

// Gives the function, or null if the module lacks it.
template <typename Set>
void* Intercept(HMODULE module, const char* name) {
  auto* const original = reinterpret_cast<void*>(GetProcAddress(module, name));
  if (original == nullptr) return nullptr;
  void* const thunk = Set::For(original);
  if (thunk == nullptr) {
    missed_a_table = true;
    return nullptr;
  }
  thunks[original] = thunk;
  return original;
}

template <typename Set>
void InterceptExport(HMODULE module, const char* name) {
  void* const original = Intercept<Set>(module, name);
  if (original != nullptr && !RedirectExport(module, original, Replace(original))) missed_a_table = true;
}

// A process may have several modules of that name: the system's, and a wrapper beside the program. Each is pinned, so
// that the addresses of its functions never come to mean something else.
void Visit(HMODULE module) {
  if (HasFileName(module, L"d3d12.dll")) {
    HMODULE pinned = nullptr;
    GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS,
                       reinterpret_cast<LPCWSTR>(module), &pinned);
    InterceptExport<Thunks<CreateDeviceFunction, CreateDevice>>(module, "D3D12CreateDevice");
    InterceptExport<Thunks<GetInterfaceFunction, GetInterface>>(module, "D3D12GetInterface");
    // Modules that were loaded with it have their imports already.
    ForEachModule(RedirectImportsOf);
  }
  RedirectImportsOf(module);
}

// The functions of kernel32 and of the C runtimes all lead to these, through their imports.
void InterceptSpawning() {
  HMODULE base = GetModuleHandleW(L"kernelbase.dll");
  Intercept<Spawn<wchar_t, STARTUPINFOW>::Set>(base, "CreateProcessW");
  Intercept<Spawn<char, STARTUPINFOA>::Set>(base, "CreateProcessA");
  Intercept<Spawn<wchar_t, STARTUPINFOW, HANDLE>::Set>(base, "CreateProcessAsUserW");
  Intercept<Spawn<char, STARTUPINFOA, HANDLE>::Set>(base, "CreateProcessAsUserA");
}

}  // namespace
}  // namespace interlock::d3d12

extern "C" BOOL WINAPI DllMain(HINSTANCE self, DWORD reason, void* /*reserved*/) {
  using namespace interlock::d3d12;
  if (reason != DLL_PROCESS_ATTACH) return TRUE;
  GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS,
                     reinterpret_cast<LPCWSTR>(self), &self);
  InterceptSpawning();
  ForEachModule(Visit);
  if (!FollowModules(Visit)) missed_a_table = true;
  return TRUE;
}
