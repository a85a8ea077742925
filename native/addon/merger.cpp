#include "addon/merger.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "generated/records.h"

namespace interlock {
namespace {

constexpr uint32_t kExportsPerAudit = 16;
constexpr uint64_t kSweepInterval = 500'000'000;
// No clock that is shared with ours is this far ahead of a time that was noted a moment ago.
constexpr uint64_t kForeignClock = 1'000'000'000;

std::optional<Offer> ParseOffer(const FrameHeader& header, const uint8_t* frame) {
  struct {
    uint32_t role, kind, value_low, value_high, name_status;
  } words{};
  if (header.size < sizeof header + sizeof words) return std::nullopt;
  std::memcpy(&words, frame + sizeof header, sizeof words);
  const size_t length = words.name_status < Encoder::kPresent ? 0 : words.name_status - Encoder::kPresent;
  if (words.role > HANDLE_CLOSED || words.kind > HANDLE_MEMORY_NT ||
      length * sizeof(char16_t) > header.size - sizeof header - sizeof words) {
    return std::nullopt;
  }
  Offer offer{static_cast<HandleRole>(words.role), static_cast<HandleKind>(words.kind),
              uint64_t{words.value_high} << 32U | words.value_low, std::u16string(length, u'\0'), header.detail};
  std::memcpy(offer.name.data(), frame + sizeof header + sizeof words, length * sizeof(char16_t));
  return offer;
}

FrameHeader NoteHeader(uint32_t process, uint64_t time) {
  FrameHeader header{};
  header.process = process;
  header.SetTime(time);
  return header;
}

const char* ProblemOf(const Peer& peer) {
  if (peer.reader.IsCorrupt()) return "wrote garbage into the memory that it shares with the checker";
  if (peer.memory.abandoned.load(std::memory_order_relaxed) != 0) return "gave up waiting for the checker";
  if (peer.connection->WasCutOff()) return "closed the descriptor that connects it to the checker";
  if (peer.memory.used_by_child.load(std::memory_order_relaxed) != 0) {
    return "forked a child that went on with the inherited Vulkan objects";
  }
  return nullptr;
}

}  // namespace

template <typename Note, typename... Values>
void Merger::AddNote(FrameHeader header, Values... arguments) {
  Encoder record;
  Note::Arguments(record, arguments...);
  header.record = Note::kId;
  header.flags = header.slot = 0;
  header.detail = 0;
  record.Seal(header);
  notes_.insert(notes_.end(), record.Data(), record.Data() + record.Size());
}

void Merger::Admit(std::unique_ptr<Connection> connection) {
  if (connection->Memory() != nullptr) {
    peers_.push_back(std::make_unique<Peer>(++last_number_, std::move(connection)));
    peers_.back()->memory.descriptors_pending.store(descriptors_pending_ ? 1 : 0, std::memory_order_relaxed);
  } else {
    AddNote<record::processGone>(NoteHeader(++last_number_, Now()), connection->Refusal().c_str());
  }
}

Peer* Merger::Find(uint32_t process) const {
  for (const auto& peer : peers_) {
    if (peer->number == process) return peer.get();
  }
  return nullptr;
}

void Merger::BeginRound() {
  if (in_round_) return;
  in_round_ = true;
  round_time_ = Now();
  const bool sweeping = round_time_ >= next_sweep_;
  if (sweeping) next_sweep_ = round_time_ + kSweepInterval;
  for (const auto& peer : peers_) {
    if (sweeping) peer->reader.CheckSleepers();
    peer->drained = peer->connection->HasEnded();
    peer->reader.Pull();
  }
}

Peer* Merger::Earliest(FrameHeader& header) {
  // One ring is in order as it is.
  if (peers_.size() == 1) return peers_[0]->reader.Peek(header) ? peers_[0].get() : nullptr;
  // A process mostly makes many calls before another has its turn, and the others' rings stand still within a round.
  if (leader_ != nullptr && leader_->reader.Peek(header) && header.Time() < runner_up_time_) return leader_;
  leader_ = nullptr;
  runner_up_time_ = round_time_;
  FrameHeader candidate;
  for (const auto& peer : peers_) {
    if (!peer->reader.Peek(candidate)) continue;
    if (candidate.Time() > round_time_ + kForeignClock) candidate.SetTime(round_time_);
    if (candidate.Time() > round_time_) continue;
    if (leader_ != nullptr) runner_up_time_ = std::min(runner_up_time_, std::max(header.Time(), candidate.Time()));
    if (leader_ != nullptr && candidate.Time() >= header.Time()) continue;
    leader_ = peer.get();
    header = candidate;
  }
  return leader_;
}

int64_t Merger::Fill(uint8_t* out, size_t capacity, std::vector<Waiter>& waiters) {
  size_t used = 0;
  const auto full = [&used](size_t size) {
    return used > 0 ? static_cast<int64_t>(used) : -static_cast<int64_t>(size);
  };
  for (;;) {
    if (!notes_.empty()) {
      if (notes_.size() > capacity - used) return full(notes_.size());
      std::memcpy(out + used, notes_.data(), notes_.size());
      used += notes_.size();
      notes_.clear();
    }
    if (!in_round_) return static_cast<int64_t>(used);
    FrameHeader header;
    Peer* peer = Earliest(header);
    if (peer == nullptr) {
      EndRound();
      continue;
    }
    if (header.size > capacity - used) return full(header.size);
    header.process = peer->number;
    if (header.record == record::processExit::kId && !std::exchange(peer->exiting, true)) {
      // The audit's note has to go out first.
      Audit(*peer, header);
      continue;
    }
    if (header.record == record::pollDescriptors::kId) {
      PollDescriptors(header);
      if (header.slot != 0) waiters.push_back({peer->number, header.slot - 1U, header.Time()});
    } else if (header.record == record::exportedMemory::kId) {
      FollowMemory(*peer, header);
    } else if (header.record > record::tick::kId || !Intercept(*peer, header)) {
      std::memcpy(out + used, &header, sizeof header);
      std::memcpy(out + used + sizeof header, peer->reader.Front() + sizeof header, header.size - sizeof header);
      used += header.size;
      if (header.slot != 0) waiters.push_back({peer->number, header.slot - 1U, header.Time()});
    }
    if (!peer->reader.IsCorrupt()) peer->reader.Pop(header);
  }
}

// Acts on the notes that are meant for the addon. True if the frame goes no further.
bool Merger::Intercept(Peer& peer, const FrameHeader& header) {
  if (header.record != record::offerHandle::kId && header.record < record::handleFacts::kId) return false;
  const auto offer = header.record == record::offerHandle::kId ? ParseOffer(header, peer.reader.Front()) : std::nullopt;
  if (!offer) {
    // Either it is malformed, or it is a note that only the addon may write.
    peer.reader.MarkCorrupt();
    return true;
  }
  if (offer->role == HANDLE_CLOSED) {
    ledger_.LetGo(peer.number, offer->value);
    return true;
  }
  // The new handle is not yet the application's to close, so it is left out of the audit.
  const bool numbered = offer->role == HANDLE_EXPORTED || offer->role == HANDLE_REFUSED;
  if (numbered && ++peer.exports % kExportsPerAudit == 0) Audit(peer, header);
  const HandleFacts facts = ledger_.Examine(peer.number, *peer.connection, *offer);
  peer.memory.offers_examined.fetch_add(OfferWeight(offer->ticket, offer->IsOfMemory()), std::memory_order_relaxed);
  AddNote<record::handleFacts>(header, facts.state, facts.type_name.c_str(), facts.object, facts.export_number);
  if (offer->role == HANDLE_EXPORTED && offer->kind == HANDLE_SYNC_FD) SetDescriptorsPending(true);
  return true;
}

void Merger::FollowMemory(Peer& peer, const FrameHeader& header) {
  struct {
    uint64_t memory, value;
    uint32_t freed;
  } note{};
  constexpr size_t kSize = 2 * sizeof(uint64_t) + sizeof(uint32_t);
  if (header.size != sizeof header + kSize) return peer.reader.MarkCorrupt();
  std::memcpy(&note, peer.reader.Front() + sizeof header, kSize);
  if (note.freed != 0) {
    ledger_.Free(peer.number, *peer.connection, note.memory);
  } else {
    ledger_.Attribute(peer.number, note.value, note.memory);
  }
}

void Merger::Audit(Peer& peer, const FrameHeader& cause) {
  const std::vector<uint32_t> held = ledger_.Audit(peer.number, *peer.connection);
  if (!held.empty()) AddNote<record::handleAudit>(cause, static_cast<uint32_t>(held.size()), held.data());
}

void Merger::PollDescriptors(const FrameHeader& cause) {
  const std::vector<uint32_t> numbers = ledger_.Unsignalled();
  if (numbers.empty()) return SetDescriptorsPending(false);
  AddNote<record::unsignalledDescriptors>(cause, static_cast<uint32_t>(numbers.size()), numbers.data());
}

void Merger::SetDescriptorsPending(bool pending) {
  if (std::exchange(descriptors_pending_, pending) == pending) return;
  for (const auto& peer : peers_) peer->memory.descriptors_pending.store(pending ? 1 : 0, std::memory_order_relaxed);
}

void Merger::RereadWaits(Peer& peer) {
  for (const WaitArrays& wait : peer.waits.Changes(peer.memory, *peer.connection)) {
    FrameHeader header = NoteHeader(peer.number, round_time_);
    header.thread = wait.thread;
    AddNote<record::waitChanged>(header, wait.thread, static_cast<uint32_t>(wait.handles.size()), wait.handles.data(),
                                 wait.values.empty() ? nullptr : wait.values.data());
  }
}

void Merger::EndRound() {
  in_round_ = false;
  for (auto each = peers_.begin(); each != peers_.end();) {
    Peer& peer = **each;
    FrameHeader later;
    if (peer.reader.Peek(later) || (!peer.drained && !peer.reader.IsCorrupt())) {
      ++each;
      continue;
    }
    AddNote<record::processGone>(NoteHeader(peer.number, round_time_), ProblemOf(peer));
    ledger_.Depart(peer.number);
    each = peers_.erase(each);
  }
  if (!std::exchange(tick_, false)) return;
  for (const auto& peer : peers_) RereadWaits(*peer);
  const bool paused =
      std::any_of(peers_.begin(), peers_.end(), [](const auto& peer) { return peer->connection->IsPaused(); });
  AddNote<record::tick>(NoteHeader(0, round_time_), VkBool32{paused});
}

}  // namespace interlock
