// The observer of Direct3D 12. It is part of the layer's library, so that a process has one session for both APIs.
//
//   vk-interlock-d3d12.exe   starts the program with the DLL in it                  launcher.cpp, inject.cpp
//   vk-interlock-d3d12.dll   does the same to its children, and hears of devices    attach.cpp, modules.cpp
//   the layer's library      patches the objects' vtables, and records their calls  devices.cpp, fences.cpp
//
// The DLL loads the layer's library only when the program asks for a device. A program that hands its device to
// interlock_watch_d3d12 needs neither of the first two.
#pragma once

#include "d3d12/abi.h"

namespace interlock::d3d12 {

// What the layer's library does for the DLL and the launcher. All three come from one build.
struct Observer {
  HRESULT (*create_device)(CreateDeviceFunction* next, const void* caller, IUnknown*, int, const GUID&, void**);
  HRESULT (*get_interface)(GetInterfaceFunction* next, const void* caller, const GUID&, const GUID&, void**);
  // Makes the check incomplete. `reason` is a clause about `program`.
  void (*unobserved)(const char* program, const char* reason);
};

// The export that gives it.
inline constexpr const char* kObserverExport = "interlock_d3d12_observer";

}  // namespace interlock::d3d12
