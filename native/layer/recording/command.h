// The vkCmd* call that is being recorded. Its call site is looked up only if it turns out to use something shareable.
#pragma once

#include "layer/recording/elements.h"
#include "layer/recording/recorder.h"
#include "layer/session.h"

namespace interlock::recording {

inline constexpr VkExtent3D kAllTexels{UINT32_MAX, UINT32_MAX, UINT32_MAX};

inline ImagePart PartOf(const VkImageSubresourceRange& range) { return {range, {}, kAllTexels, 0}; }

// `range` is the piece's, or lies within it.
inline ImagePart PartOf(const Piece& piece, const VkImageSubresourceRange& range) {
  ImagePart part = PartOf(range);
  if (!piece.slices) return part;
  part.offset.z = static_cast<int32_t>(range.baseArrayLayer);
  part.extent.depth = range.layerCount;
  part.range.baseArrayLayer = 0;
  part.range.layerCount = 1;
  return part;
}

class Command {
 public:
  Command(Recorder& recorder, Session& session, VkCommandBuffer handle, const char* name, const void* caller)
      : recorder_(recorder), session_(session), handle_(handle), name_(name), caller_(caller) {}

  const Recorder& Objects() const { return recorder_; }
  // Null for a command buffer that was not allocated in our sight.
  CommandBuffer* State() const { return recorder_.command_buffers.Find(handle_); }

  // These take resources that are known to be shareable.
  void UseBytes(UseKind kind, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size) const {
    if (CommandBuffer* state = State()) state->uses.AddBytes(Place(), kind, Number(buffer), offset, size);
  }
  void UseRows(UseKind kind, VkBuffer buffer, VkDeviceSize offset, const BufferRows& rows) const {
    Add({kind, 0, Number(buffer), offset}, nullptr, &rows, nullptr);
  }
  void UsePart(UseKind kind, VkImage image, const ImagePart& part) const {
    Add({kind, 0, Number(image)}, &part, nullptr, nullptr);
  }
  void UsePiece(UseKind kind, const Piece& piece) const {
    if (piece.buffer != nullptr) return UseBytes(kind, piece.buffer, piece.offset, piece.size);
    UsePart(kind, piece.image, PartOf(piece, piece.range));
  }
  void Barrier(VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size, const RecordedBarrier& barrier) const {
    Add({USE_BARRIER, 0, Number(buffer), offset, size}, nullptr, nullptr, &barrier);
  }
  void Barrier(VkImage image, const ImagePart& part, const RecordedBarrier& barrier) const {
    Add({USE_BARRIER, 0, Number(image)}, &part, nullptr, &barrier);
  }
  void Execute(VkCommandBuffer secondary) const { Add({USE_EXECUTE, 0, Number(secondary)}, nullptr, nullptr, nullptr); }

 private:
  static uint64_t Number(const void* handle) { return reinterpret_cast<uintptr_t>(handle); }

  RecordingPlace Place() const {
    if (place_.command == nullptr) {
      place_ = {name_, session_.CallSites().Of(caller_, (session_.Policy() & kStacks) != 0), ThisThread().id};
    }
    return place_;
  }

  void Add(const RecordedUse& use, const ImagePart* part, const BufferRows* rows,
           const RecordedBarrier* barrier) const {
    if (CommandBuffer* state = State()) state->uses.Add(Place(), use, part, rows, barrier);
  }

  Recorder& recorder_;
  Session& session_;
  VkCommandBuffer handle_;
  const char* name_;
  const void* caller_;
  mutable RecordingPlace place_{};
};

}  // namespace interlock::recording
