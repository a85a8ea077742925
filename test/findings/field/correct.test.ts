/** Correct programs that other checkers have flagged or stalled. */
import { describe } from "vitest";
import {
  type Body,
  type Device,
  FD,
  OPAQUE_FD,
  type Program,
  SCI_SYNC2,
  type Setup,
  SWAPCHAIN,
  SYNC_FD,
  TEMPORARY,
  type Variable,
} from "../../support/index.ts";
import { readyImage } from "../rules/cases/presentation.ts";
import { BINARY, FENCE, fromPool, newFd, newPool, newSciSyncObj, signaled, TIMELINE } from "../rules/cases/sharing.ts";
import { testClean } from "./harness.ts";

const KHR: Setup = { extensions: ["VK_KHR_timeline_semaphore", "VK_KHR_synchronization2"] };

function waitWhileAnotherThreadSignals(p: Program, d: Device): void {
  const t = d.timeline();
  const waiter = p.thread(() => p.repeat(50, (i) => d.wait(t, p.add(i, 1))));
  p.repeat(50, (i) => d.signal(t, p.add(i, 1)));
  waiter.join();
  p.require(p.add(d.counter(t), -50), "reading the counter");
}

/** A timeline that is exported, and its counterpart in a party that the checker does not see. */
function sharedWithUnseen(d: Device): [ours: Variable, theirs: Variable] {
  const t = d.timeline(0, { exportable: OPAQUE_FD });
  const fd = d.semaphores.exportFd(t);
  const theirs = d.unseen(() => d.timeline());
  d.unseen(() => d.semaphores.importFd(theirs, fd));
  return [t, theirs];
}

const anywhere: Record<string, Body> = {
  "a timeline is imported into a second instance, read on both sides and signalled from the host": (p) => {
    const [a, b] = [p.device(FD), p.device(FD)];
    const [ours, theirs] = [a.timeline(7, { exportable: OPAQUE_FD }), b.timeline()];
    b.semaphores.importFd(theirs, a.semaphores.exportFd(ours));
    p.require(p.add(p.add(a.counter(ours), b.counter(theirs)), -14), "reading the counters");
    b.signal(theirs, 8);
    a.wait(ours, 8);
  },
  "a host wait on an exported timeline shows that its submit has finished": (p) => {
    const d = p.device(FD);
    const [t, b, commands] = [d.timeline(0, { exportable: OPAQUE_FD }), signaled(d), d.commandBuffer()];
    p.close(d.semaphores.exportFd(t));
    d.queue.submit({ wait: [b], commands: [commands], signal: [[t, 1]] });
    d.wait(t, 1);
    d.destroy(b, commands, t);
  },
  "exporting a sync descriptor counts as a wait": (p) => {
    const d = p.device(FD);
    const [b, sink] = [d.binary({ exportable: SYNC_FD }), d.binary()];
    p.repeat(20, () => {
      d.queue.submit({ signal: [b] });
      d.semaphores.importFd(sink, d.semaphores.exportFd(b, SYNC_FD), SYNC_FD, TEMPORARY);
      d.queue.submit({ wait: [sink] });
      d.queue.waitIdle();
    });
  },
  "the sync descriptor -1 is a signalled payload": (p) => {
    const d = p.device(FD);
    const b = d.binary();
    d.semaphores.importFd(b, -1, SYNC_FD, TEMPORARY);
    d.queue.submit({ wait: [b] });
  },
  "a descriptor's number comes back as another object": (p) => {
    const d = p.device(FD);
    const fd = newFd(d, TIMELINE);
    const other = d.unseen(() => newFd(d, BINARY));
    p.duplicateOnto(other, fd);
    p.close(other);
    d.semaphores.importFd(d.binary(), fd);
  },
  "a wait for the value 0 needs no signal": (p) => {
    const d = p.device();
    const b = d.binary();
    d.queue.submit({ wait: [[d.timeline(), 0]], signal: [b] });
    d.queue.submit({ wait: [b] });
  },
  "one thread waits on a timeline while another signals it": (p) => waitWhileAnotherThreadSignals(p, p.device()),
  "likewise by the KHR names": (p) => {
    const d = p.device(KHR);
    const t = d.timeline();
    const waiter = p.thread(() => d.khr(() => d.wait(t, 2)));
    d.khr(() => {
      d.signal(t, 1);
      d.queue.submit2({ wait: [[t, 1]], signal: [[t, 2]] });
    });
    waiter.join();
    d.khr(() => d.counter(t));
    d.destroy(t);
  },
  "waits that are all binary need no wait values": (p) => {
    const d = p.device();
    d.queue.submit({ wait: [signaled(d)], signal: [[d.timeline(), 1]] });
  },
  "a semaphore from a SciSync pool is destroyed right after its submit": (p) => {
    const d = p.device(SCI_SYNC2);
    const t = d.timeline(0, { pNext: fromPool(d, newPool(d, newSciSyncObj(p.device(SCI_SYNC2), FENCE))) });
    d.queue.submit({ signal: [[t, 1]] });
    d.destroy(t);
  },
};

const onTestDriver: Record<string, Body> = {
  "a present is behind a timeline value that an unseen party signals": (p) => {
    const d = p.device(FD, SWAPCHAIN);
    const [[t, theirs], b, image] = [sharedWithUnseen(d), d.binary(), readyImage(d)];
    d.queue.submit({ signal: [[t, 1]] });
    d.unseen(() => {
      d.wait(theirs, 1);
      d.signal(theirs, 2);
    });
    d.queue.submit({ wait: [[t, 2]], signal: [b] });
    d.queue.present([image], [b]);
  },
  "an old swapchain's present semaphore is free once an image of the new one is acquired": (p) => {
    const d = p.device(SWAPCHAIN);
    const old = d.swapchain();
    const [image, b] = [readyImage(d, old), signaled(d)];
    d.queue.present([image], [b]);
    const next = readyImage(d, d.swapchain(old));
    d.destroy(old.handle);
    d.queue.submit({ signal: [b] });
    d.queue.present([next], [b]);
  },
};

describe.each(["block", "stream"] as const)("in %s mode", (mode) => {
  describe.each(["lavapipe", "swiftshader"] as const)("on %s", (driver) => testClean(anywhere, { driver, mode }));
  describe("on the test driver", () => testClean(onTestDriver, { driver: "test", mode }));
});
