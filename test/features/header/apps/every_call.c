/* Uses each function of vk_interlock.h, as C or as C++, and no Vulkan. It prints whether it had a checker. */
#include <vk_interlock.h>

#include <errno.h>
#include <stdio.h>

int main(void) {
  static const interlock_wchar name[] = {'n', 0};
  static int sci_sync, sci_buf;
  interlock_stream first, second;
  interlock_sync timeline;
  interlock_memory memory;

  errno = 0;
  first = interlock_stream_create("first");
  printf("%s\n", errno ? "errno was changed" : first ? "checked" : "unchecked");
  second = interlock_stream_create("second");
  timeline = interlock_sync_open((intptr_t)&sci_sync, INTERLOCK_TIMELINE, "timeline");
  memory = interlock_memory_open((intptr_t)&sci_buf, "memory");
  interlock_sync_close(interlock_sync_open_named(name, INTERLOCK_BINARY, "by name"));
  interlock_memory_close(interlock_memory_open_named(name + 1, "by no name"));

  interlock_acquire(first, memory, 0);
  interlock_release(first, memory, 1);
  interlock_signal(first, timeline, 1);
  interlock_wait(second, timeline, 1);
  interlock_follow(second, first);
  interlock_block(first);
  interlock_block(second);
  interlock_unblock(first);
  interlock_unblock(second);
  interlock_write(first, memory, 0, INTERLOCK_WHOLE_SIZE); /* the write */
  interlock_read(second, memory, 8, 8);                    /* the read */

  interlock_watch_d3d12(first);
  interlock_memory_close(memory);
  interlock_sync_close(timeline);
  interlock_stream_destroy(first);
  interlock_stream_destroy(second);
  return 0;
}
