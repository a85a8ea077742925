// Usage: vk-interlock-d3d12.exe PROGRAM [ARGUMENT...]
//
// Runs a program with the observer's DLL in it, and ends as it does. Node.js cannot start a process suspended.
#include <cstdio>
#include <cwchar>

#include "common/handle_win32.h"
#include "d3d12/inject.h"

namespace interlock::d3d12 {
namespace {

constexpr int kCannotRun = 2;

// All but the first word, which has no quote of its own.
std::wstring ArgumentsOf(const std::wstring& line) {
  const size_t end = line.rfind(L'"', 0) == 0 ? line.find(L'"', 1) : 0;
  const size_t start = line.find_first_not_of(L' ', line.find(L' ', end));
  return start == std::wstring::npos ? L"" : line.substr(start);
}

// The program gets Ctrl-C by itself, and decides what follows.
BOOL WINAPI Outlast(DWORD /*event*/) { return TRUE; }

// Whoever kills the launcher means the program. Its children are left alone, as they are without the launcher.
Handle NewJob() {
  Handle job(CreateJobObjectW(nullptr, nullptr));
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits{};
  limits.BasicLimitInformation.LimitFlags =
      JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE | JOB_OBJECT_LIMIT_BREAKAWAY_OK | JOB_OBJECT_LIMIT_SILENT_BREAKAWAY_OK;
  SetInformationJobObject(job.Get(), JobObjectExtendedLimitInformation, &limits, sizeof limits);
  return job;
}

int Launch() {
  std::wstring line = ArgumentsOf(GetCommandLineW());
  if (line.empty()) {
    std::fputs("This is a part of vk-interlock. Use: vk-interlock run --d3d12 -- PROGRAM\n", stderr);
    return kCannotRun;
  }
  SetConsoleCtrlHandler(Outlast, TRUE);
  STARTUPINFOW startup;
  GetStartupInfoW(&startup);
  startup.lpReserved = startup.lpTitle = nullptr;
  PROCESS_INFORMATION child;
  if (!CreateProcessW(nullptr, line.data(), nullptr, nullptr, TRUE, CREATE_SUSPENDED, nullptr, nullptr, &startup,
                      &child)) {
    const std::string problem = ErrorText(GetLastError());
    std::fprintf(stderr, "vk-interlock: Cannot run %s: %s.\n", Narrow(line).c_str(), problem.c_str());
    return kCannotRun;
  }
  const Handle job = NewJob();
  AssignProcessToJobObject(job.Get(), child.hProcess);
  Inject(child);
  ResumeThread(child.hThread);
  WaitForSingleObject(child.hProcess, INFINITE);
  DWORD status = kCannotRun;
  GetExitCodeProcess(child.hProcess, &status);
  return static_cast<int>(status);
}

}  // namespace
}  // namespace interlock::d3d12

int main() { return interlock::d3d12::Launch(); }
