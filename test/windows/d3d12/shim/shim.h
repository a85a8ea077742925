// A d3d12.dll for the tests, which lies beside the program, in front of Wine's and beneath the observer.
//
// Devices, queues and fences are Wine's own, and it is Wine that holds a queue until a fence has its value. The shim
// adds what Wine lacks, as Microsoft documents it: shared handles and their names, the methods of later device
// interfaces, and device factories. A shared handle is a section in the format of the emulation, so Vulkan can import
// it. A thread copies values between that section and Wine's fence.
#pragma once

#define CINTERFACE
#include <windows.h>
// After windows.h.
#include <d3d12.h>

namespace shim {

// Gives a device of Wine's the longer table.
void Extend(ID3D12Device* device);

// Every fence is told of, before anybody else has it.
void AddFence(ID3D12Device* device, ID3D12Fence* fence, bool shareable);
// A new handle. For anything but a fence, it leads to a section that holds no payload.
HRESULT Share(void* object, const SECURITY_ATTRIBUTES* attributes, LPCWSTR name, HANDLE* out);
// Ties a new fence to the payload behind a handle.
HRESULT Attach(ID3D12Fence* fence, HANDLE handle);
bool IsFenceHandle(HANDLE handle);
// What the removal of a device does to its fences.
void ReleaseWaiters(ID3D12Device* device);

// These go to Wine, and not through a table, which the observer may have patched.
UINT64 ValueOf(ID3D12Fence* fence);
HRESULT SetValue(ID3D12Fence* fence, UINT64 value);

}  // namespace shim
