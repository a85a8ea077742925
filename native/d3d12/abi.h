// The little of Direct3D 12's binary interface that the observer needs, so that a build needs no SDK. A test holds each
// slot, signature and id against Microsoft's headers. Enums are declared as the 32-bit integers that they are.
#pragma once

#include <windows.h>

#include <cstddef>

struct IUnknown;
struct ID3D12CommandQueue;
struct ID3D12Device;
struct ID3D12Device1;
struct ID3D12Device3;
struct ID3D12Device5;
struct ID3D12Device9;
struct ID3D12DeviceChild;
struct ID3D12DeviceFactory;
struct ID3D12Fence;
struct ID3D12Object;
struct ID3D12Pageable;
struct ID3D12SDKConfiguration1;
struct D3D12_COMMAND_QUEUE_DESC;

namespace interlock::d3d12 {

inline constexpr GUID kID3D12CommandQueue = {
    0x0ec870a6, 0x5d7e, 0x4c22, {0x8c, 0xfc, 0x5b, 0xaa, 0xe0, 0x76, 0x16, 0xed}};
inline constexpr GUID kID3D12Device = {0x189819f1, 0x1db6, 0x4b57, {0xbe, 0x54, 0x18, 0x21, 0x33, 0x9b, 0x85, 0xf7}};
inline constexpr GUID kID3D12Device1 = {0x77acce80, 0x638e, 0x4e65, {0x88, 0x95, 0xc1, 0xf2, 0x33, 0x86, 0x86, 0x3e}};
inline constexpr GUID kID3D12Device3 = {0x81dadc15, 0x2bad, 0x4392, {0x93, 0xc5, 0x10, 0x13, 0x45, 0xc4, 0xaa, 0x98}};
inline constexpr GUID kID3D12Device5 = {0x8b4f173b, 0x2fea, 0x4b80, {0x8f, 0x58, 0x43, 0x07, 0x19, 0x1a, 0xb9, 0x5d}};
inline constexpr GUID kID3D12Device9 = {0x4c80e962, 0xf032, 0x4f60, {0xbc, 0x9e, 0xeb, 0xc2, 0xcf, 0xa1, 0xd8, 0x3c}};
inline constexpr GUID kID3D12DeviceFactory = {
    0x61f307d3, 0xd34e, 0x4e7c, {0x83, 0x74, 0x3b, 0xa4, 0xde, 0x23, 0xcc, 0xcb}};
inline constexpr GUID kID3D12Fence = {0x0a753dcf, 0xc4d8, 0x4b91, {0xad, 0xf6, 0xbe, 0x5a, 0x60, 0xd9, 0x5a, 0x76}};
inline constexpr GUID kID3D12Fence1 = {0x433685fe, 0xe22b, 0x4ca0, {0xa8, 0xdb, 0xb5, 0xb4, 0xf4, 0xdd, 0x0e, 0x4a}};
inline constexpr GUID kID3D12SDKConfiguration1 = {
    0x8aaf9303, 0xad25, 0x48b9, {0x9a, 0x57, 0xd9, 0xc3, 0x7e, 0x00, 0x9d, 0x9f}};
inline constexpr GUID kD3DDebugObjectName = {
    0x429b8c22, 0x9188, 0x4b0c, {0x87, 0x42, 0xac, 0xb0, 0xbf, 0x85, 0xc2, 0x00}};
inline constexpr GUID kD3DDebugObjectNameW = {
    0x4cca5fd8, 0x921f, 0x42c8, {0x85, 0x66, 0x70, 0xca, 0xf2, 0xa9, 0xb7, 0x41}};

// The number of methods that every device has.
inline constexpr size_t kDeviceMethods = 44;

using CreateDeviceFunction = HRESULT(IUnknown*, int, const GUID&, void**);
using GetInterfaceFunction = HRESULT(const GUID&, const GUID&, void**);

template <size_t Slot, typename Signature>
struct Method {
  static constexpr size_t kSlot = Slot;
  using Function = Signature;
};

// clang-format off
namespace unknown {
using QueryInterface = Method<0, HRESULT(IUnknown*, const GUID&, void**)>;
using AddRef = Method<1, ULONG(IUnknown*)>;
using Release = Method<2, ULONG(IUnknown*)>;
}  // namespace unknown

namespace object {
using SetPrivateData = Method<4, HRESULT(ID3D12Object*, const GUID&, UINT, const void*)>;
using SetName = Method<6, HRESULT(ID3D12Object*, LPCWSTR)>;
}  // namespace object

namespace fence {
using GetDevice = Method<7, HRESULT(ID3D12Fence*, const GUID&, void**)>;
using GetCompletedValue = Method<8, UINT64(ID3D12Fence*)>;
using SetEventOnCompletion = Method<9, HRESULT(ID3D12Fence*, UINT64, HANDLE)>;
using Signal = Method<10, HRESULT(ID3D12Fence*, UINT64)>;
}  // namespace fence

namespace queue {
using Signal = Method<14, HRESULT(ID3D12CommandQueue*, ID3D12Fence*, UINT64)>;
using Wait = Method<15, HRESULT(ID3D12CommandQueue*, ID3D12Fence*, UINT64)>;
}  // namespace queue

namespace device {
using CreateCommandQueue = Method<8, HRESULT(ID3D12Device*, const D3D12_COMMAND_QUEUE_DESC*, const GUID&, void**)>;
using CreateSharedHandle = Method<31, HRESULT(ID3D12Device*, ID3D12DeviceChild*, const SECURITY_ATTRIBUTES*, DWORD, LPCWSTR, HANDLE*)>;
using OpenSharedHandle = Method<32, HRESULT(ID3D12Device*, HANDLE, const GUID&, void**)>;
using OpenSharedHandleByName = Method<33, HRESULT(ID3D12Device*, LPCWSTR, DWORD, HANDLE*)>;
using CreateFence = Method<36, HRESULT(ID3D12Device*, UINT64, int, const GUID&, void**)>;
using GetDeviceRemovedReason = Method<37, HRESULT(ID3D12Device*)>;
using SetEventOnMultipleFenceCompletion = Method<45, HRESULT(ID3D12Device1*, ID3D12Fence* const*, const UINT64*, UINT, int, HANDLE)>;
using EnqueueMakeResident = Method<50, HRESULT(ID3D12Device3*, int, UINT, ID3D12Pageable* const*, ID3D12Fence*, UINT64)>;
using RemoveDevice = Method<58, void(ID3D12Device5*)>;
using CreateCommandQueue1 = Method<75, HRESULT(ID3D12Device9*, const D3D12_COMMAND_QUEUE_DESC*, const GUID&, const GUID&, void**)>;
}  // namespace device

namespace factory {
using CreateDevice = Method<9, HRESULT(ID3D12DeviceFactory*, IUnknown*, int, const GUID&, void**)>;
}  // namespace factory

namespace configuration {
using CreateDeviceFactory = Method<4, HRESULT(ID3D12SDKConfiguration1*, UINT, LPCSTR, const GUID&, void**)>;
}  // namespace configuration
// clang-format on

}  // namespace interlock::d3d12
