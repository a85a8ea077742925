#include "addon/objects_win32.h"

#include <winternl.h>

#include <optional>

namespace interlock {
namespace {

// The classes of NtQueryObject whose answers begin with a UNICODE_STRING.
enum class Fact : int { kPath = 1, kType = 2 };

// What an opaque handle is, is the driver's own business. So only what cannot be right counts as wrong.
constexpr std::pair<std::wstring_view, const char*> kWrongTypes[] = {
    {L"Desktop", "desktop"}, {L"Directory", "directory of objects"},
    {L"File", "file"},       {L"IoCompletion", "completion port"},
    {L"Job", "job"},         {L"Key", "registry key"},
    {L"Process", "process"}, {L"Thread", "thread"},
    {L"Token", "token"},     {L"WindowStation", "window station"},
};

std::optional<std::wstring> Query(const Handle& handle, Fact fact) {
  static auto* const query =
      FindFunction<NTSTATUS NTAPI(HANDLE, Fact, void*, ULONG, ULONG*)>(L"ntdll", "NtQueryObject");
  struct {
    UNICODE_STRING text;
    wchar_t rest[UNICODE_STRING_MAX_CHARS];
  } answer;
  if (query == nullptr || query(handle.Get(), fact, &answer, sizeof answer, nullptr) < 0) return std::nullopt;
  return answer.text.Length == 0 ? L"" : std::wstring(answer.text.Buffer, answer.text.Length / sizeof(wchar_t));
}

bool AreOfOneObject(const Handle& first, const Handle& second) {
  static auto* const compare = FindFunction<BOOL WINAPI(HANDLE, HANDLE)>(L"kernelbase", "CompareObjectHandles");
  return compare != nullptr && compare(first.Get(), second.Get());
}

// The application's handle that keeps a name from passing to another object.
struct Witness {
  Process process;
  uint64_t value;
  std::wstring type;
};

class NtObject final : public SystemObject {
 public:
  explicit NtObject(Handle unnamed) : handle_(std::move(unnamed)) {}
  NtObject(std::wstring path, std::optional<Witness> witness) : path_(std::move(path)), witness_(std::move(witness)) {}

  // `object` has been found just now.
  bool IsSameAs(const SystemObject& object) const override {
    const auto& other = static_cast<const NtObject&>(object);
    if (path_ != other.path_) return false;
    return path_.empty() ? AreOfOneObject(handle_, other.handle_) : StillHasItsName();
  }

  // Windows gives no order to objects that have no name.
  bool Precedes(const SystemObject& object) const override {
    return path_ < static_cast<const NtObject&>(object).path_;
  }

  bool IsPinned() const override { return path_.empty(); }

 private:
  bool StillHasItsName() const {
    if (!witness_) return false;
    const Handle handle = Duplicate(witness_->process->Get(), HandleOf(witness_->value));
    if (!handle || Query(handle, Fact::kType) != witness_->type || Query(handle, Fact::kPath) != path_)
      witness_.reset();
    return witness_.has_value();
  }

  const Handle handle_{};
  const std::wstring path_;
  mutable std::optional<Witness> witness_;
};

std::optional<DWORD> SessionOf(DWORD pid) {
  DWORD session = 0;
  return ProcessIdToSessionId(pid, &session) ? std::optional(session) : std::nullopt;
}

bool RemovePrefix(std::wstring_view& text, std::wstring_view prefix) {
  const bool found = text.substr(0, prefix.size()) == prefix;
  if (found) text.remove_prefix(prefix.size());
  return found;
}

// Where the name leads. Nothing unless it is sure to mean the same here as in `process`, which a name in a private
// namespace, or in another session's, is not.
std::optional<std::wstring> PathOf(const Process& process, std::wstring_view name) {
  const bool global = RemovePrefix(name, L"Global\\");
  if (!global) RemovePrefix(name, L"Local\\");
  const std::optional<DWORD> session = global ? 0 : SessionOf(GetProcessId(process->Get()));
  if (name.empty() || name.find(L'\\') != std::wstring_view::npos) return std::nullopt;
  if (!session || (!global && session != SessionOf(GetCurrentProcessId()))) return std::nullopt;
  return (*session == 0 ? L"" : L"\\Sessions\\" + std::to_wstring(*session)) + L"\\BaseNamedObjects\\" +
         std::wstring(name);
}

}  // namespace

Examination ExamineHandle(const Process& process, uint64_t value, std::optional<HandleKind> kind) {
  // INVALID_HANDLE_VALUE and the values near it would be taken for the process itself, its thread or their tokens.
  if (static_cast<int32_t>(value) < 0) return {HANDLE_MISSING, "", nullptr};
  Handle handle = Duplicate(process->Get(), HandleOf(value));
  if (!handle) {
    // A process that was killed during the call has lost all its handles, through no fault of the call.
    const bool closed =
        GetLastError() == ERROR_INVALID_HANDLE && WaitForSingleObject(process->Get(), 0) == WAIT_TIMEOUT;
    return {closed ? HANDLE_MISSING : HANDLE_UNKNOWN, "", nullptr};
  }
  const std::optional<std::wstring> type = Query(handle, Fact::kType);
  if (!type) return {};
  for (const auto& [wrong, words] : kWrongTypes) {
    if (type == wrong) return {HANDLE_WRONG_TYPE, words, nullptr};
  }
  if (kind == HANDLE_NT && type == L"DxgkSharedResource")
    return {HANDLE_WRONG_TYPE, "shared texture or buffer", nullptr};
  if (kind == HANDLE_MEMORY_NT && type == L"DxgkSharedSyncObject") return {HANDLE_WRONG_TYPE, "shared fence", nullptr};
  // Only now: asking for the path of a pipe can block.
  const std::optional<std::wstring> path = Query(handle, Fact::kPath);
  if (!path) return {};
  if (path->empty()) return {HANDLE_OPEN, "", std::make_unique<NtObject>(std::move(handle))};
  return {HANDLE_OPEN, "", std::make_unique<NtObject>(*path, Witness{process, value, *type})};
}

// Objects of all types share one namespace, so opening the name as an event tells whether anything has it.
Examination ExamineName(const Process& process, std::wstring_view name) {
  const std::optional<std::wstring> path = PathOf(process, name);
  if (!path) return {};
  const std::wstring terminated(name);
  const Handle event(OpenEventW(SYNCHRONIZE, FALSE, terminated.c_str()));
  const DWORD error = event ? ERROR_SUCCESS : GetLastError();
  if (error == ERROR_FILE_NOT_FOUND) return {HANDLE_MISSING, "", nullptr};
  const bool is_of_another_type = error == ERROR_INVALID_HANDLE;
  if (!event && !is_of_another_type) return {};
  return {HANDLE_OPEN, "", std::make_unique<NtObject>(*path, std::nullopt)};
}

bool ProcessHolds(const Process& process, uint64_t value, const SystemObject& object) {
  const Examination now = ExamineHandle(process, value);
  return now.object != nullptr && object.IsSameAs(*now.object);
}

}  // namespace interlock
