#include "layer/link_win32.h"

#include "channel/readable.h"
#include "layer/os.h"

namespace interlock::os {
namespace {

// The checker takes one process at a time, and may be busy. This counts tries, so that a stop in a debugger is one.
constexpr uint32_t kTries = 200;
constexpr DWORD kTryMilliseconds = 100;

Handle OpenPipe(const std::wstring& path) {
  // Whoever listens must not be able to act as this user.
  constexpr DWORD kFlags = SECURITY_SQOS_PRESENT | SECURITY_IDENTIFICATION;
  for (uint32_t tries = 1;; ++tries) {
    Handle pipe(CreateFileW(path.c_str(), GENERIC_READ | GENERIC_WRITE, 0, nullptr, OPEN_EXISTING, kFlags, nullptr));
    if (pipe || GetLastError() != ERROR_PIPE_BUSY || tries == kTries) return pipe;
    WaitNamedPipeW(path.c_str(), kTryMilliseconds);
  }
}

// Anyone can make a pipe with any name.
bool BelongsToThisUser(const Handle& pipe) {
  alignas(SECURITY_DESCRIPTOR) BYTE security[sizeof(SECURITY_DESCRIPTOR) + SECURITY_MAX_SID_SIZE];
  DWORD size = 0;
  PSID owner = nullptr;
  BOOL defaulted = FALSE;
  const User user;
  return GetKernelObjectSecurity(pipe.Get(), OWNER_SECURITY_INFORMATION, security, sizeof security, &size) &&
         GetSecurityDescriptorOwner(security, &owner, &defaulted) && owner != nullptr && user.Sid() != nullptr &&
         EqualSid(owner, user.Sid());
}

void CALLBACK AnswerPing(void* ping, BOOLEAN /*timed_out*/) { ResetEvent(ping); }

}  // namespace

std::nullptr_t Fail(std::string& problem, const char* action, const std::string& object) {
  const DWORD error = GetLastError();
  problem = std::string("cannot ") + action + object + " (" + ErrorText(error) + ")";
  return nullptr;
}

std::unique_ptr<PipeLink> PipeLink::Open(const std::string& name, uint32_t policy, std::string& problem) {
  const std::wstring path = PipePath(name);
  const std::string checker = "the checker at VK_INTERLOCK_CHANNEL=" + name;
  Handle pipe = OpenPipe(path);
  if (!pipe && GetLastError() != ERROR_ACCESS_DENIED) {
    Fail(problem, "reach ", checker);
    problem += ". Start it, or unset the variable";
    return nullptr;
  }
  if (!pipe || !BelongsToThisUser(pipe)) {
    problem = checker + " belongs to another user. Run both as one user";
    return nullptr;
  }
  std::unique_ptr<PipeLink> link(new PipeLink(std::move(pipe)));
  if (!link->Share(policy)) return Fail(problem, "make the memory to share with the checker");
  if (!link->Greet()) return Fail(problem, "greet the checker");
  return link;
}

PipeLink::~PipeLink() {
  if (ping_watch_ != nullptr) UnregisterWaitEx(ping_watch_, INVALID_HANDLE_VALUE);
  if (memory_ != nullptr) UnmapViewOfFile(memory_);
}

bool PipeLink::Share(uint32_t policy) {
  section_ =
      Handle(CreateFileMappingW(INVALID_HANDLE_VALUE, nullptr, PAGE_READWRITE, 0, sizeof(SharedMemory), nullptr));
  if (!section_ || (memory_ = MapSharedMemory(section_)) == nullptr) return false;
  memory_->policy.store(policy, std::memory_order_relaxed);
  // Touched now, so that no submit pays for a page fault.
  for (size_t offset = 0; offset < kRingSize; offset += kPageSize) memory_->ring[offset] = 0;
  for (Handle& slot : slots_) {
    slot = Handle(CreateEventW(nullptr, FALSE, FALSE, nullptr));
    if (!slot) return false;
  }
  ping_ = Handle(CreateEventW(nullptr, TRUE, FALSE, nullptr));
  return ping_ && RegisterWaitForSingleObject(&ping_watch_, ping_.Get(), AnswerPing, ping_.Get(), INFINITE,
                                              WT_EXECUTEINWAITTHREAD);
}

template <typename Message>
bool PipeLink::Send(const Message& message) {
  DWORD size = 0;
  return WriteFile(pipe_.Get(), &message, sizeof message, &size, nullptr) && size == sizeof message;
}

bool PipeLink::Greet() {
  Greeting greeting{{}, section_.Value(), ping_.Value(), {}};
  for (uint32_t slot = 0; slot < kSlotCount; ++slot) greeting.slots[slot] = slots_[slot].Value();
  // Non-blocking, as a stopped checker with a full pipe would otherwise hold the application.
  DWORD mode = PIPE_READMODE_MESSAGE | PIPE_NOWAIT;
  return SetNamedPipeHandleState(pipe_.Get(), &mode, nullptr, nullptr) && Send(greeting);
}

bool PipeLink::IsOpen() { return PeekNamedPipe(pipe_.Get(), nullptr, 0, nullptr, nullptr, nullptr) != FALSE; }

void PipeLink::Wake() { Send(Signal::kWake); }

// The event keeps a wake-up that comes before the sleep.
void PipeLink::SleepOn(uint32_t slot, uint32_t milliseconds) { WaitForSingleObject(slots_[slot].Get(), milliseconds); }

// The checker fetches the handle itself. But by then a closed one's value may have gone to a handle that this thread
// opens while it waits.
uint32_t PipeLink::Offer(HandleKind kind, uint64_t value) {
  DWORD flags = 0;
  const bool closed = (kind == HANDLE_NT || kind == HANDLE_MEMORY_NT) && value != 0 &&
                      !GetHandleInformation(HandleOf(value), &flags) && GetLastError() == ERROR_INVALID_HANDLE;
  return closed ? kNotOpenTicket : kNoTicket;
}

int PipeLink::Finish(uint32_t milliseconds) {
  HangUp();
  DWORD status = 0;
  const bool ended = WaitForSingleObject(checker_.Get(), milliseconds) == WAIT_OBJECT_0;
  return ended && GetExitCodeProcess(checker_.Get(), &status) ? static_cast<int>(status) : kUncheckedStatus;
}

// The pipe is not closed: its handle's value would go to something else while other threads still use it.
void PipeLink::HangUp() { Send(Signal::kGoodbye); }

std::unique_ptr<Link> Connect(const std::string& address, uint32_t policy, std::string& problem) {
  return PipeLink::Open(address, policy, problem);
}

}  // namespace interlock::os
