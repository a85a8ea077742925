// One command buffer's uses of resources that can be shared, in the form of the recordedUses note.
#pragma once

#include <vector>

#include "generated/vulkan.h"

namespace interlock {
class Session;
}

namespace interlock::recording {

class UseList {
 public:
  // docs/recorded-commands.md states it.
  static constexpr size_t kMaxUses = size_t{1} << 16U;

  bool IsEmpty() const { return uses_.empty(); }
  void Clear();

  // Bytes that join those of a recent use of the same kind and place are added to that use.
  void AddBytes(const RecordingPlace& place, UseKind kind, uint64_t buffer, uint64_t offset, uint64_t size);
  // Fills in the use's place, and the numbers of whichever details are given.
  void Add(const RecordingPlace& place, RecordedUse use, const ImagePart* part, const BufferRows* rows,
           const RecordedBarrier* barrier);

  void Send(Session& session) const;

 private:
  uint32_t NumberOf(const RecordingPlace& place);
  bool HasRoom();

  std::vector<RecordingPlace> places_;
  std::vector<RecordedUse> uses_;
  std::vector<ImagePart> parts_;
  std::vector<BufferRows> rows_;
  std::vector<RecordedBarrier> barriers_;
  bool overflowed_ = false;
};

}  // namespace interlock::recording
