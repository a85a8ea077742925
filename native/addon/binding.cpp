// The addon's face to JavaScript. lib/capture/addon.ts has its types.
#include <napi.h>

#include <stdexcept>

#include "addon/hub.h"
#include "addon/symbols.h"

namespace interlock {
namespace {

class Channel : public Napi::ObjectWrap<Channel> {
 public:
  static Napi::Function Define(Napi::Env env) {
    return DefineClass(
        env, "Channel",
        {InstanceMethod<&Channel::Address>("address"), InstanceMethod<&Channel::ParentId>("parentId"),
         InstanceMethod<&Channel::SetBuffer>("setBuffer"), InstanceMethod<&Channel::Serve>("serve"),
         InstanceMethod<&Channel::Next>("next"), InstanceMethod<&Channel::Answer>("answer"),
         InstanceMethod<&Channel::Configure>("configure"), InstanceMethod<&Channel::Kill>("kill"),
         InstanceMethod<&Channel::Beat>("beat"), InstanceMethod<&Channel::TreeRoot>("treeRoot"),
         InstanceMethod<&Channel::BlockSite>("blockSite"),
         InstanceMethod<&Channel::AnnounceMessages>("announceMessages"), InstanceMethod<&Channel::Close>("close")});
  }

  // Takes a name to listen at, or the arguments that the layer started this process with.
  explicit Channel(const Napi::CallbackInfo& info) : ObjectWrap(info) {
    try {
      hub_ = std::make_unique<Hub>(info[0].IsString() ? Transport::Listen(info[0].As<Napi::String>())
                                                      : Transport::AdoptParent(Strings(info[0].As<Napi::Array>())));
    } catch (const std::runtime_error& error) {
      throw Napi::Error::New(info.Env(), error.what());
    }
  }

 private:
  static std::vector<std::string> Strings(const Napi::Array& array) {
    std::vector<std::string> strings;
    for (uint32_t i = 0; i < array.Length(); ++i) strings.push_back(array.Get(i).As<Napi::String>());
    return strings;
  }

  static uint32_t Number(const Napi::Value& value) { return value.As<Napi::Number>().Uint32Value(); }

  Hub& OpenHub() const {
    if (hub_ == nullptr) throw Napi::Error::New(Env(), "The channel is closed.");
    return *hub_;
  }

  Napi::Value Address(const Napi::CallbackInfo& info) {
    return Napi::String::New(info.Env(), OpenHub().Connections().Address());
  }

  Napi::Value ParentId(const Napi::CallbackInfo& info) {
    return Napi::Number::New(info.Env(), OpenHub().Connections().ParentId());
  }

  void SetBuffer(const Napi::CallbackInfo& info) {
    auto buffer = info[0].As<Napi::ArrayBuffer>();
    bytes_ = static_cast<uint8_t*>(buffer.Data());
    capacity_ = buffer.ByteLength();
    buffer_ = Napi::Persistent(buffer);
  }

  void Serve(const Napi::CallbackInfo& info) { OpenHub().Serve(Number(info[0])); }

  Napi::Value Next(const Napi::CallbackInfo& info) {
    const int64_t size = OpenHub().Next(bytes_, capacity_, info[0].As<Napi::Boolean>());
    return Napi::Number::New(info.Env(), static_cast<double>(size));
  }

  void Answer(const Napi::CallbackInfo& info) {
    const auto verdict = info[2].As<Napi::Uint8Array>();
    if (Peer* peer = OpenHub().Find(Number(info[0]))) {
      peer->reader.Fill(Number(info[1]) - 1, verdict.Data(), verdict.ByteLength());
    }
  }

  void Configure(const Napi::CallbackInfo& info) {
    Peer* peer = OpenHub().Find(Number(info[0]));
    if (peer == nullptr) return;
    peer->memory.policy.store(Number(info[1]), std::memory_order_relaxed);
    const auto unjudged = info[2].As<Napi::Uint8Array>();
    for (size_t i = 0; i < unjudged.ByteLength() && i < kMaxRecordTypes; ++i) {
      peer->memory.unjudged[i].store(unjudged[i], std::memory_order_relaxed);
    }
  }

  void BlockSite(const Napi::CallbackInfo& info) {
    if (Peer* peer = OpenHub().Find(Number(info[0]))) {
      peer->memory.blocking_sites[SiteIndex(Number(info[1]), Number(info[2]))].store(1, std::memory_order_relaxed);
    }
  }

  void AnnounceMessages(const Napi::CallbackInfo& info) {
    if (Peer* peer = OpenHub().Find(Number(info[0])))
      peer->memory.late_messages.fetch_add(1, std::memory_order_relaxed);
  }

  void Kill(const Napi::CallbackInfo& info) {
    if (Peer* peer = OpenHub().Find(Number(info[0]))) peer->connection->Kill();
  }

  void Beat(const Napi::CallbackInfo& /*info*/) {
    if (hub_ != nullptr) hub_->Beat();
  }

  Napi::Value TreeRoot(const Napi::CallbackInfo& info) {
    const Peer* peer = OpenHub().Find(Number(info[0]));
    return Napi::Number::New(info.Env(), peer == nullptr ? 0 : peer->connection->TreeRoot());
  }

  void Close(const Napi::CallbackInfo& /*info*/) { hub_.reset(); }

  std::unique_ptr<Hub> hub_;
  Napi::Reference<Napi::ArrayBuffer> buffer_;
  uint8_t* bytes_ = nullptr;
  size_t capacity_ = 0;
};

Napi::Object Initialize(Napi::Env env, Napi::Object exports) {
  exports.Set("Channel", Channel::Define(env));
  ExportSymbolizer(exports);
  return exports;
}

}  // namespace

NODE_API_MODULE(interlock, Initialize)

}  // namespace interlock
