// A payload is a section, and its NT handles are handles to that section: inheritance, DuplicateHandle and names are
// the system's own. A KMT value or an NvSciSyncObj is the payload's id. It names a second section, the directory, in
// which the processes that hold the payload by value say where their handles are.
#include <mutex>
#include <random>
#include <string>

#include "common/handle_win32.h"
#include "emulation/sharing.h"

namespace interlock::emulation {
namespace {

constexpr unsigned kSleepers = 64;
constexpr uint64_t kTopBit = uint64_t{1} << 63U;
// An id leaves room for the handle type in its low bits.
constexpr uint64_t kTypeMask = 0xFF;

template <typename Content>
struct Section {
  explicit Section(Handle section)
      : handle(std::move(section)),
        view(static_cast<Content*>(handle ? MapViewOfFile(handle.Get(), FILE_MAP_WRITE, 0, 0, sizeof(Content))
                                          : nullptr),
             UnmapViewOfFile) {}

  static Handle Create(const SECURITY_ATTRIBUTES* attributes, LPCWSTR name, uint64_t size = sizeof(Content)) {
    SECURITY_ATTRIBUTES own{sizeof own, attributes != nullptr ? attributes->lpSecurityDescriptor : nullptr, FALSE};
    return Handle(CreateFileMappingW(INVALID_HANDLE_VALUE, &own, PAGE_READWRITE, static_cast<DWORD>(size >> 32U),
                                     static_cast<DWORD>(size), name));
  }

  Handle handle;
  std::unique_ptr<Content, decltype(&UnmapViewOfFile)> view;
};

// Each entry is a process id above a handle value, or 0.
using Directory = std::array<std::atomic<uint64_t>, 512>;

std::wstring HelperName(uint64_t id, const std::wstring& role) {
  return L"Local\\vk-interlock-1-" + std::to_wstring(id) + L"-" + role;
}

class SectionPayload final : public Payload {
 public:
  SectionPayload(Section<SharedState> section, bool inheritable)
      : Payload(section.view.get()), section_(std::move(section)), inheritable_(inheritable) {}

  ~SectionPayload() override {
    if (entry_ != nullptr) *entry_ = 0;
    for (HANDLE event : events_) {
      if (event != nullptr) CloseHandle(event);
    }
  }

  // Each sleeper takes one bit of `sleepers`, and waits on that bit's event.
  void Sleep(uint64_t value, std::chrono::nanoseconds limit) override {
    const auto milliseconds = static_cast<DWORD>(std::chrono::ceil<std::chrono::milliseconds>(limit).count());
    for (unsigned index = 0; index < kSleepers; ++index) {
      const uint64_t bit = uint64_t{1} << index;
      if ((state().sleepers.fetch_or(bit) & bit) != 0) continue;
      HANDLE event = Event(index);
      if (state().value < value && WaitForSingleObject(event, milliseconds) == WAIT_FAILED) ::Sleep(1);
      state().sleepers &= ~bit;
      return;
    }
    ::Sleep(1);
  }

  std::optional<uint64_t> Export(HandleType type, uint64_t /*point*/) override {
    if ((type & kNtTypes) != 0) {
      Handle copy = Duplicate(GetCurrentProcess(), section_.handle.Get(), inheritable_);
      if (!copy) return std::nullopt;
      return reinterpret_cast<uintptr_t>(copy.Release());
    }
    if (!Advertise()) return std::nullopt;
    if (type == kSciSyncObj) Pin();
    return state().id | type;
  }

  // Enters this holder in the directory.
  bool Advertise() {
    const std::lock_guard lock(mutex_);
    if (entry_ != nullptr) return true;
    directory_.emplace(Section<Directory>::Create(nullptr, HelperName(state().id, L"directory").c_str()));
    if (!directory_->view) return false;
    const uint64_t place = uint64_t{GetCurrentProcessId()} << 32U | HandleToULong(section_.handle.Get());
    for (std::atomic<uint64_t>& entry : *directory_->view) {
      uint64_t empty = 0;
      if (!entry.compare_exchange_strong(empty, place)) continue;
      entry_ = &entry;
      return true;
    }
    return false;
  }

 private:
  void WakeSleepers() override {
    const uint64_t sleepers = state().sleepers;
    for (unsigned index = 0; index < kSleepers; ++index) {
      if ((sleepers >> index & 1U) != 0) SetEvent(Event(index));
    }
  }

