/** A signal on one device releases a wait on another. */
import { describe } from "vitest";
import { fromPool, newPool } from "../../findings/rules/cases/sharing.ts";
import {
  apiVersion,
  type Body,
  D3D12_FENCE,
  type Device,
  FENCE_SCI_SYNC_FENCE,
  FENCE_SYNC_FD,
  OPAQUE_WIN32,
  type Program,
  SCI_SYNC_OBJ,
  SCI_SYNC2,
  SYNC_FD,
  TEMPORARY,
  VK,
  WIN32,
} from "../../support/index.ts";
import { blocksUntil, check, isPending, releases, succeeds, testPrograms } from "./harness.ts";
import { D3D12, DESCRIPTOR, EVERYTHING, KMT, NT, SCI_SYNC_FENCE, SCI_SYNC_SEMAPHORE, share } from "./transports.ts";

function onTwo(body: (p: Program, a: Device, b: Device) => unknown): Body {
  return (p) => void body(p, p.device(...EVERYTHING), p.device(...EVERYTHING));
}

const programs: Record<string, Body> = {};

for (const transport of [NT, KMT, D3D12, DESCRIPTOR, SCI_SYNC_SEMAPHORE]) {
  programs[`a timeline travels as ${transport.name}`] = onTwo((p, a, b) => {
    const [ours, theirs] = share("timeline", a, b, transport);
    blocksUntil(b, [theirs, 2], () => a.queue.submit({ signal: [[ours, 2]], commands: [a.commandBuffer()] }));
    blocksUntil(a, [ours, 3], () => b.signal(theirs, 3));
    b.queue.submit2({ wait: [[theirs, 4]], signal: [[theirs, 2n ** 30n]] });
    check(p, "a wait before the signal", a.wait(ours, 5, 1000), VK.TIMEOUT);
    a.signal(ours, 4);
    a.wait(ours, 5);
    check(p, "the counter", a.counter(ours), 2n ** 30n);
  });
}

for (const transport of [NT, KMT]) {
  programs[`a binary semaphore travels as ${transport.name}, and each wait takes one signal`] = onTwo((_, a, b) => {
    const [ours, theirs] = share("binary", a, b, transport);
    blocksUntil(b, theirs, () => a.queue.submit({ signal: [ours] }));
    blocksUntil(b, theirs, () => a.queue.submit2({ signal: [ours] }));
    blocksUntil(a, ours, () => b.queue.submit({ signal: [theirs] }));
  });
}

for (const transport of [NT, KMT, DESCRIPTOR, SCI_SYNC_FENCE]) {
  programs[`a fence travels as ${transport.name}, and either side resets it`] = onTwo((p, a, b) => {
    const [ours, theirs] = share("fence", a, b, transport);
    releases(b, theirs, () => a.queue.submit({ fence: ours }));
    b.resetFences(theirs);
    check(p, "the status", a.fenceStatus(ours), VK.NOT_READY);
    releases(a, ours, () => b.queue.submit2({ fence: theirs }));
  });
}

