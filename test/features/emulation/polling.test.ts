/** Sync descriptors can be polled, as the kernel's can. */
import { describe } from "vitest";
import {
  type Body,
  type Device,
  FD,
  FENCE_SYNC_FD,
  OPAQUE_FD,
  type Operand,
  type Program,
  SYNC_FD,
  TEMPORARY,
} from "../../support/index.ts";
import { check, succeeds, testPrograms } from "./harness.ts";

const POLLIN = 1;
const LONG = 20_000;

function readableAfter(p: Program, fd: Operand, release: () => unknown, milliseconds = LONG): void {
  check(p, "the events before the signal", p.poll(fd, 10), 0);
  release();
  check(p, "the events after the signal", p.poll(fd, milliseconds), POLLIN);
  check(p, "the events of a second poll", p.poll(fd), POLLIN);
}

/** The descriptor of a signal that happens when `hold` reaches 1. */
function heldSignal(d: Device, hold: Operand, b: Operand = d.binary({ exportable: SYNC_FD })): Operand {
  d.queue.submit({ wait: [[hold, 1]], signal: [b] });
  return d.semaphores.exportFd(b, SYNC_FD);
}

const programs: Record<string, Body> = {
  "a semaphore's becomes readable with no further call": (p) => {
    const d = p.device(FD);
    const hold = d.timeline();
    readableAfter(p, heldSignal(d, hold), () => d.signal(hold, 1));
  },
  "a fence's is readable as soon as the program can know that the work is done": (p) => {
    const d = p.device(FD);
    const [hold, done, fence] = [d.timeline(), d.timeline(), d.fence({ exportable: FENCE_SYNC_FD })];
    d.queue.submit({ wait: [[hold, 1]], fence });
    d.queue.submit({ signal: [[done, 1]] });
    const release = (): void => {
      d.signal(hold, 1);
      d.wait(done, 1);
    };
    readableAfter(p, d.fences.exportFd(fence, FENCE_SYNC_FD), release, 0);
  },
  "each stands for its own signal, and outlives its semaphore": (p) => {
    const d = p.device(FD);
    const [first, second, b] = [d.timeline(), d.timeline(), d.binary({ exportable: SYNC_FD })];
    const fds = [heldSignal(d, first, b), heldSignal(d, second, b)];
    readableAfter(p, fds[0], () => d.signal(first, 1));
    readableAfter(p, fds[1], () => d.signal(second, 1));
    d.waitIdle();
    d.destroy(b);
    check(p, "the events", p.poll(fds[0]), POLLIN);
  },
  "that of a past signal is readable at once": (p) => {
    const d = p.device(FD);
    const fence = d.fence({ exportable: FENCE_SYNC_FD, signaled: true });
    check(p, "the events", p.poll(d.fences.exportFd(fence, FENCE_SYNC_FD)), POLLIN);
  },
  "one that was imported and exported again follows the first signal": (p) => {
    const [a, b] = [p.device(FD), p.device(FD)];
    const [hold, relay] = [a.timeline(), b.binary({ exportable: SYNC_FD })];
    b.semaphores.importFd(relay, heldSignal(a, hold), SYNC_FD, TEMPORARY);
    readableAfter(p, b.semaphores.exportFd(relay, SYNC_FD), () => a.signal(hold, 1));
  },
  "a process with no device can poll one": (p) => {
    const [there, back] = [p.pipe(), p.pipe()];
    const child = p.spawn(() => readableAfter(p, there.receiveHandle(), () => back.send()));
    const d = p.device(FD);
    const hold = d.timeline();
    there.sendHandle(heldSignal(d, hold));
    back.receive();
    d.signal(hold, 1);
    succeeds(p, "the child", child.wait());
  },
  "its signal may come from another process": (p) => {
    const [there, back] = [p.pipe(), p.pipe()];
    const child = p.spawn(() => {
      const e = p.device(FD);
      const [hold, theirs] = [e.timeline(), e.binary()];
      e.semaphores.importFd(theirs, there.receiveHandle());
      e.queue.submit({ wait: [[hold, 1]], signal: [theirs] });
      back.send();
      there.receive();
      e.signal(hold, 1);
    });
    const d = p.device(FD);
    const b = d.binary({ exportable: OPAQUE_FD | SYNC_FD });
    there.sendHandle(d.semaphores.exportFd(b));
    back.receive();
    readableAfter(p, d.semaphores.exportFd(b, SYNC_FD), () => there.send());
    succeeds(p, "the child", child.wait());
  },
};

describe("on lavapipe", () => testPrograms(programs, {}));
