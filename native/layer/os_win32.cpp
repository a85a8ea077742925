#include "layer/os_win32.h"

#include <algorithm>
#include <cstdio>

#include "layer/os.h"

namespace interlock::os {
namespace {

void (*exit_handler)() = nullptr;
// The thread that created the first instance.
HANDLE first_thread = nullptr;

// Ctrl-C ends a process through ExitProcess too. A DLL is not told the status, but the other threads have ended with
// it.
bool WasInterrupted() {
  DWORD status = 0;
  return GetExitCodeThread(first_thread, &status) && status == STATUS_CONTROL_C_EXIT;
}

void RunExitHandler() {
  if (exit_handler != nullptr && !WasInterrupted()) exit_handler();
}

// The names of the key's values are paths, and a value other than 0 turns its file off.
void AddRegisteredSettings(HKEY hive, std::vector<std::string>& paths) {
  HKEY key = nullptr;
  if (RegOpenKeyExW(hive, LR"(SOFTWARE\Khronos\Vulkan\Settings)", 0, KEY_QUERY_VALUE, &key) != ERROR_SUCCESS) return;
  LSTATUS status = ERROR_SUCCESS;
  for (DWORD index = 0; status == ERROR_SUCCESS || status == ERROR_MORE_DATA; ++index) {
    DWORD type = 0;
    DWORD off = 0;
    DWORD off_size = sizeof off;
    std::string path = TextFrom([&](wchar_t* name, DWORD length) {
      status = RegEnumValueW(key, index, name, &length, nullptr, &type, reinterpret_cast<BYTE*>(&off), &off_size);
      return status == ERROR_SUCCESS ? length : 0;
    });
    if (!path.empty() && type == REG_DWORD && off == 0) paths.push_back(std::move(path));
  }
  RegCloseKey(key);
}

}  // namespace

uint32_t ProcessId() { return GetCurrentProcessId(); }

uint32_t ThreadId() { return GetCurrentThreadId(); }

std::string ExecutablePath() { return ModulePath(nullptr); }

std::string WorkingDirectory() {
  return TextFrom([](wchar_t* path, DWORD size) { return GetCurrentDirectoryW(size, path); });
}

std::string CommandLine(size_t limit) { return Narrow(GetCommandLineW()).substr(0, limit); }

std::vector<std::string> Environment() {
  std::vector<std::string> variables;
  wchar_t* block = GetEnvironmentStringsW();
  if (block == nullptr) return variables;
  for (const wchar_t* entry = block; *entry != L'\0'; entry += std::wcslen(entry) + 1) {
    variables.push_back(Narrow(entry));
  }
  FreeEnvironmentStringsW(block);
  return variables;
}

std::string Variable(const char* name) {
  return TextFrom(
      [name](wchar_t* text, DWORD size) { return GetEnvironmentVariableW(Widen(name).c_str(), text, size); });
}

// An elevated process gets its environment from another elevated one, or from the system when it asks for consent.
bool DistrustsEnvironment() { return false; }

std::optional<std::string> ReadFile(const std::string& path, size_t limit) {
  constexpr DWORD kShareAll = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
  const Handle file(CreateFileW(Widen(path).c_str(), GENERIC_READ, kShareAll, nullptr, OPEN_EXISTING, 0, nullptr));
  LARGE_INTEGER size;
  if (!file || GetFileType(file.Get()) != FILE_TYPE_DISK || !GetFileSizeEx(file.Get(), &size)) return std::nullopt;
  std::string bytes(std::min(limit, static_cast<size_t>(size.QuadPart)), '\0');
  DWORD count = 0;
  if (!::ReadFile(file.Get(), bytes.data(), static_cast<DWORD>(bytes.size()), &count, nullptr)) return std::nullopt;
  bytes.resize(count);
  return bytes;
}

void* LoadSymbol(const std::string& library, const char* name) {
  HMODULE module = LoadLibraryW(Widen(library).c_str());
  return module != nullptr ? reinterpret_cast<void*>(GetProcAddress(module, name)) : nullptr;
}

std::vector<std::string> ConfiguratorSettingsPaths() {
  std::vector<std::string> paths;
  for (HKEY hive : {HKEY_LOCAL_MACHINE, HKEY_CURRENT_USER}) AddRegisteredSettings(hive, paths);
  return paths;
}

HANDLE StandardStream(DWORD which) {
  HANDLE stream = GetStdHandle(which);
  return stream != nullptr && stream != INVALID_HANDLE_VALUE && GetFileType(stream) != FILE_TYPE_UNKNOWN ? stream
                                                                                                         : nullptr;
}

bool HasConsole() { return StandardStream(STD_ERROR_HANDLE) != nullptr; }

void Print(const std::string& text) {
  PrintToDebugger(text);
  HANDLE stream = StandardStream(STD_ERROR_HANDLE);
  if (stream == nullptr) return;
  // A console would take bytes to be in its own code page.
  const std::wstring wide = Widen(text);
  DWORD count = 0;
  if (WriteConsoleW(stream, wide.data(), static_cast<DWORD>(wide.size()), &count, nullptr)) return;
  WriteFile(stream, text.data(), static_cast<DWORD>(text.size()), &count, nullptr);
}

void PrintToDebugger(const std::string& text) { OutputDebugStringW(Widen(text).c_str()); }

void BreakIntoDebugger() { DebugBreak(); }

void WatchProcess(void (*at_exit)(), void (* /*in_child*/)()) {
  HMODULE layer = nullptr;
  GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS,
                     reinterpret_cast<LPCWSTR>(&exit_handler), &layer);
  first_thread = Duplicate(GetCurrentProcess(), GetCurrentThread()).Release();
  exit_handler = at_exit;
}

// A C runtime that is a DLL flushes its streams when it is detached, which would be after the layer.
void ReplaceExitStatus(int status) {
  for (const wchar_t* runtime : {L"ucrtbase.dll", L"ucrtbased.dll", L"msvcrt.dll"}) {
    if (auto* flush = FindFunction<int(FILE*)>(runtime, "fflush")) flush(nullptr);
  }
  TerminateProcess(GetCurrentProcess(), static_cast<UINT>(status));
}

}  // namespace interlock::os

// By now the loader lock is held, and every other thread has been ended wherever it was. So the handler must not load
// anything, start anything, or wait without a limit for what another thread had.
extern "C" BOOL WINAPI DllMain(HINSTANCE /*layer*/, DWORD reason, void* /*reserved*/) {
  if (reason == DLL_PROCESS_DETACH) interlock::os::RunExitHandler();
  return TRUE;
}
