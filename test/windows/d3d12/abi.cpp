// Holds the observer's declarations against Microsoft's headers. A wrong slot or signature does not compile. The
// program prints the name of each declaration that is right, so that the test can tell that none was left out.
#define CINTERFACE
#include "d3d12/abi.h"

#include <initguid.h>
// After initguid.h, which makes it define its ids.
#include <d3d12.h>

#include <cstdio>
#include <type_traits>

namespace {

using namespace interlock::d3d12;

template <typename T>
using Plain = std::conditional_t<std::is_enum_v<T> && sizeof(T) == sizeof(int), int, T>;

template <typename Result, typename... Parameters>
auto WithoutEnums(Result (*)(Parameters...)) -> Result (*)(Plain<Parameters>...);

template <typename Ours, typename Theirs>
constexpr bool kIsSame = std::is_same_v<Ours*, decltype(WithoutEnums(Theirs{}))>;

void Say(bool right, const char* name) {
  if (right) std::puts(name);
}

#define METHOD(group, interface, name)                                                  \
  static_assert(group::name::kSlot * sizeof(void*) == offsetof(interface##Vtbl, name)); \
  static_assert(kIsSame<group::name::Function, decltype(interface##Vtbl::name)>);       \
  Say(true, #group "::" #name)

#define ID(name) Say(k##name == IID_##name, "k" #name)

}  // namespace

int main() {
  METHOD(unknown, IUnknown, QueryInterface);
  METHOD(unknown, IUnknown, AddRef);
  METHOD(unknown, IUnknown, Release);
  METHOD(object, ID3D12Object, SetPrivateData);
  METHOD(object, ID3D12Object, SetName);
  METHOD(fence, ID3D12Fence, GetDevice);
  METHOD(fence, ID3D12Fence, GetCompletedValue);
  METHOD(fence, ID3D12Fence, SetEventOnCompletion);
  METHOD(fence, ID3D12Fence, Signal);
  METHOD(queue, ID3D12CommandQueue, Signal);
  METHOD(queue, ID3D12CommandQueue, Wait);
  METHOD(device, ID3D12Device, CreateCommandQueue);
  METHOD(device, ID3D12Device, CreateSharedHandle);
  METHOD(device, ID3D12Device, OpenSharedHandle);
  METHOD(device, ID3D12Device, OpenSharedHandleByName);
  METHOD(device, ID3D12Device, CreateFence);
  METHOD(device, ID3D12Device, GetDeviceRemovedReason);
  METHOD(device, ID3D12Device1, SetEventOnMultipleFenceCompletion);
  METHOD(device, ID3D12Device3, EnqueueMakeResident);
  METHOD(device, ID3D12Device5, RemoveDevice);
  METHOD(device, ID3D12Device9, CreateCommandQueue1);
  METHOD(factory, ID3D12DeviceFactory, CreateDevice);
  METHOD(configuration, ID3D12SDKConfiguration1, CreateDeviceFactory);

  ID(ID3D12CommandQueue);
  ID(ID3D12Device);
  ID(ID3D12Device1);
  ID(ID3D12Device3);
  ID(ID3D12Device5);
  ID(ID3D12Device9);
  ID(ID3D12DeviceFactory);
  ID(ID3D12Fence);
  ID(ID3D12Fence1);
  ID(ID3D12SDKConfiguration1);
  Say(kD3DDebugObjectName == WKPDID_D3DDebugObjectName, "kD3DDebugObjectName");
  Say(kD3DDebugObjectNameW == WKPDID_D3DDebugObjectNameW, "kD3DDebugObjectNameW");

  Say(kDeviceMethods * sizeof(void*) == sizeof(ID3D12DeviceVtbl), "kDeviceMethods");
  Say(kIsSame<CreateDeviceFunction, PFN_D3D12_CREATE_DEVICE>, "CreateDeviceFunction");
  Say(kIsSame<GetInterfaceFunction, PFN_D3D12_GET_INTERFACE>, "GetInterfaceFunction");
}
