/** Faulty calls get an error or are let through. They neither crash nor hang. */
import { describe } from "vitest";
import {
  type Body,
  D3D12_FENCE,
  type Device,
  FENCE_SCI_SYNC_FENCE,
  OPAQUE_FD,
  OPAQUE_KMT,
  OPAQUE_WIN32,
  type Operand,
  type Program,
  SCI_SYNC2,
  SYNC_FD,
  TEMPORARY,
  VK,
  WILD,
} from "../../support/index.ts";
import { check, succeeds, testPrograms } from "./harness.ts";
import { D3D12, EVERYTHING, share } from "./transports.ts";

function on(body: (p: Program, d: Device) => unknown): Body {
  return (p) => void body(p, p.device(...EVERYTHING));
}

/** Each call must give `result`. */
function allGive(result: number, calls: (p: Program, d: Device) => Record<string, Operand>): Body {
  return on((p, d) => {
    for (const [name, actual] of Object.entries(calls(p, d))) check(p, name, actual, result);
  });
}

function exportResult(d: Device, kind: "Fd" | "Win32Handle", semaphore: Operand, handleType: number): Operand {
  return d.call(`vkGetSemaphore${kind}KHR`, { [`pGet${kind}Info`]: { semaphore, handleType } }).result;
}

const programs: Record<string, Body> = {
  "foreign handles are refused": allGive(VK.ERROR_INVALID_EXTERNAL_HANDLE, (p, d) => ({
    null: d.semaphores.importWin32(d.binary(), 0),
    number: d.semaphores.importWin32(d.binary(), WILD),
    "top bit": d.semaphores.importWin32(d.binary(), 2n ** 64n - 1n),
    name: d.semaphores.importWin32(d.binary(), "nobody has this name"),
    file: d.semaphores.importFd(d.binary(), p.openFile()),
    closed: d.semaphores.importFd(d.binary(), 999),
    "opaque -1": d.fences.importFd(d.fence(), -1),
    object: d.semaphores.importSciSyncObj(d.timeline(), WILD),
    "unreadable fence": d.fences.importSciSyncFence(d.fence(), p.add(p.beforeGuardPage(Buffer.alloc(8)), 8)),
    "empty fence": d.fences.importSciSyncFence(d.fence(), p.memory(48)),
    pool: p.device(SCI_SYNC2).call("vkCreateSemaphoreSciSyncPoolNV", { pCreateInfo: { handle: WILD } }).result,
  })),
  "a handle of another type is refused": allGive(VK.ERROR_INVALID_EXTERNAL_HANDLE, (_, d) => {
    const t = d.timeline(0, { exportable: OPAQUE_WIN32 | OPAQUE_KMT });
    const [nt, kmt] = [d.semaphores.exportWin32(t), d.semaphores.exportWin32(t, OPAQUE_KMT)];
    const fd = d.semaphores.exportFd(d.timeline(0, { exportable: OPAQUE_FD }));
    return {
      "KMT as NT": d.semaphores.importWin32(d.timeline(), kmt),
      "opaque as D3D12": d.semaphores.importWin32(d.timeline(), nt, D3D12_FENCE),
      "no Win32 type": d.semaphores.importWin32(d.timeline(), nt, OPAQUE_FD),
      "two types": d.semaphores.importWin32(d.timeline(), nt, OPAQUE_WIN32 | OPAQUE_KMT),
      "semaphore as fence": d.fences.importWin32(d.fence(), nt),
      "opaque as sync": d.semaphores.importFd(d.binary(), fd, SYNC_FD, TEMPORARY),
    };
  }),
  "what cannot be exported is refused": allGive(VK.ERROR_INVALID_EXTERNAL_HANDLE, (_, d) => ({
    plain: exportResult(d, "Win32Handle", d.binary(), OPAQUE_WIN32),
    "other family": exportResult(d, "Fd", d.binary({ exportable: OPAQUE_WIN32 }), OPAQUE_FD),
    unsignalled: exportResult(d, "Fd", d.binary({ exportable: SYNC_FD }), SYNC_FD),
    timeline: exportResult(d, "Fd", d.timeline(1, { exportable: SYNC_FD }), SYNC_FD),
    fence: d.call("vkGetFenceSciSyncFenceNV", {
      pGetSciSyncHandleInfo: { fence: d.fence(), handleType: FENCE_SCI_SYNC_FENCE },
    }).result,
  })),
  "unknown objects and missing arrays never reach the driver": allGive(VK.ERROR_UNKNOWN, (p, d) => ({
    wait: d.queue.submit({ wait: [WILD] }),
    signal: d.queue.submit2({ signal: [0] }),
    fence: d.queue.submit({ fence: WILD }),
    array: p.tamper({ "pSubmits[0].pWaitSemaphores": 0 }, () => d.queue.submit({ wait: [d.binary()] })),
    count: p.tamper({ submitCount: 2 ** 32 - 1 }, () => d.queue.submit({})),
    "host signal": d.signal(d.binary(), 1),
    "host wait": d.wait(WILD, 1),
    reset: d.resetFences(WILD),
    import: d.semaphores.importWin32(WILD, 0),
    "another device's": d.fenceStatus(p.device().fence()),
  })),
  "too few values count as none": on((p, d) => {
    const [t] = share("timeline", d, d, D3D12);
    const VkD3D12FenceSubmitInfoKHR = { pSignalSemaphoreValues: [4] };
    const [other] = share("timeline", d, d);
    succeeds(p, "the submit", d.queue.submit({ wait: [t], signal: [t, other], pNext: { VkD3D12FenceSubmitInfoKHR } }));
    d.queue.waitIdle();
    check(p, "the counters", p.add(d.counter(t), d.counter(other)), 4);
  }),
  "a wait that nobody could ever end is let through": on((p, d) => {
    d.queue.submit({ wait: [d.binary({ exportable: OPAQUE_WIN32 })] });
    succeeds(p, "idling", d.queue.waitIdle());
  }),
  "destroying a semaphore in use ends its waits": on((p, d) => {
    const [[t, twin], [fence, twinFence]] = [share("timeline", d, d), share("fence", d, d)];
    d.queue.submit({ wait: [[t, 1]], signal: [[t, 2]], fence });
    d.destroy(fence, t);
    succeeds(p, "the wait", d.waitForFences([twinFence]));
    check(p, "the counter", d.counter(twin), 2);
  }),
  "a device is destroyed while its queue is blocked": on((p, d) => {
    const other = p.device(...EVERYTHING);
    const [t, theirs] = share("timeline", d, other);
    d.queue.submit({ wait: [[t, 1]], signal: [[t, 2]] });
    d.instance.disown(d.handle);
    d.call("vkDestroyDevice");
    check(p, "the counter", other.counter(theirs), 0);
  }),
  "a process exits while its queue is blocked": on((p, d) => {
    const [t] = share("timeline", d, d);
    d.queue.submit({ wait: [[t, 1]], signal: [[t, 2]] });
    p.exit();
  }),
};

describe.each(["lavapipe", "swiftshader", "test"] as const)("on %s", (driver) =>
  testPrograms(programs, { driver }, { faulty: true }),
);
