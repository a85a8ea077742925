/** Hangs whose chain runs through vk_interlock.h. Nothing stands behind a stream, so its thread sleeps in its place. */
import { FD, OPAQUE_FD, type Program } from "../../support/index.ts";
import { createStream, openSync, type Stream, TIMELINE } from "../../support/script/other-api.ts";
import type { HangCase } from "../hangs/cases.ts";
import { pair } from "./programs.ts";

/** The twin's wait is long too, but all that it needs has been submitted. */
function synchronize(p: Program, faulty: boolean, ...streams: Stream[]): void {
  for (const stream of streams) stream.block();
  p.sleep(faulty ? 600_000 : 500);
  for (const stream of streams) stream.unblock();
}

export function neverGiven(p: Program, faulty: boolean): void {
  const d = p.device(FD);
  const [drawn, stream] = [pair(p, d, "drawn"), createStream(p, "CUDA")];
  d.queue.submit({ signal: [[drawn.ours, 1]] });
  stream.wait(drawn.theirs, faulty ? 2 : 1);
  synchronize(p, faulty, stream);
}

export const otherApiHangCases: HangCase[] = [
  {
    id: "HANG-cycle",
    title: "a queue and a stream wait for each other",
    calls: "interlock_block interlock_wait vkQueueSubmit vkQueueSubmit interlock_signal",
    message: /work on interlock_stream 0x\w+ "CUDA" .* form a cycle/,
    body(p, faulty) {
      const d = p.device(FD);
      const [drawn, consumed, stream] = [pair(p, d, "drawn"), pair(p, d, "consumed"), createStream(p, "CUDA")];
      d.queue.submit({ wait: [[consumed.ours, faulty ? 1 : 0]], signal: [[drawn.ours, 1]] });
      stream.wait(drawn.theirs, 1);
      stream.signal(consumed.theirs, 1);
      synchronize(p, faulty, stream);
    },
  },
  {
    id: "HANG-cycle",
    title: "the stream is in a process with no Vulkan",
    calls: "vkWaitSemaphores vkQueueSubmit vkQueueSubmit interlock_signal* interlock_wait* vkQueueSubmit",
    message: /form a cycle across processes/,
    body(p, faulty) {
      const [handles, told] = [p.pipe(), p.pipe()];
      const child = p.spawn(() => {
        const [drawn, consumed] = [0, 1].map(() => openSync(p, handles.receiveHandle(), TIMELINE));
        const stream = createStream(p);
        stream.wait(drawn, 1);
        stream.signal(consumed, 1);
        told.send();
        if (faulty) p.sleep(600_000);
      });
      const d = p.device(FD);
      const [drawn, consumed] = [0, 1].map(() => d.timeline(0, { exportable: OPAQUE_FD }));
      for (const timeline of [drawn, consumed]) {
        const fd = d.semaphores.exportFd(timeline);
        handles.sendHandle(fd);
        p.close(fd);
      }
      d.queue.submit({ wait: [[consumed, faulty ? 1 : 0]], signal: [[drawn, 1]] });
      told.receive();
      d.wait(drawn, 1);
      child.wait();
    },
  },
  {
    id: "HANG-never-signalled",
    title: "a thread is blocked on a value that Vulkan never gives",
    calls: "interlock_block interlock_wait vkQueueSubmit",
    message: /signals interlock_sync 0x\w+ "drawn" with 2\..* no further than 1/,
    severity: "warning",
    body: neverGiven,
  },
  {
    id: "HANG-never-signalled",
    title: "the first of two streams that a thread waits for follows one that is stuck",
    calls: "interlock_block interlock_wait interlock_sync_open",
    message: /work on interlock_stream 0x\w+ "follower" .* "drawn" with 1/,
    severity: "warning",
    body(p, faulty) {
      const drawn = pair(p, p.device(FD), "drawn");
      const [leader, follower, idle] = ["leader", "follower", "idle"].map((name) => createStream(p, name));
      leader.wait(drawn.theirs, faulty ? 1 : 0);
      follower.follow(leader);
      leader.destroy();
      synchronize(p, faulty, follower, idle);
    },
  },
  {
    id: "HANG-never-signalled",
    title: "Vulkan waits for a value that the stream never gives",
    calls: "vkWaitSemaphores interlock_signal",
    message: /"consumed" with 2\..* no further than 1/,
    severity: "warning",
    body(p, faulty) {
      const d = p.device(FD);
      const consumed = pair(p, d, "consumed");
      createStream(p).signal(consumed.theirs, 1);
      d.wait(consumed.ours, faulty ? 2 : 0);
    },
  },
  {
    id: "HANG-signal-behind-wait",
    title: "a stream waits for its own later signal",
    calls: "interlock_block interlock_wait interlock_signal",
    message: /behind the wait for it, on interlock_stream 0x\w+ "CUDA"/,
    body(p, faulty) {
      const [frame, stream] = [pair(p, p.device(FD), "frame"), createStream(p, "CUDA")];
      stream.wait(frame.theirs, faulty ? 1 : 0);
      stream.signal(frame.theirs, 1);
      synchronize(p, faulty, stream);
    },
  },
  {
    id: "HANG-outside",
    title: "a second descriptor went to a party that is not seen",
    calls: "interlock_block interlock_wait vkGetSemaphoreFdKHR",
    message: /outside our sight/,
    severity: "warning",
    body(p, faulty) {
      const d = p.device(FD);
      const [frame, stream] = [pair(p, d, "frame"), createStream(p)];
      p.close(d.semaphores.exportFd(frame.ours));
      stream.wait(frame.theirs, faulty ? 1 : 0);
      synchronize(p, faulty, stream);
    },
  },
];
