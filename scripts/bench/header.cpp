#include "../../include/vk_interlock.h"
#include "workload.h"

namespace bench {

// Frames of a wait, a read and a signal of vk_interlock.h. With no layer, there is no checker for it to find.
void HeaderCalls(const Options& options) {
  static int sync_object;
  static int buffer_object;
  interlock_stream stream = interlock_stream_create("stream");
  interlock_sync timeline = interlock_sync_open(reinterpret_cast<intptr_t>(&sync_object), INTERLOCK_TIMELINE, "frame");
  interlock_memory memory = interlock_memory_open(reinterpret_cast<intptr_t>(&buffer_object), "frame");
  const uint64_t frames = options.Get("count", 0) / 3;
  const auto start = Clock::now();
  for (uint64_t frame = 0; frame < frames; ++frame) {
    interlock_wait(stream, timeline, frame);
    interlock_read(stream, memory, 0, INTERLOCK_WHOLE_SIZE);
    interlock_signal(stream, timeline, frame + 1);
    if (frame % 64 == 63) interlock_unblock(stream);
  }
  Print("elapsed", Clock::now() - start);
  Print("start", start.time_since_epoch());
}

}  // namespace bench
