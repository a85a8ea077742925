#include "addon/connection_win32.h"

#include <cstring>

#include "addon/greeting.h"

namespace interlock {
namespace {

// What a shell on Linux shows for a process that was killed.
constexpr UINT kKilledStatus = 137;

Handle OpenApplication(DWORD pid) {
  return Handle(
      OpenProcess(PROCESS_DUP_HANDLE | PROCESS_QUERY_INFORMATION | PROCESS_TERMINATE | SYNCHRONIZE, FALSE, pid));
}

}  // namespace

PipeConnection::PipeConnection(Handle pipe, Handle process, Handle section)
    : pipe_(std::move(pipe)), section_(std::move(section)) {
  GetNamedPipeClientProcessId(pipe_.Get(), &pid_);
  process_ = std::make_shared<Handle>(process ? std::move(process) : OpenApplication(pid_));
  Receive();
}

PipeConnection::~PipeConnection() {
  ended_ = true;
  if (reading_) CancelIoEx(pipe_.Get(), &read_);
  while (reading_) SleepEx(INFINITE, TRUE);
  if (memory_ != nullptr) UnmapViewOfFile(memory_);
}

void PipeConnection::Receive() {
  read_ = {};
  // ReadFileEx leaves this member to its caller.
  read_.hEvent = this;
  reading_ = ReadFileEx(pipe_.Get(), &message_, sizeof message_, &read_, Received) != FALSE;
  ended_ = !reading_;
}

void PipeConnection::Received(DWORD error, DWORD size, OVERLAPPED* read) {
  auto& self = *static_cast<PipeConnection*>(read->hEvent);
  self.reading_ = false;
  if (self.ended_) return;
  Signal signal{};
  std::memcpy(&signal, &self.message_, sizeof signal);
  // The greeting of another version may be longer, and is then refused for its Hello.
  if ((error != ERROR_SUCCESS && error != ERROR_MORE_DATA) || (self.HasGreeted() && signal == Signal::kGoodbye)) {
    self.ended_ = true;
    return;
  }
  if (!self.HasGreeted()) self.Greet(size);
  self.Receive();
}

Handle PipeConnection::Fetch(uint64_t value) const { return Duplicate(process_->Get(), HandleOf(value)); }

void PipeConnection::Greet(DWORD size) {
  refusal_ = RefusalOf(size < sizeof(Hello) ? Hello{0, 0} : message_.hello, pid_);
  if (!refusal_.empty()) return;
  if (!*process_) {
    refusal_ = "Process " + std::to_string(pid_) +
               " is out of the checker's reach. If it is elevated, start the checker from an elevated terminal too.";
    return;
  }
  if (!section_) section_ = Fetch(message_.memory);
  memory_ = size == sizeof message_ ? MapSharedMemory(section_) : nullptr;
  if (memory_ == nullptr) refusal_ = MemoryRefusal(pid_);
  // These are missing if the process has gone already, when there is nobody to wake either.
  for (uint32_t slot = 0; slot < kSlotCount; ++slot) slots_[slot] = Fetch(message_.slots[slot]);
  ping_ = Fetch(message_.ping);
}

void PipeConnection::WakeSlot(uint32_t slot) { SetEvent(slots_[slot].Get()); }

// Windows tells whether a debugger is attached, but not whether it lets the process run. An unanswered ping does.
bool PipeConnection::IsPaused() const {
  BOOL debugged = FALSE;
  if (!CheckRemoteDebuggerPresent(process_->Get(), &debugged) || !debugged) return false;
  if (WaitForSingleObject(ping_.Get(), 0) == WAIT_OBJECT_0) return true;
  SetEvent(ping_.Get());
  return false;
}

void PipeConnection::Kill() {
  if (!ended_) TerminateProcess(process_->Get(), kKilledStatus);
}

// Few waits last long enough to be read, so the right to do that is asked for only then.
bool PipeConnection::Read(uint64_t address, void* out, size_t size) const {
  const Handle process(OpenProcess(PROCESS_VM_READ, FALSE, GetProcessId(process_->Get())));
  // NOLINTNEXTLINE(performance-no-int-to-ptr): it is an address in another process
  return process && ReadProcessMemory(process.Get(), reinterpret_cast<const void*>(address), out, size, nullptr) != 0;
}

Examination PipeConnection::Examine(const Offer& offer) {
  if (!offer.IsNt()) return {};
  if (offer.ticket == kNotOpenTicket) return {HANDLE_MISSING, "", nullptr};
  if (offer.value != 0) return ExamineHandle(process_, offer.value, offer.kind);
  return ExamineName(process_, std::wstring(offer.name.begin(), offer.name.end()));
}

bool PipeConnection::Holds(uint64_t value, const SystemObject& object) const {
  return ProcessHolds(process_, value, object);
}

}  // namespace interlock
