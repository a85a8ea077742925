#include <windows.h>
// shellapi.h needs windows.h first.
#include <shellapi.h>

#include <chrono>
#include <cstdlib>
#include <filesystem>
#include <thread>

#include "event.h"
#include "os.h"

namespace interlock::script::os {
namespace {

// The statuses that a POSIX shell shows for SIGKILL and SIGALRM, so that tests read the same on both systems.
constexpr UINT kKilledStatus = 137;
constexpr UINT kTimedOutStatus = 142;

constexpr const wchar_t* kFirstProcess = L"SCRIPT_FIRST_PROCESS";

HANDLE event_file = GetStdHandle(STD_OUTPUT_HANDLE);

void Check(bool succeeded, const char* what) {
  if (!succeeded) Fail(std::string(what) + ": error " + std::to_string(GetLastError()));
}

HANDLE Native(Handle handle) { return reinterpret_cast<HANDLE>(handle); }

Handle FromNative(HANDLE handle) { return reinterpret_cast<Handle>(handle); }

std::wstring Widen(const std::string& text) { return std::filesystem::u8path(text).wstring(); }

std::wstring ExecutablePath() {
  std::wstring path(32768, L'\0');
  path.resize(GetModuleFileNameW(nullptr, path.data(), static_cast<DWORD>(path.size())));
  return path;
}

Handle DuplicateFrom(HANDLE process, Handle handle, DWORD options) {
  HANDLE copy = nullptr;
  Check(DuplicateHandle(process, Native(handle), GetCurrentProcess(), &copy, 0, FALSE, DUPLICATE_SAME_ACCESS | options),
        "DuplicateHandle");
  return FromNative(copy);
}

// Tests tell findings apart by process id, which Windows gives out again once a process has no handle left. So the
// first script of a run is given one to each of its descendants.
void ReserveId(HANDLE process) {
  const wchar_t* first = _wgetenv(kFirstProcess);
  HANDLE keeper = OpenProcess(PROCESS_DUP_HANDLE, FALSE, first ? std::wcstoul(first, nullptr, 10) : ProcessId());
  if (keeper == nullptr) return;
  HANDLE kept = nullptr;
  DuplicateHandle(GetCurrentProcess(), process, keeper, &kept, SYNCHRONIZE, FALSE, 0);
  CloseHandle(keeper);
}

}  // namespace

std::vector<std::string> StartUp(int, char**) {
  SetUnhandledExceptionFilter([](EXCEPTION_POINTERS*) -> LONG { return EXCEPTION_EXECUTE_HANDLER; });
  if (_wgetenv(kFirstProcess) == nullptr) SetEnvironmentVariableW(kFirstProcess, std::to_wstring(ProcessId()).c_str());
  int count = 0;
  wchar_t** words = CommandLineToArgvW(GetCommandLineW(), &count);
  std::vector<std::string> arguments;
  for (int i = 0; i < count; ++i) arguments.push_back(std::filesystem::path(words[i]).u8string());
  LocalFree(words);
  return arguments;
}

void OpenEventFile(const std::string& path) {
  HANDLE file = CreateFileW(Widen(path).c_str(), FILE_APPEND_DATA, FILE_SHARE_READ | FILE_SHARE_WRITE, nullptr,
                            OPEN_ALWAYS, FILE_ATTRIBUTE_NORMAL, nullptr);
  Check(file != INVALID_HANDLE_VALUE, path.c_str());
  event_file = file;
}

void AppendEvent(const std::string& line) {
  DWORD written = 0;
  // Under Wine, two appends at once can land in the same place.
  static HANDLE turn = CreateMutexW(nullptr, FALSE, L"vk-script events");
  WaitForSingleObject(turn, INFINITE);
  if (!WriteFile(event_file, line.data(), static_cast<DWORD>(line.size()), &written, nullptr)) std::abort();
  ReleaseMutex(turn);
}

uint32_t ProcessId() { return GetCurrentProcessId(); }

uint32_t ThreadId() { return GetCurrentThreadId(); }

void LimitLifetime(uint64_t seconds) {
  std::thread([seconds] {
    std::this_thread::sleep_for(std::chrono::seconds(seconds));
    TerminateProcess(GetCurrentProcess(), kTimedOutStatus);
  }).detach();
}

// _Exit() would still tell each DLL.
void Quit(int status) {
  TerminateProcess(GetCurrentProcess(), status);
  std::abort();
}

void KillSelf() { Quit(kKilledStatus); }

uint64_t Fork() { Fail("Windows has no fork: use spawn"); }

uint64_t Spawn(const std::vector<std::string>& arguments) {
  // The arguments are file names and numbers, so none holds a quote or ends in a backslash.
  std::wstring command = L'"' + ExecutablePath() + L'"';
  for (const std::string& argument : arguments) command += L" \"" + Widen(argument) + L'"';
  STARTUPINFOW startup{};
  startup.cb = sizeof startup;
  PROCESS_INFORMATION child{};
  Check(CreateProcessW(nullptr, command.data(), nullptr, nullptr, TRUE, 0, nullptr, nullptr, &startup, &child),
        "CreateProcessW");
  CloseHandle(child.hThread);
  ReserveId(child.hProcess);
  return FromNative(child.hProcess);
}

void Exec(const std::vector<std::string>&) { Fail("Windows has no exec: use spawn"); }

uint64_t WaitForProcess(uint64_t process) {
  DWORD status = 0;
  WaitForSingleObject(Native(process), INFINITE);
  Check(GetExitCodeProcess(Native(process), &status), "GetExitCodeProcess");
  return status;
}

std::pair<Handle, Handle> OpenPipe() {
  SECURITY_ATTRIBUTES inherited{sizeof inherited, nullptr, TRUE};
  HANDLE reading = nullptr;
  HANDLE writing = nullptr;
  Check(CreatePipe(&reading, &writing, &inherited, 0), "CreatePipe");
  return {FromNative(reading), FromNative(writing)};
}

void Send(Handle pipe, uint64_t value) {
  DWORD size = 0;
  Check(WriteFile(Native(pipe), &value, sizeof value, &size, nullptr), "WriteFile");
}

uint64_t Receive(Handle pipe) {
  uint64_t value = 0;
  DWORD size = 0;
  Check(ReadFile(Native(pipe), &value, sizeof value, &size, nullptr) && size == sizeof value, "ReadFile");
  return value;
}

void SendHandle(Handle pipe, Handle handle) {
  Send(pipe, ProcessId());
  Send(pipe, Duplicate(handle));
}

Handle ReceiveHandle(Handle pipe) {
  HANDLE sender = OpenProcess(PROCESS_DUP_HANDLE, FALSE, static_cast<DWORD>(Receive(pipe)));
  Check(sender != nullptr, "OpenProcess");
  const Handle received = DuplicateFrom(sender, Receive(pipe), DUPLICATE_CLOSE_SOURCE);
  CloseHandle(sender);
  return received;
}

Handle Duplicate(Handle handle) { return DuplicateFrom(GetCurrentProcess(), handle, 0); }

void DuplicateOnto(Handle handle, Handle target) {
  // A handle's value cannot be chosen, but free values are handed out again: duplicate until this one comes.
  constexpr size_t kMaxAttempts = 4096;
  Close(target);
  std::vector<Handle> others;
  for (Handle copy = Duplicate(handle); copy != target; copy = Duplicate(handle)) {
    others.push_back(copy);
    if (others.size() == kMaxAttempts) Fail("the handle's value was not handed out again");
  }
  for (const Handle other : others) Close(other);
}

void Inherit(Handle handle) {
  Check(SetHandleInformation(Native(handle), HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT), "SetHandleInformation");
}

void Close(Handle handle) { Check(CloseHandle(Native(handle)), "CloseHandle"); }

void CloseNtHandle(Handle handle) { Close(handle); }

void InheritNtHandle(Handle handle) { Inherit(handle); }

uint64_t Poll(Handle handle, uint64_t milliseconds) {
  return WaitForSingleObject(reinterpret_cast<HANDLE>(handle), static_cast<DWORD>(milliseconds)) == WAIT_OBJECT_0;
}

Handle NewEvent() { return FromNative(CreateEventW(nullptr, FALSE, FALSE, nullptr)); }

Handle OpenFile() {
  HANDLE file = CreateFileW(ExecutablePath().c_str(), GENERIC_READ, FILE_SHARE_READ, nullptr, OPEN_EXISTING,
                            FILE_ATTRIBUTE_NORMAL, nullptr);
  Check(file != INVALID_HANDLE_VALUE, "CreateFileW");
  return FromNative(file);
}

void* AllocateBeforeGuardPage(size_t size) {
  SYSTEM_INFO system{};
  GetSystemInfo(&system);
  const size_t page = system.dwPageSize;
  void* pages = VirtualAlloc(nullptr, 2 * page, MEM_RESERVE, PAGE_NOACCESS);
  Check(pages && VirtualAlloc(pages, page, MEM_COMMIT, PAGE_READWRITE), "VirtualAlloc");
  return static_cast<char*>(pages) + page - size;
}

}  // namespace interlock::script::os
