#define INITGUID
#include <cstdlib>
#include <string>

#include "common/handle_win32.h"
#include "shim.h"

namespace shim {
namespace {

// Gives a variable another value for a while. An empty value removes it.
class Setting {
 public:
  Setting(const wchar_t* name, const wchar_t* value) : name_(name) { _wputenv_s(name, value); }
  Setting(const Setting&) = delete;
  Setting& operator=(const Setting&) = delete;
  ~Setting() { _wputenv_s(name_, before_.c_str()); }

 private:
  const wchar_t* name_;
  const std::wstring before_ = _wgetenv(name_) != nullptr ? _wgetenv(name_) : L"";
};

HRESULT CreateDevice(IUnknown* adapter, D3D_FEATURE_LEVEL level, REFIID id, void** out) {
  const wchar_t* path = L"C:\\windows\\system32\\d3d12.dll";
  LoadLibraryW(path);
  auto* create = interlock::FindFunction<std::remove_pointer_t<PFN_D3D12_CREATE_DEVICE>>(path, "D3D12CreateDevice");
  // Wine's Direct3D runs on Vulkan, and Windows' does not. So the layers are kept from it.
  const Setting no_named_layers(L"VK_INSTANCE_LAYERS", L"");
  const Setting no_implicit_layer(L"DISABLE_VK_INTERLOCK", L"1");
  const HRESULT result = create(adapter, level, id, out);
  if (result == S_OK) Extend(static_cast<ID3D12Device*>(*out));
  return result;
}

// An object that has one interface, and lasts for ever.
template <typename Interface, const GUID& kId, typename Table>
Interface* Lasting(Table table) {
  table.QueryInterface = [](Interface* self, REFIID id, void** out) {
    *out = id == kId ? self : nullptr;
    return id == kId ? S_OK : E_NOINTERFACE;
  };
  table.AddRef = table.Release = [](Interface*) -> ULONG { return 1; };
  static Table kept = table;
  static Interface object = {&kept};
  return &object;
}

HRESULT CreateDeviceFactory(ID3D12SDKConfiguration1* /*self*/, UINT /*version*/, LPCSTR /*path*/, REFIID id,
                            void** out) {
  ID3D12DeviceFactoryVtbl table{};
  table.CreateDevice = [](ID3D12DeviceFactory*, IUnknown* adapter, D3D_FEATURE_LEVEL level, REFIID type, void** made) {
    return CreateDevice(adapter, level, type, made);
  };
  auto* factory = Lasting<ID3D12DeviceFactory, IID_ID3D12DeviceFactory>(table);
  return factory->lpVtbl->QueryInterface(factory, id, out);
}

}  // namespace
}  // namespace shim

// NOLINTBEGIN(clang-diagnostic-dll-attribute-on-redeclaration): d3d12.h declares them for their callers
extern "C" __declspec(dllexport) HRESULT
    D3D12CreateDevice(IUnknown* adapter, D3D_FEATURE_LEVEL level, REFIID id, void** out) {
  return shim::CreateDevice(adapter, level, id, out);
}

extern "C" __declspec(dllexport) HRESULT D3D12GetInterface(REFCLSID type, REFIID id, void** out) {
  if (type != CLSID_D3D12SDKConfiguration) return CLASS_E_CLASSNOTAVAILABLE;
  ID3D12SDKConfiguration1Vtbl table{};
  table.CreateDeviceFactory = shim::CreateDeviceFactory;
  auto* configuration = shim::Lasting<ID3D12SDKConfiguration1, IID_ID3D12SDKConfiguration1>(table);
  return configuration->lpVtbl->QueryInterface(configuration, id, out);
}
// NOLINTEND(clang-diagnostic-dll-attribute-on-redeclaration)
