// Stand-ins for the kernel's sync files.
//
// A sync descriptor is a datagram socket that is connected to itself, so that nobody else can send to it. The exporter
// keeps a duplicate, and shuts the socket's reading side once the signal has happened. From then on `poll` gives
// POLLIN, with no POLLHUP, and reading cannot undo that. The socket is the whole state: importers poll it too.
//
// Each export is a socket of its own, which its inode identifies. Its abstract name tells it from other sockets.
#pragma once

#include "emulation/payload.h"

namespace interlock::emulation {

// A descriptor that becomes readable when `point` is reached. Negative on failure.
int ExportSyncDescriptor(const Point& point);

// Makes readable those of this process's exports whose points have been reached.
void SignalSyncDescriptors();

// The payload is null unless ExportSyncDescriptor made the descriptor, in any process. The caller keeps it.
Point OpenSyncDescriptor(int descriptor);

}  // namespace interlock::emulation
