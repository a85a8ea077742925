#include "layer/recording/use_list.h"

#include <algorithm>
#include <tuple>

#include "generated/records.h"
#include "layer/session.h"

namespace interlock::recording {
namespace {

// How far back a repeat is looked for. A loop seldom records more kinds of command than this.
constexpr size_t kRecentPlaces = 16;
constexpr size_t kRecentUses = 4;

template <typename T>
bool IsSame(const T& one, const T& other) {
  static_assert(std::has_unique_object_representations_v<T>);
  return std::memcmp(&one, &other, sizeof(T)) == 0;
}

// The detail's number, from 1.
template <typename Detail>
uint32_t Keep(std::vector<Detail>& details, const Detail* detail) {
  if (detail == nullptr) return 0;
  if (details.empty() || !IsSame(details.back(), *detail)) details.push_back(*detail);
  return static_cast<uint32_t>(details.size());
}

template <typename T>
uint32_t CountOf(const std::vector<T>& elements) {
  return static_cast<uint32_t>(elements.size());
}

uint64_t EndOf(uint64_t offset, uint64_t size) { return offset + std::min(size, ~offset); }

}  // namespace

void UseList::Clear() {
  places_.clear();
  uses_.clear();
  parts_.clear();
  rows_.clear();
  barriers_.clear();
  overflowed_ = false;
}

uint32_t UseList::NumberOf(const RecordingPlace& place) {
  const size_t count = places_.size();
  for (size_t back = 1; back <= std::min(count, kRecentPlaces); ++back) {
    if (IsSame(places_[count - back], place)) return static_cast<uint32_t>(count - back);
  }
  places_.push_back(place);
  return static_cast<uint32_t>(count);
}

bool UseList::HasRoom() {
  if (uses_.size() >= kMaxUses) overflowed_ = true;
  return !overflowed_;
}

void UseList::AddBytes(const RecordingPlace& place, UseKind kind, uint64_t buffer, uint64_t offset, uint64_t size) {
  if (size == 0 || overflowed_) return;
  const uint32_t number = NumberOf(place);
  const uint64_t end = EndOf(offset, size);
  const size_t count = uses_.size();
  for (size_t back = 1; back <= std::min(count, kRecentUses); ++back) {
    RecordedUse& use = uses_[count - back];
    if (use.kind == USE_BARRIER || use.kind == USE_EXECUTE) break;
    if (use.object != buffer || use.kind != kind || use.place != number || use.part != 0 || use.rows != 0) continue;
    const uint64_t use_end = use.offset + use.size;
    if (offset > use_end || end < use.offset) continue;
    use.offset = std::min(use.offset, offset);
    use.size = std::max(use_end, end) - use.offset;
    return;
  }
  if (HasRoom()) uses_.push_back({kind, number, buffer, offset, end - offset, 0, 0, 0});
}

void UseList::Add(const RecordingPlace& place, RecordedUse use, const ImagePart* part, const BufferRows* rows,
                  const RecordedBarrier* barrier) {
  if (overflowed_) return;
  use.place = NumberOf(place);
  use.part = Keep(parts_, part);
  use.rows = Keep(rows_, rows);
  use.barrier = Keep(barriers_, barrier);
  const auto members = [](const RecordedUse& each) {
    return std::tie(each.kind, each.place, each.object, each.offset, each.size, each.part, each.rows, each.barrier);
  };
  const bool repeats = barrier == nullptr && !uses_.empty() && members(uses_.back()) == members(use);
  if (!repeats && HasRoom()) uses_.push_back(use);
}

void UseList::Send(Session& session) const {
  const UseList none;
  const UseList& list = overflowed_ ? none : *this;
  session.Send<record::recordedUses>(VkBool32{overflowed_}, CountOf(list.places_), list.places_.data(),
                                     CountOf(list.uses_), list.uses_.data(), CountOf(list.parts_), list.parts_.data(),
                                     CountOf(list.rows_), list.rows_.data(), CountOf(list.barriers_),
                                     list.barriers_.data());
}

}  // namespace interlock::recording
