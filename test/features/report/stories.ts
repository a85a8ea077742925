/** Made-up runs, each with one finding. */

import { finding, site } from "./samples.ts";
import { point } from "./timelines.ts";

const frame = (step) => point(1, step, 'VkSemaphore 0x2a "frame"');
const upload = (step) => point(2, step, 'VkSemaphore 0x2b "upload"');
const compositor = { pid: 200, queue: 2, queueLabel: 'VkQueue 0x7 "composite"' };
const because = (call, message) => ({ ...call, message, site: site("main", "/home/game/src/main.cpp", call.call) });

export function fault(run, call, related, change = {}) {
  const result = finding({ ...call, related, ...change });
  run.fault(result.id, call, related);
  return result;
}

/** Two processes take turns on one timeline, `frames` frames after the export, until one signals backward. */
export function backwardSignal(run, frames = 0) {
  run.frames(frames);
  const exported = run.call("vkGetSemaphoreFdKHR");
  run.call("vkImportSemaphoreFdKHR", { pid: 200 });
  run.frames(frames);
  run.submit({ waits: [frame(0)], signals: [frame(2)] });
  const higher = run.submit({ ...compositor, waits: [frame(2)], signals: [frame(4)] });
  run.call("vkWaitSemaphores", { waits: [frame(4)] });
  const faulty = run.submit({ waits: [frame(4)], signals: [frame(3)] });
  const found = fault(run, faulty, [because(exported, "exported it"), because(higher, "signalled it with 4")]);
  run.frames(3);
  return found;
}

/** Each of two processes' queues waits for the other, and a third thread keeps drawing. */
export function deadlock(run, frames = 0) {
  run.frames(frames);
  const first = run.submit({ waits: [upload(1)], signals: [frame(1)] });
  const second = run.submit({ ...compositor, waits: [frame(1)], signals: [upload(1)] });
  run.begin("vkQueueWaitIdle", { pid: 200 });
  const wait = run.begin("vkWaitSemaphores", { waits: [frame(1)] });
  run.frames(frames, { thread: 7 });
  run.idle(5e6);
  const chain = [because(first, "would signal it, but waits for upload"), because(second, "would signal upload")];
  return fault(run, wait, chain, { id: "HANG-cycle", location: "", message: "Two queues wait for each other." });
}