Object.assign(programs, {
  "a binary descriptor carries a signal": onTwo((p, a, b) => {
    const [ours, theirs] = share("binary", a, b, DESCRIPTOR);
    const fence = b.fence();
    a.queue.submit({ signal: [ours] });
    b.queue.submit({ wait: [theirs], fence });
    succeeds(p, "the wait", b.waitForFences([fence]));
  }),
  "a payload starts with its creator's state": onTwo((p, a, b) => {
    const [t, fence] = [b.timeline(9), b.fence()];
    b.semaphores.importWin32(t, a.semaphores.exportWin32(a.timeline(7, { exportable: OPAQUE_WIN32 })));
    b.fences.importWin32(fence, a.fences.exportWin32(a.fence({ exportable: OPAQUE_WIN32, signaled: true })));
    check(p, "the counter", b.counter(t), 7);
    succeeds(p, "the status", b.fenceStatus(fence));
  }),
  "D3D12 fence values count for a D3D12 fence in a binary semaphore": onTwo((p, a, b) => {
    const [t, binary, fence] = [a.timeline(0, { exportable: D3D12_FENCE }), b.binary(), b.fence()];
    D3D12.take(b.semaphores, binary, D3D12.give(a.semaphores, t));
    const VkD3D12FenceSubmitInfoKHR = { pWaitSemaphoreValues: [5], pSignalSemaphoreValues: [9] };
    b.queue.submit({ wait: [binary], signal: [binary], pNext: { VkD3D12FenceSubmitInfoKHR }, fence });
    a.signal(t, 4);
    releases(b, fence, () => a.signal(t, 5));
    check(p, "the counter", a.counter(t), 9);
  }),
  "D3D12 fence values are ignored for any other payload": onTwo((p, a, b) => {
    const [ours, theirs] = share("timeline", a, b);
    a.queue.submit({ signal: [[ours, 3]], pNext: { VkD3D12FenceSubmitInfoKHR: { pSignalSemaphoreValues: [8] } } });
    a.queue.waitIdle();
    check(p, "the counter", b.counter(theirs), 3);
  }),
  "only a D3D12 fence can be rewound": onTwo((p, a, b) => {
    for (const [transport, expected] of [
      [D3D12, 1],
      [NT, 3],
    ] as const) {
      const [ours, theirs] = share("timeline", a, b, transport);
      for (const value of [3, 1]) a.unseen(() => a.signal(ours, value));
      check(p, transport.name, b.counter(theirs), expected);
    }
  }),
  "a temporary import ends at the wait": onTwo((p, a, b) => {
    const [ours, theirs] = share("binary", a, b, NT, TEMPORARY);
    blocksUntil(b, theirs, () => a.queue.submit({ signal: [ours] }));
    b.queue.submit({ signal: [theirs] }, { wait: [theirs] });
    succeeds(p, "idling", b.queue.waitIdle());
    // Had that signal gone to the shared payload, this wait would pass at once.
    b.queue.submit({ signal: [theirs] });
    const again = b.binary();
    NT.take(b.semaphores, again, NT.give(a.semaphores, ours));
    blocksUntil(a, ours, () => b.queue.submit({ signal: [again] }));
  }),
  "a fence's temporary import ends at the reset": onTwo((p, a, b) => {
    const [ours, theirs] = share("fence", a, b, NT, TEMPORARY);
    releases(b, theirs, () => a.queue.submit({ fence: ours }));
    b.resetFences(theirs);
    succeeds(p, "the exporter's status", a.fenceStatus(ours));
    releases(b, theirs, () => b.queue.submit({ fence: theirs }));
  }),
  "a sync descriptor stands for one signal, and its export is a wait": onTwo((_, a, b) => {
    const [hold, source, sink] = [a.timeline(), a.binary({ exportable: SYNC_FD }), b.binary()];
    for (const round of [1, 2]) {
      a.queue.submit({ wait: [[hold, round]], signal: [source] });
      b.semaphores.importFd(sink, a.semaphores.exportFd(source, SYNC_FD), SYNC_FD, TEMPORARY);
      blocksUntil(b, sink, () => a.signal(hold, round));
    }
  }),
  "a fence's sync descriptor resets it, and can go into a semaphore": onTwo((p, a, b) => {
    const [hold, fence, sink] = [a.timeline(), a.fence({ exportable: FENCE_SYNC_FD }), b.binary()];
    a.queue.submit({ wait: [[hold, 1]], fence });
    b.semaphores.importFd(sink, a.fences.exportFd(fence, FENCE_SYNC_FD), SYNC_FD, TEMPORARY);
    blocksUntil(b, sink, () => a.signal(hold, 1));
    check(p, "the status", a.fenceStatus(fence), VK.NOT_READY);
    releases(a, fence, () => a.queue.submit({ fence }));
  }),
  "the sync descriptor -1 is signalled": onTwo((p, a) => {
    const fence = a.fence();
    a.fences.importFd(fence, -1, FENCE_SYNC_FD, TEMPORARY);
    succeeds(p, "the status", a.fenceStatus(fence));
    a.resetFences(fence);
    check(p, "the status after a reset", a.fenceStatus(fence), VK.NOT_READY);
  }),
  "an NvSciSyncFence stands for one signal": onTwo((_, a, b) => {
    const [hold, ours, theirs] = [a.timeline(), a.fence({ exportable: FENCE_SCI_SYNC_FENCE }), b.fence()];
    a.queue.submit({ wait: [[hold, 1]], fence: ours });
    b.fences.importSciSyncFence(theirs, a.fences.exportSciSyncFence(ours));
    releases(b, theirs, () => a.signal(hold, 1));
  }),
  "a pool's semaphore goes on waiting after it is destroyed": (p) => {
    const [a, b] = [p.device(...EVERYTHING), p.device(SCI_SYNC2)];
    const [ours, fence] = [a.timeline(0, { exportable: SCI_SYNC_OBJ }), b.fence()];
    const theirs = b.timeline(0, { pNext: fromPool(b, newPool(b, a.semaphores.exportSciSyncObj(ours))) });
    b.queue.submit({ wait: [[theirs, 1]], signal: [[theirs, 2]], fence });
    b.destroy(theirs);
    p.sleep(80);
    releases(b, fence, () => a.signal(ours, 1));
    check(p, "the counter", a.counter(ours), 2);
  },
  "a batch mixes shared semaphores with the driver's": onTwo((p, a, b) => {
    const [[first, x], [second, y]] = [share("timeline", a, b), share("timeline", a, b, DESCRIPTOR)];
    const [own, binary, fence] = [b.timeline(), b.binary(), b.fence()];
    b.queue.submit(
      { signal: [binary] },
      {
        wait: [[x, 1], binary, [own, 1], [y, 1]],
        signal: [
          [y, 2],
          [own, 2],
          [x, 3],
        ],
        fence,
      },
    );
    a.signal(first, 1);
    isPending(b, fence);
    b.signal(own, 1);
    releases(b, fence, () => a.signal(second, 1));
    check(p, "the counters", p.add(p.add(a.counter(first), a.counter(second)), b.counter(own)), 7);
  }),
  "the host waits for all, or any, of a mixed list": onTwo((p, a, b) => {
    const [[ours, theirs], own] = [share("timeline", a, b), b.timeline()];
    const both = (value: number) =>
      [
        [theirs, value],
        [own, value],
      ] as const;
    check(p, "any of none", b.waitForPoints(both(1), { any: true, timeout: 3_000_000 }), VK.TIMEOUT);
    b.signal(own, 1);
    succeeds(p, "the driver's", b.waitForPoints(both(1), { any: true }));
    check(p, "all of one", b.waitForPoints(both(1), { timeout: 1000 }), VK.TIMEOUT);
    const waiter = p.thread(() => succeeds(p, "the shared one", b.waitForPoints(both(2), { any: true })));
    a.signal(ours, 2);
    waiter.join();
    check(p, "all of the other", b.waitForPoints(both(2), { timeout: 1000 }), VK.TIMEOUT);
    succeeds(p, "all of both", b.waitForPoints(both(1)));
  }),
  "a counter is exact as soon as the signaller has seen its work finish": onTwo((p, a, b) => {
    const [[ours, theirs], fence] = [share("timeline", a, b), a.fence()];
    p.repeat(500, (i) => {
      a.queue.submit({ signal: [[ours, p.add(i, 1)]], fence });
      a.waitForFences([fence]);
      check(p, "the counter's lead", p.add(b.counter(theirs), p.multiply(i, -1)), 1);
      a.resetFences(fence);
    });
  }),
  "a struct of unknown size may come before one that is hidden": onTwo((p, a, b) => {
    const [ours, theirs] = share("timeline", a, b, D3D12);
    const pNext = { VkProtectedSubmitInfo: {}, VkD3D12FenceSubmitInfoKHR: { pSignalSemaphoreValues: [6] } };
    a.queue.submit({ signal: [ours], pNext });
    succeeds(p, "the wait", b.wait(theirs, 6));
  }),
  "such a struct may lie right before an unreadable page": onTwo((p, a, b) => {
    const [ours, theirs] = share("timeline", a, b);
    const bytes = Buffer.alloc(24);
    bytes.writeUInt32LE(VK.STRUCTURE_TYPE_PROTECTED_SUBMIT_INFO);
    const pNext = p.beforeGuardPage(bytes);
    p.assembler.store(p.add(pNext, 8), p.struct("VkTimelineSemaphoreSubmitInfo", { pSignalSemaphoreValues: [6] }));
    a.call("vkQueueSubmit", { queue: a.queue.handle, pSubmits: [{ pNext, pSignalSemaphores: [ours] }] });
    succeeds(p, "the wait", b.wait(theirs, 6));
  }),
  "a Vulkan 1.0 program needs no timeline semaphores of its own": (p) => {
    const old = { ...WIN32, apiVersion: apiVersion(1, 0), without: ["timelineSemaphore", "synchronization2"] };
    const [a, b] = [p.device(old), p.device(old)];
    const [ours, theirs] = share("binary", a, b);
    blocksUntil(b, theirs, () => a.queue.submit({ signal: [ours] }));
  },
} satisfies Record<string, Body>);

describe.each([
  { driver: "lavapipe", loader: "system" },
  { driver: "swiftshader", loader: "current" },
  { driver: "test", loader: "system" },
] as const)("on $driver", (stack) => testPrograms(programs, stack));
