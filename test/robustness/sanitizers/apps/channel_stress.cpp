// Drives the real Writer, Reader, Merger and Hub from many threads, and checks that every frame arrives whole, once
// and in order, and that every verdict reaches the thread that asked. It prints what it has been through.
#include <array>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <thread>

#include "addon/hub.h"
#include "channel/writer.h"
#include "generated/records.h"
#include "loopback.h"

namespace interlock {
namespace {

// The first process has more threads than there are slots.
constexpr std::array<uint32_t, 3> kThreadsOfProcess{kSlotCount + 4, 2, 1};
constexpr uint32_t kFramesPerThread = 400;
constexpr uint32_t kHugeWords = kRingSize / 4 + 1001;
constexpr uint16_t kRecord = record::vkQueueSubmit::kId;

// The words of a frame. Padding follows, in which each word is `sequence`.
struct Body {
  uint32_t sequence;
  // Counts the turns that the threads of all processes take, one after another. 0 for other frames.
  uint32_t turn;
  uint32_t status;
};

void Require(bool condition, const char* what) {
  if (condition) return;
  std::fprintf(stderr, "channel-stress: %s\n", what);
  std::_Exit(1);
}

// The first thread of each process takes turns with the others: its frame is published before the next one's begins.
std::atomic<uint32_t> turns_taken{0};

void Produce(Writer& writer, uint32_t process, uint32_t thread) {
  for (uint32_t sequence = 0; sequence < kFramesPerThread; ++sequence) {
    const uint32_t turn = thread == 0 ? sequence * kThreadsOfProcess.size() + process + 1 : 0;
    while (turn != 0 && turns_taken.load(std::memory_order_acquire) + 1 != turn) Nap();
    const bool huge = thread < 2 && sequence % 199 == 101;
    const std::vector<uint32_t> padding(huge ? kHugeWords : 1 + sequence * 7 % 600, sequence);
    Encoder record;
    record.Scalar(sequence);
    record.Scalar(turn);
    record.Scalars(padding.data(), static_cast<uint32_t>(padding.size()));
    const FrameHeader header{0, kRecord, 0, 0, 0, thread, 0, 0, 0};
    if (sequence % 10 != 0) {
      writer.Publish(record, header);
    } else {
      const std::vector<uint8_t> expected(sequence % 30 * 50, static_cast<uint8_t>(sequence + thread));
      Require(writer.Ask(record, header) == expected, "a thread got the wrong verdict");
    }
    if (turn != 0) turns_taken.store(turn, std::memory_order_release);
  }
}

void RunProcess(Wire& wire, uint32_t process) {
  LoopbackLink link(wire);
  Writer writer(link, [](const char* cause) { Require(false, cause); });
  std::vector<std::thread> threads(kThreadsOfProcess.at(process));
  for (uint32_t i = 0; i < threads.size(); ++i) threads[i] = std::thread(Produce, std::ref(writer), process, i);
  for (std::thread& thread : threads) thread.join();
  link.HangUp();
}

class Consumer {
 public:
  explicit Consumer(std::unique_ptr<Transport> transport) : hub_(std::move(transport)) {}

  void Run() {
    std::vector<uint8_t> buffer(size_t{64} << 10U);
    while (gone_ < kThreadsOfProcess.size()) {
      hub_.Serve(10);
      while (const int64_t size = hub_.Next(buffer.data(), buffer.size(), false)) {
        if (size < 0) buffer.resize(-size);
        for (int64_t at = 0; at < size;) at += Take(buffer.data() + at);
      }
    }
    for (const auto& [thread, count] : counts_) Require(count == kFramesPerThread, "a thread's last frames were lost");
    std::printf("%zu threads, %u turns, %u verdicts, %u frames larger than the ring\n", counts_.size(), turn_,
                verdicts_, huge_);
  }

 private:
  uint32_t Take(const uint8_t* frame) {
    FrameHeader header;
    std::memcpy(&header, frame, sizeof header);
    if (header.record == record::processGone::kId) {
      Require(header.size == sizeof header + 4, "a process went with a problem");
      ++gone_;
      return header.size;
    }
    Body body{};
    std::memcpy(&body, frame + sizeof header, sizeof body);
    std::vector<uint32_t> padding((header.size - sizeof header - sizeof body) / 4);
    std::memcpy(padding.data(), frame + sizeof header + sizeof body, 4 * padding.size());
    Require(body.status == Encoder::kPresent + padding.size(), "a frame has the wrong length");
    Require(padding == std::vector<uint32_t>(padding.size(), body.sequence), "a frame is torn");
    Require(body.sequence == counts_[{header.process, header.thread}]++, "a thread's frames are out of order");
    Require(body.turn == 0 || body.turn == ++turn_, "the processes' frames are out of order");
    if (header.size > kRingSize) ++huge_;
    if (header.slot != 0) {
      const std::vector<uint8_t> verdict(body.sequence % 30 * 50, static_cast<uint8_t>(body.sequence + header.thread));
      hub_.Find(header.process)->reader.Fill(header.slot - 1U, verdict.data(), verdict.size());
      ++verdicts_;
    }
    return header.size;
  }

  Hub hub_;
  std::map<std::pair<uint32_t, uint32_t>, uint32_t> counts_;
  uint32_t gone_ = 0;
  uint32_t turn_ = 0;
  uint32_t verdicts_ = 0;
  uint32_t huge_ = 0;
};

}  // namespace
}  // namespace interlock

int main() {
  static std::array<interlock::Wire, interlock::kThreadsOfProcess.size()> wires;
  auto transport = std::make_unique<interlock::LoopbackTransport>();
  std::vector<std::thread> processes;
  for (uint32_t i = 0; i < wires.size(); ++i) {
    transport->Add(wires.at(i));
    processes.emplace_back(interlock::RunProcess, std::ref(wires.at(i)), i);
  }
  interlock::Consumer(std::move(transport)).Run();
  for (std::thread& process : processes) process.join();
  return 0;
}
