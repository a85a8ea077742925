#include "producer.h"

#include <d3d12.h>
#include <dxgi1_4.h>
#include <wrl/client.h>

#include <cstdio>

#include "gpu.h"

namespace {

using Microsoft::WRL::ComPtr;

void Check(HRESULT result, const char* call) {
  char problem[128];
  std::snprintf(problem, sizeof problem, "%s failed with 0x%08lX%s", call, static_cast<unsigned long>(result),
                result == E_NOTIMPL ? ": this Direct3D 12 does not implement it" : "");
  Require(SUCCEEDED(result), problem);
}

class Direct3D final : public Producer {
 public:
  explicit Direct3D(const LUID* luid) {
    ComPtr<IDXGIAdapter> adapter;
    if (luid != nullptr) {
      ComPtr<IDXGIFactory4> factory;
      Check(CreateDXGIFactory1(IID_PPV_ARGS(&factory)), "CreateDXGIFactory1");
      Check(factory->EnumAdapterByLuid(*luid, IID_PPV_ARGS(&adapter)), "EnumAdapterByLuid");
    }
    Check(D3D12CreateDevice(adapter.Get(), D3D_FEATURE_LEVEL_11_0, IID_PPV_ARGS(&device_)), "D3D12CreateDevice");
    const D3D12_COMMAND_QUEUE_DESC queue = {D3D12_COMMAND_LIST_TYPE_DIRECT};
    Check(device_->CreateCommandQueue(&queue, IID_PPV_ARGS(&queue_)), "CreateCommandQueue");
    Check(device_->CreateFence(0, D3D12_FENCE_FLAG_SHARED, IID_PPV_ARGS(&fence_)), "CreateFence");
    queue_->SetName(L"producer");
    fence_->SetName(L"turn");
  }

  HANDLE ShareFence(const wchar_t* name) override { return Share(fence_.Get(), name); }

  HANDLE ShareBuffer() override {
    const D3D12_HEAP_PROPERTIES heap = {D3D12_HEAP_TYPE_DEFAULT};
    const D3D12_RESOURCE_DESC buffer = {D3D12_RESOURCE_DIMENSION_BUFFER, 0, 65536, 1, 1, 1, DXGI_FORMAT_UNKNOWN, {1, 0},
                                        D3D12_TEXTURE_LAYOUT_ROW_MAJOR};
    Check(device_->CreateCommittedResource(&heap, D3D12_HEAP_FLAG_SHARED, &buffer, D3D12_RESOURCE_STATE_COMMON, nullptr,
                                           IID_PPV_ARGS(&buffer_)),
          "CreateCommittedResource");
    return Share(buffer_.Get(), nullptr);
  }

  void OpenFence(HANDLE handle) override {
    ComPtr<ID3D12Fence> fence;
    const HRESULT result = device_->OpenSharedHandle(handle, IID_PPV_ARGS(&fence));
    CloseHandle(handle);
    Check(result, "OpenSharedHandle");
  }

  void Produce(uint64_t after, uint64_t value) override {
    Check(queue_->Wait(fence_.Get(), after), "ID3D12CommandQueue::Wait");
    Check(queue_->Signal(fence_.Get(), value), "ID3D12CommandQueue::Signal");
  }

  // With no event, the call itself waits.
  void Await(uint64_t value) override { Check(fence_->SetEventOnCompletion(value, nullptr), "SetEventOnCompletion"); }

  void Reset() override { Check(fence_->Signal(0), "ID3D12Fence::Signal"); }

  void ReleaseFence() override { fence_.Reset(); }

 private:
  HANDLE Share(ID3D12DeviceChild* object, const wchar_t* name) {
    HANDLE handle = nullptr;
    Check(device_->CreateSharedHandle(object, nullptr, GENERIC_ALL, name, &handle), "CreateSharedHandle");
    return handle;
  }

  ComPtr<ID3D12Device> device_;
  ComPtr<ID3D12CommandQueue> queue_;
  ComPtr<ID3D12Fence> fence_;
  ComPtr<ID3D12Resource> buffer_;
};

}  // namespace

std::unique_ptr<Producer> Producer::Create(const LUID* adapter) { return std::make_unique<Direct3D>(adapter); }
