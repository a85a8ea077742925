// The hooks of devices, and the ways in which a device comes into sight.
#include "d3d12/capture.h"
#include "d3d12/observer.h"
#include "d3d12/watch.h"

namespace interlock::d3d12 {
namespace {

// A null `out` only asks whether the call would succeed.
void* MadeBy(const Observation& seen, HRESULT result, void** out) {
  return seen.IsOutermost() && SUCCEEDED(result) && out != nullptr ? *out : nullptr;
}

HRESULT EndCreation(Observation& seen, HRESULT result, void** out, void* (*adopt)(void*)) {
  void* const made = MadeBy(seen, result, out);
  return seen.End(result, made != nullptr ? IdOf(adopt(made)) : 0);
}

HRESULT EndExport(Observation& seen, HRESULT result, HANDLE* out) {
  HANDLE handle = MadeBy(seen, result, out);
  seen.Offer(HANDLE_EXPORTED, handle);
  return seen.End(result, IdOf(handle));
}

// We do not hear of a resource's release. So it counts as freed at once, or the checker's handle would keep it alive.
HRESULT EndExportOfMemory(Observation& seen, HRESULT result, HANDLE* out, void* object) {
  HANDLE handle = MadeBy(seen, result, out);
  seen.Offer(HANDLE_EXPORTED, handle, nullptr, HANDLE_MEMORY_NT);
  if (handle != nullptr && seen.IsChecked()) {
    for (const VkBool32 freed : {VK_FALSE, VK_TRUE}) {
      Session::Current()->Send<record::exportedMemory>(static_cast<VkDeviceMemory>(object), IdOf(handle), freed);
    }
  }
  return seen.End(result, IdOf(handle));
}

HRESULT CreateCommandQueue(device::CreateCommandQueue::Function* next, const void* caller, ID3D12Device* self,
                           const D3D12_COMMAND_QUEUE_DESC* description, const GUID& id, void** out) {
  Observation seen(caller);
  seen.Begin<record::ID3D12Device_CreateCommandQueue>(IdOf(self), Output());
  return EndCreation(seen, seen.Forward([&] { return next(self, description, id, out); }), out, AdoptQueue);
}

HRESULT CreateCommandQueue1(device::CreateCommandQueue1::Function* next, const void* caller, ID3D12Device9* self,
                            const D3D12_COMMAND_QUEUE_DESC* description, const GUID& creator, const GUID& id,
                            void** out) {
  Observation seen(caller);
  seen.Begin<record::ID3D12Device_CreateCommandQueue>(IdOf(self), Output());
  return EndCreation(seen, seen.Forward([&] { return next(self, description, creator, id, out); }), out, AdoptQueue);
}

HRESULT CreateFence(device::CreateFence::Function* next, const void* caller, ID3D12Device* self, UINT64 value,
                    int flags, const GUID& id, void** out) {
  Observation seen(caller);
  seen.Begin<record::ID3D12Device_CreateFence>(IdOf(self), value, static_cast<uint32_t>(flags), Output());
  return EndCreation(seen, seen.Forward([&] { return next(self, value, flags, id, out); }), out, AdoptFence);
}

HRESULT CreateSharedHandle(device::CreateSharedHandle::Function* next, const void* caller, ID3D12Device* self,
                           ID3D12DeviceChild* object, const SECURITY_ATTRIBUTES* attributes, DWORD access, LPCWSTR name,
                           HANDLE* out) {
  Observation seen(caller);
  void* const fence = seen.IsChecked() && IsReadable(object, sizeof(void*)) ? AdoptFence(object) : nullptr;
  seen.Begin<record::ID3D12Device_CreateSharedHandle>(IdOf(self), IdOf(fence != nullptr ? fence : object),
                                                      VkBool32{fence != nullptr}, name, Output());
  const HRESULT result = seen.Forward([&] { return next(self, object, attributes, access, name, out); });
  return fence != nullptr ? EndExport(seen, result, out) : EndExportOfMemory(seen, result, out, object);
}

HRESULT OpenSharedHandle(device::OpenSharedHandle::Function* next, const void* caller, ID3D12Device* self,
                         HANDLE handle, const GUID& id, void** out) {
  Observation seen(caller);
  seen.Offer(HANDLE_IMPORTED, handle);
  const VkBool32 as_fence = id == kID3D12Fence || id == kID3D12Fence1;
  seen.Begin<record::ID3D12Device_OpenSharedHandle>(IdOf(self), IdOf(handle), as_fence, Output());
  return EndCreation(seen, seen.Forward([&] { return next(self, handle, id, out); }), out, AdoptFence);
}

HRESULT OpenSharedHandleByName(device::OpenSharedHandleByName::Function* next, const void* caller, ID3D12Device* self,
                               LPCWSTR name, DWORD access, HANDLE* out) {
  Observation seen(caller);
  seen.Offer(HANDLE_IMPORTED, nullptr, name);
  seen.Begin<record::ID3D12Device_OpenSharedHandleByName>(IdOf(self), name, Output());
  return EndExport(seen, seen.Forward([&] { return next(self, name, access, out); }), out);
}

HRESULT SetEventOnMultipleFenceCompletion(device::SetEventOnMultipleFenceCompletion::Function* next, const void* caller,
                                          ID3D12Device1* self, ID3D12Fence* const* fences, const UINT64* values,
                                          UINT count, int flags, HANDLE event) {
  Observation seen(caller);
  seen.Begin<record::ID3D12Device_SetEventOnMultipleFenceCompletion>(
      IdOf(self), count, reinterpret_cast<const uint64_t*>(fences), values, static_cast<uint32_t>(flags), IdOf(event));
  return seen.End(seen.Forward([&] { return next(self, fences, values, count, flags, event); }));
}

HRESULT EnqueueMakeResident(device::EnqueueMakeResident::Function* next, const void* caller, ID3D12Device3* self,
                            int flags, UINT count, ID3D12Pageable* const* objects, ID3D12Fence* fence, UINT64 value) {
  Observation seen(caller);
  seen.Begin<record::ID3D12Device_EnqueueMakeResident>(IdOf(self), IdOf(fence), value);
  return seen.End(seen.Forward([&] { return next(self, flags, count, objects, fence, value); }));
}

HRESULT GetDeviceRemovedReason(device::GetDeviceRemovedReason::Function* next, const void* caller, ID3D12Device* self) {
  Observation seen(caller);
  seen.Begin<record::ID3D12Device_GetDeviceRemovedReason>(IdOf(self));
  return seen.End(seen.Forward([&] { return next(self); }));
}

void RemoveDevice(device::RemoveDevice::Function* next, const void* caller, ID3D12Device5* self) {
  Observation seen(caller);
  seen.Begin<record::ID3D12Device_RemoveDevice>(IdOf(self));
  seen.End(seen.Forward([&] { return next(self), S_OK; }));
}

// A device's interfaces may be one pointer or several, and a vtable is only as long as its interface.
void* AdoptDevice(void* object) {
  void* const device = InterfaceOf(object, kID3D12Device);
  if (device == nullptr) return nullptr;
  void* const device1 = InterfaceOf(object, kID3D12Device1);
  void* const device3 = InterfaceOf(object, kID3D12Device3);
  void* const device5 = InterfaceOf(object, kID3D12Device5);
  void* const device9 = InterfaceOf(object, kID3D12Device9);
  for (void* each : {device, device1, device3, device5, device9}) {
    PatchNames(each);
    Patch<device::CreateCommandQueue, CreateCommandQueue>(each);
    Patch<device::CreateSharedHandle, CreateSharedHandle>(each);
    Patch<device::OpenSharedHandle, OpenSharedHandle>(each);
    Patch<device::OpenSharedHandleByName, OpenSharedHandleByName>(each);
    Patch<device::CreateFence, CreateFence>(each);
    Patch<device::GetDeviceRemovedReason, GetDeviceRemovedReason>(each);
  }
  for (void* each : {device1, device3, device5, device9}) {
    Patch<device::SetEventOnMultipleFenceCompletion, SetEventOnMultipleFenceCompletion>(each);
  }
  for (void* each : {device3, device5, device9}) Patch<device::EnqueueMakeResident, EnqueueMakeResident>(each);
  for (void* each : {device5, device9}) Patch<device::RemoveDevice, RemoveDevice>(each);
  Patch<device::CreateCommandQueue1, CreateCommandQueue1>(device9);
  return device;
}

// The session begins with the first device, so a program that only asks what is supported has none.
HRESULT EndDeviceCreation(Observation& seen, HRESULT result, void** out) {
  void* const made = MadeBy(seen, result, out);
  if (made == nullptr || Session::Open() == nullptr) return result;
  seen.Wait();
  seen.Begin<record::D3D12CreateDevice>(IdOf(AdoptDevice(made)));
  return seen.End(result);
}

HRESULT CreateDevice(CreateDeviceFunction* next, const void* caller, IUnknown* adapter, int level, const GUID& id,
                     void** out) {
  Observation seen(caller);
  return EndDeviceCreation(seen, seen.Forward([&] { return next(adapter, level, id, out); }), out);
}

HRESULT CreateDeviceInFactory(factory::CreateDevice::Function* next, const void* caller, ID3D12DeviceFactory* self,
                              IUnknown* adapter, int level, const GUID& id, void** out) {
  Observation seen(caller);
  return EndDeviceCreation(seen, seen.Forward([&] { return next(self, adapter, level, id, out); }), out);
}

HRESULT AdoptFactory(const Observation& seen, HRESULT result, void** out);

HRESULT CreateDeviceFactory(configuration::CreateDeviceFactory::Function* next, const void* caller,
                            ID3D12SDKConfiguration1* self, UINT version, LPCSTR path, const GUID& id, void** out) {
  Observation seen(caller);
  return AdoptFactory(seen, seen.Forward([&] { return next(self, version, path, id, out); }), out);
}

// A device factory hosts a runtime of its own, whose devices do not come from D3D12CreateDevice.
HRESULT AdoptFactory(const Observation& seen, HRESULT result, void** out) {
  if (void* const made = MadeBy(seen, result, out)) {
    Patch<factory::CreateDevice, CreateDeviceInFactory>(InterfaceOf(made, kID3D12DeviceFactory));
    Patch<configuration::CreateDeviceFactory, CreateDeviceFactory>(InterfaceOf(made, kID3D12SDKConfiguration1));
  }
  return result;
}

HRESULT GetInterface(GetInterfaceFunction* next, const void* caller, const GUID& type, const GUID& id, void** out) {
  Observation seen(caller);
  return AdoptFactory(seen, seen.Forward([&] { return next(type, id, out); }), out);
}

// Whether it has a vtable that is long enough for a device, and so can be asked what it is.
bool LooksLikeDevice(void* object) {
  if (!IsReadable(object, sizeof object)) return false;
  void** const table = TableOf(object);
  return IsReadable(static_cast<void*>(table), kDeviceMethods * sizeof(void*)) &&
         std::all_of(table, table + kDeviceMethods, IsCode);
}

}  // namespace

void Watch(void* device, const void* caller) {
  Observation seen(caller);
  if (Session::Open() == nullptr) return;
  void* const adopted = LooksLikeDevice(device) ? AdoptDevice(device) : nullptr;
  seen.Wait();
  seen.Begin<record::interlock_watch_d3d12>(IdOf(adopted != nullptr ? adopted : device), VkBool32{adopted != nullptr});
  seen.End(S_OK);
}

}  // namespace interlock::d3d12

INTERLOCK_EXPORT const interlock::d3d12::Observer* interlock_d3d12_observer() {
  using namespace interlock::d3d12;
  static constexpr Observer kObserver = {CreateDevice, GetInterface, Unobserved};
  return &kObserver;
}
