#include "d3d12/modules.h"

#include <psapi.h>

#include <cstdint>
#include <cstring>
#include <cwchar>
#include <vector>

#include "common/handle_win32.h"
#include "d3d12/thunks.h"
#include "layer/os_win32.h"

namespace interlock::d3d12 {
namespace {

// The start of LDR_DLL_LOADED_NOTIFICATION_DATA, which no header declares.
struct LoadedModule {
  ULONG flags;
  const void* full_name;
  const void* base_name;
  HMODULE base;
};

void CALLBACK OnLoaderEvent(ULONG reason, const LoadedModule* module, void* visit) {
  constexpr ULONG kLoaded = 1;
  const KeepLastError error;
  if (reason == kLoaded) reinterpret_cast<void (*)(HMODULE)>(visit)(module->base);
}

template <typename T>
T* At(HMODULE module, DWORD offset) {
  return reinterpret_cast<T*>(reinterpret_cast<BYTE*>(module) + offset);
}

const IMAGE_NT_HEADERS64& HeadersOf(HMODULE module) {
  return *At<IMAGE_NT_HEADERS64>(module, At<IMAGE_DOS_HEADER>(module, 0)->e_lfanew);
}

// Null if the module has none. A .NET assembly may have the headers of a 32-bit module.
template <typename T>
T* DirectoryOf(HMODULE module, DWORD index) {
  const auto& header = HeadersOf(module).OptionalHeader;
  if (header.Magic != IMAGE_NT_OPTIONAL_HDR64_MAGIC || index >= header.NumberOfRvaAndSizes) return nullptr;
  const DWORD offset = header.DataDirectory[index].VirtualAddress;
  return offset != 0 ? At<T>(module, offset) : nullptr;
}

// An export is a 32-bit offset from its module, so it leads to a jump that lies within that reach. Gives 0 for none.
DWORD PlaceJump(HMODULE module, const void* target) {
  constexpr uint64_t kGranularity = 0x10000;
#pragma pack(push, 1)
  const struct {
    BYTE jump_to_what_follows[6];
    const void* target;
  } code = {{0xFF, 0x25, 0, 0, 0, 0}, target};
#pragma pack(pop)
  const uint64_t end = (HeadersOf(module).OptionalHeader.SizeOfImage + kGranularity - 1) & ~(kGranularity - 1);
  for (uint64_t offset = end; offset < INT32_MAX; offset += kGranularity) {
    void* const place = At<void>(module, static_cast<DWORD>(offset));
    if (VirtualAlloc(place, sizeof code, MEM_COMMIT | MEM_RESERVE, PAGE_READWRITE) == nullptr) continue;
    std::memcpy(place, &code, sizeof code);
    DWORD before = 0;
    return VirtualProtect(place, sizeof code, PAGE_EXECUTE_READ, &before) ? static_cast<DWORD>(offset) : 0;
  }
  return 0;
}

bool RedirectAll(void** slot, void* (*replace)(void*)) {
  bool done = true;
  for (; *slot != nullptr; ++slot) {
    if (void* const other = replace(*slot); other != *slot) done = Overwrite(slot, other) && done;
  }
  return done;
}

}  // namespace

void ForEachModule(void (*visit)(HMODULE)) {
  std::vector<HMODULE> modules;
  for (DWORD size = 0; K32EnumProcessModules(GetCurrentProcess(), modules.data(),
                                             static_cast<DWORD>(modules.size() * sizeof(void*)), &size) &&
                       size / sizeof(void*) != modules.size();) {
    modules.resize(size / sizeof(void*));
  }
  for (HMODULE module : modules) visit(module);
}

bool FollowModules(void (*visit)(HMODULE)) {
  auto* const follow = FindFunction<LONG NTAPI(ULONG, decltype(&OnLoaderEvent), void*, void**)>(
      L"ntdll.dll", "LdrRegisterDllNotification");
  void* cookie = nullptr;
  return follow != nullptr && follow(0, OnLoaderEvent, reinterpret_cast<void*>(visit), &cookie) >= 0;
}

bool HasFileName(HMODULE module, const wchar_t* name) {
  const std::wstring path = Widen(os::ModulePath(module));
  return _wcsicmp(path.substr(path.find_last_of(L'\\') + 1).c_str(), name) == 0;
}

bool RedirectExport(HMODULE module, const void* original, const void* thunk) {
  const auto* exports = DirectoryOf<IMAGE_EXPORT_DIRECTORY>(module, IMAGE_DIRECTORY_ENTRY_EXPORT);
  auto* const offsets = At<DWORD>(module, exports->AddressOfFunctions);
  for (DWORD i = 0; i < exports->NumberOfFunctions; ++i) {
    if (At<void>(module, offsets[i]) != original) continue;
    const DWORD jump = PlaceJump(module, thunk);
    return jump != 0 && Overwrite(&offsets[i], jump);
  }
  // The module forwards the export to another.
  return false;
}

bool RedirectImports(HMODULE module, void* (*replace)(void*)) {
  bool done = true;
  for (const auto* each = DirectoryOf<IMAGE_IMPORT_DESCRIPTOR>(module, IMAGE_DIRECTORY_ENTRY_IMPORT);
       each != nullptr && each->Name != 0; ++each) {
    done = RedirectAll(At<void*>(module, each->FirstThunk), replace) && done;
  }
  for (const auto* each = DirectoryOf<IMAGE_DELAYLOAD_DESCRIPTOR>(module, IMAGE_DIRECTORY_ENTRY_DELAY_IMPORT);
       each != nullptr && each->DllNameRVA != 0 && each->Attributes.RvaBased != 0; ++each) {
    done = RedirectAll(At<void*>(module, each->ImportAddressTableRVA), replace) && done;
  }
  return done;
}

}  // namespace interlock::d3d12
