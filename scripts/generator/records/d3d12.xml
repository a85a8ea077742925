<?xml version="1.0" encoding="UTF-8"?>
<!--
  The calls of Direct3D 12 that native/d3d12 observes. An object is its address, and the result is an HRESULT.
  `completed` is what the fence read just before the call, or all ones if that is not known.
-->
<registry>
  <commands>
    <!-- Sent once the device has been made, by D3D12CreateDevice or by a device factory. -->
    <command kind="call">
      <proto><type>void</type> <name>D3D12CreateDevice</name></proto>
      <param><type>uint64_t</type> <name>device</name></param>
    </command>
    <command kind="call">
      <proto><type>void</type> <name>interlock_watch_d3d12</name></proto>
      <param><type>uint64_t</type> <name>device</name></param>
      <param><type>VkBool32</type> <name>isDevice</name></param>
    </command>
    <!-- CreateCommandQueue1 too. -->
    <command kind="call">
      <proto><type>void</type> <name>ID3D12Device_CreateCommandQueue</name></proto>
      <param><type>uint64_t</type> <name>device</name></param>
      <param><type>uint64_t</type>* <name>pQueue</name></param>
    </command>
    <command kind="call">
      <proto><type>void</type> <name>ID3D12Device_CreateFence</name></proto>
      <param><type>uint64_t</type> <name>device</name></param>
      <param><type>uint64_t</type> <name>InitialValue</name></param>
      <param><type>uint32_t</type> <name>Flags</name></param>
      <param><type>uint64_t</type>* <name>pFence</name></param>
    </command>
    <command kind="call">
      <proto><type>void</type> <name>ID3D12Device_CreateSharedHandle</name></proto>
      <param><type>uint64_t</type> <name>device</name></param>
      <param><type>uint64_t</type> <name>pObject</name></param>
      <param><type>VkBool32</type> <name>isFence</name></param>
      <param><type>LPCWSTR</type> <name>Name</name></param>
      <param><type>uint64_t</type>* <name>pHandle</name></param>
    </command>
    <!-- The output is 0 unless the object is a fence. -->
    <command kind="call">
      <proto><type>void</type> <name>ID3D12Device_OpenSharedHandle</name></proto>
      <param><type>uint64_t</type> <name>device</name></param>
      <param><type>uint64_t</type> <name>NTHandle</name></param>
      <param><type>VkBool32</type> <name>asFence</name></param>
      <param><type>uint64_t</type>* <name>pFence</name></param>
    </command>
    <command kind="call">
      <proto><type>void</type> <name>ID3D12Device_OpenSharedHandleByName</name></proto>
      <param><type>uint64_t</type> <name>device</name></param>
      <param><type>LPCWSTR</type> <name>Name</name></param>
      <param><type>uint64_t</type>* <name>pHandle</name></param>
    </command>
    <command kind="call">
      <proto><type>void</type> <name>ID3D12Device_SetEventOnMultipleFenceCompletion</name></proto>
      <param><type>uint64_t</type> <name>device</name></param>
      <param><type>uint32_t</type> <name>NumFences</name></param>
      <param len="NumFences">const <type>uint64_t</type>* <name>ppFences</name></param>
      <param len="NumFences">const <type>uint64_t</type>* <name>pFenceValues</name></param>
      <param><type>uint32_t</type> <name>Flags</name></param>
      <param><type>uint64_t</type> <name>hEvent</name></param>
    </command>
    <command kind="call">
      <proto><type>void</type> <name>ID3D12Device_EnqueueMakeResident</name></proto>
      <param><type>uint64_t</type> <name>device</name></param>
      <param><type>uint64_t</type> <name>fence</name></param>
      <param><type>uint64_t</type> <name>Value</name></param>
    </command>
    <command kind="call">
      <proto><type>void</type> <name>ID3D12Device_GetDeviceRemovedReason</name></proto>
      <param><type>uint64_t</type> <name>device</name></param>
    </command>
    <command kind="call">
      <proto><type>void</type> <name>ID3D12Device_RemoveDevice</name></proto>
      <param><type>uint64_t</type> <name>device</name></param>
    </command>
    <!-- Where the value is all ones, the result is that of the device's GetDeviceRemovedReason. -->
    <command kind="call">
      <proto><type>void</type> <name>ID3D12Fence_GetCompletedValue</name></proto>
      <param><type>uint64_t</type> <name>fence</name></param>
      <param><type>uint64_t</type>* <name>pValue</name></param>
    </command>
    <command kind="call">
      <proto><type>void</type> <name>ID3D12Fence_SetEventOnCompletion</name></proto>
      <param><type>uint64_t</type> <name>fence</name></param>
      <param><type>uint64_t</type> <name>Value</name></param>
      <param><type>uint64_t</type> <name>hEvent</name></param>
    </command>
    <command kind="call">
      <proto><type>void</type> <name>ID3D12Fence_Signal</name></proto>
      <param><type>uint64_t</type> <name>fence</name></param>
      <param><type>uint64_t</type> <name>Value</name></param>
      <param><type>uint64_t</type> <name>completed</name></param>
    </command>
    <!-- Only an object's last release is recorded. -->
    <command kind="call">
      <proto><type>void</type> <name>ID3D12Fence_Release</name></proto>
      <param><type>uint64_t</type> <name>fence</name></param>
      <param><type>uint64_t</type> <name>completed</name></param>
    </command>
    <command kind="call">
      <proto><type>void</type> <name>ID3D12CommandQueue_Signal</name></proto>
      <param><type>uint64_t</type> <name>queue</name></param>
      <param><type>uint64_t</type> <name>fence</name></param>
      <param><type>uint64_t</type> <name>Value</name></param>
      <param><type>uint64_t</type> <name>completed</name></param>
    </command>
    <command kind="call">
      <proto><type>void</type> <name>ID3D12CommandQueue_Wait</name></proto>
      <param><type>uint64_t</type> <name>queue</name></param>
      <param><type>uint64_t</type> <name>fence</name></param>
      <param><type>uint64_t</type> <name>Value</name></param>
    </command>
    <command kind="call">
      <proto><type>void</type> <name>ID3D12CommandQueue_Release</name></proto>
      <param><type>uint64_t</type> <name>queue</name></param>
    </command>
    <!-- SetPrivateData too, where it sets a debug name. -->
    <command kind="call">
      <proto><type>void</type> <name>ID3D12Object_SetName</name></proto>
      <param><type>uint64_t</type> <name>object</name></param>
      <param><type>LPCWSTR</type> <name>Name</name></param>
    </command>
    <!-- A note: Direct3D 12 cannot be observed in a program. -->
    <command>
      <proto><type>void</type> <name>d3d12Unobserved</name></proto>
      <param>const <type>char</type>* <name>program</name></param>
      <param>const <type>char</type>* <name>reason</name></param>
    </command>
  </commands>
</registry>
