// Turns the rings of all processes into one stream of frames, in the order of time.
//
// It works in rounds. A round notes the time, then reads every ring, and gives out what was stamped up to that time.
// A call that returned before another began was published before the other was stamped. So a round that gives out
// the later call has read the earlier one too, and gives it out first.
//
// What the checker learns from the operating system joins the stream as notes. Its findings thus follow from the
// stream alone, and a recording of it can be checked again anywhere.
#pragma once

#include "addon/ledger.h"
#include "addon/wait_reader.h"
#include "channel/encoder.h"
#include "channel/reader.h"

namespace interlock {

struct Peer {
  Peer(uint32_t peer_number, std::unique_ptr<Connection> peer_connection)
      : number(peer_number), connection(std::move(peer_connection)), memory(*connection->Memory()), reader(memory) {}

  const uint32_t number;
  const std::unique_ptr<Connection> connection;
  SharedMemory& memory;
  Reader reader;
  WaitReader waits;
  // It had ended before this round read its ring, so nothing more will come.
  bool drained = false;
  bool exiting = false;
  uint32_t exports = 0;
};

class Merger {
 public:
  struct Waiter {
    uint32_t process;
    uint32_t slot;
    // When it asked, by its own account.
    uint64_t since;
  };

  void Admit(std::unique_ptr<Connection> connection);
  const std::vector<std::unique_ptr<Peer>>& Peers() const { return peers_; }
  // Null once the process is gone.
  Peer* Find(uint32_t process) const;

  // Begins a round, unless the last one is unfinished. The waiters of the last one must have been released.
  void BeginRound();
  bool InRound() const { return in_round_; }
  // Has the current round end with a tick note.
  void RequestTick() { tick_ = true; }

  // Copies frames of the current round, and adds the threads that wait on them to `waiters`. Gives the bytes copied,
  // or the negated size of the next frame if it is larger than `capacity`.
  int64_t Fill(uint8_t* out, size_t capacity, std::vector<Waiter>& waiters);

 private:
  Peer* Earliest(FrameHeader& header);
  bool Intercept(Peer& peer, const FrameHeader& header);
  void FollowMemory(Peer& peer, const FrameHeader& header);
  void Audit(Peer& peer, const FrameHeader& cause);
  void PollDescriptors(const FrameHeader& cause);
  void SetDescriptorsPending(bool pending);
  void RereadWaits(Peer& peer);
  void EndRound();
  template <typename Note, typename... Values>
  void AddNote(FrameHeader header, Values... arguments);

  std::vector<std::unique_ptr<Peer>> peers_;
  Ledger ledger_;
  uint32_t last_number_ = 0;
  bool in_round_ = false;
  bool tick_ = false;
  bool descriptors_pending_ = false;
  uint64_t round_time_ = 0;
  uint64_t next_sweep_ = 0;
  // Who had the last frame of this round, and the time of the earliest frame of any other. Null between rounds.
  Peer* leader_ = nullptr;
  uint64_t runner_up_time_ = 0;
  // The notes that go out ahead of the next frame.
  std::vector<uint8_t> notes_;
};

}  // namespace interlock
