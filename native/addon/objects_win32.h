// What NT handles and names stand for. A handle's value says nothing, as it is given out again at once.
//
// An unnamed object is known by a handle that the checker keeps. A handle to a named object would keep its name alive,
// and so change what the application sees. That one is known by its path in the object namespace, for as long as the
// handle that it was found through stays open in the application: after that, the name may be another object's.
#pragma once

#include <optional>

#include "addon/transport.h"
#include "common/handle_win32.h"

namespace interlock {

// With the rights PROCESS_DUP_HANDLE, PROCESS_QUERY_INFORMATION and SYNCHRONIZE.
using Process = std::shared_ptr<const Handle>;

// With no kind, the object may be memory or a semaphore.
Examination ExamineHandle(const Process& process, uint64_t value, std::optional<HandleKind> kind = std::nullopt);
Examination ExamineName(const Process& process, std::wstring_view name);
bool ProcessHolds(const Process& process, uint64_t value, const SystemObject& object);

}  // namespace interlock
