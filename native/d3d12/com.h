// Calls the methods of COM objects by their slots.
#pragma once

#include "d3d12/abi.h"

namespace interlock::d3d12 {

inline void** TableOf(void* object) { return *static_cast<void***>(object); }

template <typename Result, typename Self, typename... Parameters, typename... Values>
Result CallOn(Result (*function)(Self*, Parameters...), void* object, Values... arguments) {
  return function(static_cast<Self*>(object), arguments...);
}

template <typename Method, typename... Values>
auto Invoke(void* object, Values... arguments) {
  return CallOn(reinterpret_cast<typename Method::Function*>(TableOf(object)[Method::kSlot]), object, arguments...);
}

// One interface of an object that the caller keeps alive, so it counts no reference. Null if the object lacks it.
inline void* InterfaceOf(void* object, const GUID& id) {
  void* found = nullptr;
  if (FAILED(Invoke<unknown::QueryInterface>(object, id, &found)) || found == nullptr) return nullptr;
  // An interface may also be an object of its own, which lives only as long as this reference.
  return Invoke<unknown::Release>(found) > 0 ? found : nullptr;
}

}  // namespace interlock::d3d12