  HANDLE Event(unsigned index) {
    const std::lock_guard lock(mutex_);
    HANDLE& event = events_[index];
    if (event == nullptr)
      event = CreateEventW(nullptr, FALSE, FALSE, HelperName(state().id, std::to_wstring(index)).c_str());
    return event;
  }

  // An NvSciSyncObj outlives its semaphore, and there is no NvSciSyncObjFree to say for how long.
  void Pin() {
    const std::lock_guard lock(mutex_);
    pin_ = shared_from_this();
  }

  Section<SharedState> section_;
  bool inheritable_;
  std::mutex mutex_;
  std::array<HANDLE, kSleepers> events_{};
  std::optional<Section<Directory>> directory_;
  std::atomic<uint64_t>* entry_ = nullptr;
  std::shared_ptr<Payload> pin_;
};

std::shared_ptr<SectionPayload> Adopt(Handle handle) {
  Section<SharedState> section(std::move(handle));
  if (!section.view || section.view->magic != SharedState::kMagic) return nullptr;
  return std::make_shared<SectionPayload>(std::move(section), false);
}

std::shared_ptr<Payload> OpenId(uint64_t id) {
  const Section<Directory> directory(
      Handle(OpenFileMappingW(FILE_MAP_WRITE, FALSE, HelperName(id, L"directory").c_str())));
  if (!directory.view) return nullptr;
  for (const uint64_t place : *directory.view) {
    if (place == 0) continue;
    const Handle process = Handle(OpenProcess(PROCESS_DUP_HANDLE, FALSE, static_cast<DWORD>(place >> 32U)));
    auto payload = process ? Adopt(Duplicate(process.Get(), ULongToHandle(static_cast<DWORD>(place)))) : nullptr;
    // A holder that was killed leaves its entry, and its process id may have been reused.
    if (!payload || payload->state().id != id) continue;
    payload->Advertise();
    return payload;
  }
  return nullptr;
}

// Some runtimes have a random_device that repeats itself, so the process id and the time go in too.
uint64_t NewId() {
  static std::mutex mutex;
  static std::mt19937_64 generator = [] {
    std::seed_seq seed{std::random_device()(), static_cast<unsigned>(GetCurrentProcessId()),
                       static_cast<unsigned>(Clock::now().time_since_epoch().count())};
    return std::mt19937_64(seed);
  }();
  const std::lock_guard lock(mutex);
  return (generator() | kTopBit) & ~kTypeMask;
}

}  // namespace

Extensions PlatformExtensions() { return kSemaphoreWin32 | kFenceWin32 | kSciSync | kSciSync2; }

void PrepareSharing(HandleTypes /*types*/) {}

std::shared_ptr<Payload> CreatePayload(const PayloadInfo& info) {
  SetLastError(ERROR_SUCCESS);
  // A view takes whole pages, so that of the SharedState also holds the MemoryState behind it.
  const uint64_t size =
      info.kind == ObjectKind::kMemory ? kGranule + WholeGranules(info.memory_size) : sizeof(SharedState);
  Handle handle = Section<SharedState>::Create(info.attributes, info.name, size);
  if (GetLastError() == ERROR_ALREADY_EXISTS) return nullptr;
  Section<SharedState> section(std::move(handle));
  if (!section.view) return nullptr;
  section.view->id = NewId();
  info.Initialize(*section.view);
  const bool inheritable = info.attributes != nullptr && info.attributes->bInheritHandle != FALSE;
  return std::make_shared<SectionPayload>(std::move(section), inheritable);
}

Point OpenHandle(HandleType type, uint64_t handle) {
  if ((type & kNtTypes) != 0) {
    return {Adopt(Duplicate(GetCurrentProcess(), HandleOf(handle)))};
  }
  return {(handle & kTypeMask) == type ? OpenId(handle & ~kTypeMask) : nullptr};
}

std::shared_ptr<Payload> OpenName(LPCWSTR name) { return Adopt(Handle(OpenFileMappingW(FILE_MAP_WRITE, FALSE, name))); }

void ConsumeHandle(HandleType /*type*/, uint64_t /*handle*/) {}

bool MayBelongToDriver(HandleType /*type*/, uint64_t /*handle*/) { return true; }

}  // namespace interlock::emulation
