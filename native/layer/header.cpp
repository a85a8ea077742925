// The library's side of include/vk_interlock.h. The program's objects are only numbers, which nothing here follows or
// looks up: the checker judges them.
#include "layer/header.h"

#include <utility>

#define INTERLOCK_DISABLE  // Only its types are wanted.
#include "../include/vk_interlock.h"
#include "generated/records.h"
#include "layer/call.h"
#include "layer/state.h"

namespace interlock::header {
namespace {

std::atomic<uint64_t> last_object{0};

// The session in which this thread's interlock_block has yet to return. To the checker, that call lasts until the
// thread's next interlock_block or interlock_unblock.
thread_local Session* blocked_in = nullptr;

uint64_t IdOf(const void* object) { return reinterpret_cast<uintptr_t>(object); }

Session* CheckingSession() {
  Session* session = Session::Current();
  if (session == nullptr) session = Session::Open();
  return session != nullptr && session->Checks() ? session : nullptr;
}

// No verdict skips a call, since the other API's own call follows regardless.
template <typename Command, typename... Values>
void Begin(Session& session, const void* site, bool must_wait, Values... arguments) {
  Call call(session, AllCallbacks(), Command::kId, site);
  Command::Arguments(call.Record(), arguments...);
  call.Begin(must_wait, false);
}

template <typename Command>
void End(Session& session) {
  Encoder nothing;
  session.Channel().Publish(nothing, {0, Command::kId, kReturn, 0, 0, ThisThread().id, 0, 0, VK_SUCCESS});
}

template <typename Command, typename... Values>
void Tell(const void* site, Values... arguments) {
  Session* session = CheckingSession();
  if (session == nullptr) return;
  Begin<Command>(*session, site, false, arguments...);
  End<Command>(*session);
}

// Waits for the checker, which has to examine a handle while it is open, and to set the policy at a first call.
template <typename Command, typename Object, typename... Values>
Object Make(const void* site, Values... arguments) {
  const uint64_t id = last_object.fetch_add(1, std::memory_order_relaxed) + 1;
  if (Session* session = CheckingSession()) {
    Begin<Command>(*session, site, true, id, arguments...);
    End<Command>(*session);
  }
  return reinterpret_cast<Object>(id);  // NOLINT(performance-no-int-to-ptr): it is never followed
}

uint64_t Offered(intptr_t value, bool of_memory) {
  const auto handle = static_cast<uint64_t>(value);
  const std::optional<HandleKind> kind = KindOf(handle);
  Session* session = CheckingSession();
  if (session == nullptr || !kind) return handle;
  const HandleKind memory_kind = kind == HANDLE_NT ? HANDLE_MEMORY_NT : HANDLE_MEMORY_FD;
  session->Offer(HANDLE_DECLARED, of_memory ? memory_kind : *kind, handle, nullptr);
  return handle;
}

LPCWSTR Offered(const interlock_wchar* object, bool of_memory) {
  const auto* name = reinterpret_cast<LPCWSTR>(object);
  Session* session = CheckingSession();
  if (session != nullptr && name != nullptr) {
    session->Offer(HANDLE_DECLARED, of_memory ? HANDLE_MEMORY_NT : HANDLE_NT, 0, name);
  }
  return name;
}

interlock_stream CreateStream(const void* site, const char* name) {
  return Make<record::interlock_stream_create, interlock_stream>(site, name);
}

interlock_sync OpenSync(const void* site, intptr_t value, int kind, const char* name) {
  const uint64_t handle = Offered(value, false);
  const VkBool32 is_descriptor = KindOf(handle) == HANDLE_OPAQUE_FD;
  return Make<record::interlock_sync_open, interlock_sync>(site, handle, is_descriptor, kind, name);
}

interlock_sync OpenNamedSync(const void* site, const interlock_wchar* object, int kind, const char* name) {
  return Make<record::interlock_sync_open_named, interlock_sync>(site, Offered(object, false), kind, name);
}

template <typename Command, typename Source>
interlock_memory OpenMemory(const void* site, Source source, const char* name) {
  return Make<Command, interlock_memory>(site, Offered(source, true), name);
}

template <typename Command, typename Object>
void Close(const void* site, Object object) {
  Tell<Command>(site, IdOf(object));
}

template <typename Command, typename Object, typename... Values>
void Step(const void* site, interlock_stream stream, Object object, Values... values) {
  Tell<Command>(site, IdOf(stream), IdOf(object), values...);
}

// Calls nest, so a debug callback can neither end the call around it nor leave one open.
void EndBlock(Session& session) {
  if (!ThisThread().delivering && std::exchange(blocked_in, nullptr) == &session) End<record::interlock_block>(session);
}

void Block(const void* site, interlock_stream stream) {
  Session* session = CheckingSession();
  if (session == nullptr) return;
  EndBlock(*session);
  Begin<record::interlock_block>(*session, site, false, IdOf(stream));
  if (ThisThread().delivering) return End<record::interlock_block>(*session);
  blocked_in = session;
}

void Unblock(const void* site, interlock_stream stream) {
  if (Session* session = CheckingSession()) EndBlock(*session);
  Tell<record::interlock_unblock>(site, IdOf(stream));
}

// The program may be about to look at the error of its own last call.
struct KeptError {
  ~KeptError() { SetSystemError(error); }
  const uint32_t error = SystemError();
};

template <auto kFunction, typename... Values>
auto Entry(Values... arguments) -> decltype(kFunction(arguments...)) {
  const KeptError kept;
  return kFunction(arguments...);
}

constexpr interlock_api kApi = {
    Entry<CreateStream>,
    Entry<Close<record::interlock_stream_destroy, interlock_stream>>,
    Entry<OpenSync>,
    Entry<OpenNamedSync>,
    Entry<Close<record::interlock_sync_close, interlock_sync>>,
    Entry<OpenMemory<record::interlock_memory_open, intptr_t>>,
    Entry<OpenMemory<record::interlock_memory_open_named, const interlock_wchar*>>,
    Entry<Close<record::interlock_memory_close, interlock_memory>>,
    Entry<Step<record::interlock_wait, interlock_sync, uint64_t>>,
    Entry<Step<record::interlock_signal, interlock_sync, uint64_t>>,
    Entry<Step<record::interlock_read, interlock_memory, uint64_t, uint64_t>>,
    Entry<Step<record::interlock_write, interlock_memory, uint64_t, uint64_t>>,
    Entry<Step<record::interlock_follow, interlock_stream>>,
    Entry<Step<record::interlock_acquire, interlock_memory, uint64_t>>,
    Entry<Step<record::interlock_release, interlock_memory, uint64_t>>,
    Entry<Block>,
    Entry<Unblock>,
    Entry<WatchDevice>,
};

}  // namespace
}  // namespace interlock::header

// Null for a header that this library does not know, and the check is then incomplete.
INTERLOCK_EXPORT const interlock_api* interlock_get_api(uint32_t header_version) {
  using namespace interlock;
  if (header_version >= 1 && header_version <= INTERLOCK_HEADER_VERSION) return &header::kApi;
  const header::KeptError kept;
  if (Session* session = header::CheckingSession()) {
    session->Send<record::headerRefused>(header_version, uint32_t{INTERLOCK_HEADER_VERSION});
  }
  return nullptr;
}
