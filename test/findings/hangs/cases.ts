/** Programs that hang, each with a correct twin. */
import {
  type Device,
  FD,
  KEYED_MUTEX,
  OPAQUE_FD,
  type Operand,
  type Program,
  type RunOptions,
  SWAPCHAIN,
  TWO_QUEUES,
  VK,
} from "../../support/index.ts";
import { crossedQueues, keepBusy, MILLISECOND, sharing, skippedSubmit } from "./programs.ts";

export interface HangCase {
  id: string;
  title: string;
  /** The stuck call, and then the related calls in order. A star marks one in another process. */
  calls: string;
  message: RegExp;
  severity?: "warning";
  /** The test driver by default. */
  options?: RunOptions;
  body(p: Program, faulty: boolean): void;
}

/** Exports a timeline to nobody that we can see. */
function exported(p: Program, d: Device): Operand {
  const t = d.timeline(0, { exportable: OPAQUE_FD, name: "from CUDA" });
  p.close(d.semaphores.exportFd(t));
  return t;
}

function keyedMutex(p: Program, faulty: boolean, timeout: number): void {
  const d = p.device(KEYED_MUTEX);
  const mutex = [d.keyedMutex()];
  const turn = (acquire: number, release: number) => {
    const keys = { pAcquireKeys: [acquire], pAcquireTimeouts: [timeout], pReleaseKeys: [release] };
    const info = { ...keys, pAcquireSyncs: mutex, pReleaseSyncs: mutex };
    return d.queue.submit({ pNext: { VkWin32KeyedMutexAcquireReleaseInfoKHR: info } });
  };
  turn(0, 1);
  p.until(VK.SUCCESS, () => turn(faulty ? 2 : 1, 0));
}

function signallerEnds(p: Program, faulty: boolean, end: () => void): void {
  const gone = p.pipe();
  sharing(p, {
    child(d, ping) {
      d.signal(ping, faulty ? 1 : 2);
      gone.send();
      end();
    },
    parent(d, ping) {
      gone.receive();
      d.wait(ping, 2);
    },
  });
}

const RESET = /VkFence 0x\w+ "in flight" was reset, and has not been submitted since/;
const CYCLE = "vkQueueSubmit vkQueueSubmit vkQueueSubmit vkQueueSubmit";

const fenceCases: HangCase[] = [
  ...(["lavapipe", "swiftshader"] as const).map((driver) => ({
    title: `a reset and an early return, on ${driver}`,
    calls: "vkWaitForFences vkResetFences",
    message: RESET,
    options: { driver },
    body: skippedSubmit,
  })),
  {
    title: "the first frame's fence is created unsignalled",
    calls: "vkWaitForFences vkCreateFence",
    message: /was created unsignalled/,
    body(p: Program, faulty: boolean) {
      const d = p.device();
      d.waitForFences([d.fence({ signaled: true }), d.fence({ signaled: !faulty })]);
    },
  },
  {
    title: "a loop of waits that time out",
    calls: "vkWaitForFences vkResetFences",
    message: RESET,
    body: (p: Program, faulty: boolean) =>
      skippedSubmit(p, faulty, (d, f) =>
        p.until(VK.SUCCESS, () => d.waitForFences([f], { timeout: 20 * MILLISECOND })),
      ),
  },
  {
    title: "a loop of polls",
    calls: "vkGetFenceStatus vkResetFences",
    message: RESET,
    body: (p: Program, faulty: boolean) =>
      skippedSubmit(p, faulty, (d, f) =>
        p.until(VK.SUCCESS, () => {
          p.sleep(10);
          return d.fenceStatus(f);
        }),
      ),
  },
  {
    title: "another thread goes on working",
    calls: "vkWaitForFences vkResetFences",
    message: RESET,
    body: (p: Program, faulty: boolean) =>
      skippedSubmit(p, faulty, (d, f) => {
        const t = d.timeline();
        const uploader = p.thread(() => keepBusy(p, d, t, faulty ? 100_000 : 50));
        d.waitForFences([f]);
        uploader.join();
      }),
  },
].map((each) => ({ id: "HANG-fence-not-submitted", ...each }));

export const hangCases: HangCase[] = [
  ...fenceCases,
  {
    id: "HANG-never-signalled",
    title: "a value that is off by one",
    calls: "vkWaitSemaphores vkQueueSubmit",
    message: /"frame" to reach 3 .* signals VkSemaphore 0x\w+ "frame" with 3\. Its counter goes no further than 2\./,
    options: { driver: "lavapipe" },
    body(p, faulty) {
      const d = p.device();
      const t = d.timeline(0, { name: "frame" });
      d.queue.submit({ signal: [[t, 2]] });
      d.wait(t, faulty ? 3 : 2);
    },
  },
  {
    id: "HANG-never-signalled",
    title: "behind a fence and two queues",
    calls: "vkWaitForFences vkQueueSubmit vkQueueSubmit vkQueueSubmit2 vkQueueSubmit2 vkSignalSemaphore",
    message: /"upload" with 7\. Its counter goes no further than 6/,
    body(p, faulty) {
      const d = p.device(TWO_QUEUES);
      const [upload, copied, fence] = [d.timeline(0, { name: "upload" }), d.timeline(), d.fence()];
      d.queue.submit({ wait: [[copied, 1]], fence });
      d.queueAt(1).submit2({ wait: [[upload, 7]], signal: [[copied, 1]] });
      d.signal(upload, faulty ? 6 : 7);
      d.waitForFences([fence]);
    },
  },
  {
    id: "HANG-never-signalled",
    title: "a wait for any of two values, with counter reads between its timeouts",
    calls: "vkWaitSemaphores vkCreateSemaphore",
    message: /"left" with 1/,
    body(p, faulty) {
      const d = p.device();
      const [left, right] = [d.timeline(0, { name: "left" }), d.timeline(faulty ? 0 : 1)];
      const points = [left, right].map((t) => [t, 1] as const);
      p.until(VK.SUCCESS, () => {
        d.counter(left);
        return d.waitForPoints(points, { any: true, timeout: 20 * MILLISECOND });
      });
    },
  },
  {
    id: "HANG-never-signalled",
    title: "an acquire, behind a present that cannot run",
    calls: "vkAcquireNextImageKHR vkQueueSubmit vkCreateSemaphore",
    message: /wait for an image of VkSwapchainKHR .* "simulation" with 1/,
    body(p, faulty) {
      const d = p.device(SWAPCHAIN);
      const [swapchain, t] = [d.swapchain(), d.timeline(faulty ? 0 : 1, { name: "simulation" })];
      d.queue.submit({ wait: [[t, 1]] });
      for (let frame = 0; frame < 4; frame++) {
        const semaphore = d.binary();
        d.queue.present([swapchain.acquire({ semaphore })], [semaphore]);
      }
    },
  },
  {
    id: "HANG-never-signalled",
    title: "a present, on a driver that blocks in it",
    calls: "vkQueuePresentKHR vkQueueSubmit vkCreateSemaphore",
    message: /wait for the work on VkQueue .* "simulation" with 1/,
    options: { env: { TEST_DRIVER_BLOCKING_PRESENT: "1" } },
    body(p, faulty) {
      const d = p.device(SWAPCHAIN);
      const [swapchain, semaphore] = [d.swapchain(), d.binary()];
      d.queue.submit({ wait: [[d.timeline(faulty ? 0 : 1, { name: "simulation" }), 1]] });
      d.queue.present([swapchain.acquire({ semaphore })], [semaphore]);
    },
  },
  {
    id: "HANG-never-signalled",
    title: "a signal from outside that has come does not take the blame",
    calls: "vkQueueWaitIdle vkQueueSubmit vkCreateSemaphore",
    message: /"ours" with 1/,
    body(p, faulty) {
      const d = p.device(FD);
      const t = exported(p, d);
      d.unseen(() => d.signal(t, 1));
      d.queue.submit({ wait: [[t, 1]] });
      d.queue.submit({ wait: [[d.timeline(faulty ? 0 : 1, { name: "ours" }), 1]] });
      d.queue.waitIdle();
    },
  },
  {
    id: "HANG-never-signalled",
    title: "the process that shares it is idle",
    calls: "vkWaitSemaphores vkImportSemaphoreFdKHR* vkCreateSemaphore",
    message: /Process \d+ holds it too, and is idle/,
    severity: "warning",
    body: (p, faulty) =>
      sharing(p, {
        child: (d, ping) => (faulty ? p.sleep(100_000) : d.signal(ping, 1)),
        parent: (d, ping) => d.wait(ping, 1),
      }),
  },
  {
    id: "HANG-cycle",
    title: "two queues, and a wait for the device",
    calls: `vkDeviceWaitIdle ${CYCLE}`,
    message: /form a cycle: /,
    body: (p, faulty) => crossedQueues(p.device(TWO_QUEUES), faulty),
  },
  {
    id: "HANG-cycle",
    title: "two queues, and a loop of counter reads",
    calls: `vkGetSemaphoreCounterValue vkQueueSubmit ${CYCLE}`,
    message: /"second" to reach 1 .* form a cycle: /,
    body(p, faulty) {
      const d = p.device(TWO_QUEUES);
      const t = crossedQueues(d, faulty);
      p.until(1, () => {
        p.sleep(10);
        return d.counter(t);
      });
    },
  },
  {
    id: "HANG-cycle",
    title: "the queues of two processes",
    calls: "vkQueueWaitIdle vkQueueSubmit vkQueueSubmit* vkQueueSubmit* vkQueueSubmit",
    message: /form a cycle across processes \d+ and \d+/,
    options: { driver: "lavapipe" },
    body(p, faulty) {
      const submitted = p.pipe();
      sharing(p, {
        child(d, ping, pong) {
          d.queue.submit({ wait: faulty ? [[ping, 1]] : [], signal: [[pong, 1]] });
          submitted.send();
        },
        parent(d, ping, pong) {
          submitted.receive();
          d.queue.submit({ wait: [[pong, 1]], signal: [[ping, 1]] });
          d.queue.waitIdle();
        },
      });
    },
  },
  {
    id: "HANG-cycle",
    title: "the host waits of two processes",
    calls: "vkWaitSemaphores vkImportSemaphoreFdKHR* vkWaitSemaphores* vkGetSemaphoreFdKHR",
    message: /form a cycle across processes \d+ and \d+/,
    options: { driver: "lavapipe" },
    body: (p, faulty) =>
      sharing(p, {
        child(d, ping, pong) {
          d.wait(ping, 1);
          d.signal(pong, 1);
        },
        parent(d, ping, pong) {
          if (faulty) d.wait(pong, 1);
          d.signal(ping, 1);
          d.wait(pong, 1);
        },
      }),
  },
  {
    id: "HANG-signal-behind-wait",
    title: "on one queue",
    calls: "vkQueueWaitIdle vkQueueSubmit vkQueueSubmit2",
    message: /signal of VkSemaphore 0x\w+ "shadows" with 1 is queued behind the wait for it/,
    options: { driver: "lavapipe" },
    body(p, faulty) {
      const d = p.device();
      const t = d.timeline(0, { name: "shadows" });
      const steps = [() => d.queue.submit2({ signal: [[t, 1]] }), () => d.queue.submit({ wait: [[t, 1]] })];
      for (const step of faulty ? steps.reverse() : steps) step();
      d.queue.waitIdle();
    },
  },
  {
    id: "HANG-signaller-exited",
    title: "it has exited",
    calls: "vkWaitSemaphores vkImportSemaphoreFdKHR* vkSignalSemaphore*",
    message: /Process \d+ has exited, .* "ping" with 2/,
    body: (p, faulty) => signallerEnds(p, faulty, () => p.exit()),
  },
  {
    id: "HANG-signaller-exited",
    title: "it was killed",
    calls: "vkWaitSemaphores vkImportSemaphoreFdKHR* vkSignalSemaphore*",
    message: /Process \d+ was killed or has crashed/,
    body: (p, faulty) => signallerEnds(p, faulty, () => p.kill()),
  },
  {
    id: "HANG-outside",
    title: "another API never signals",
    calls: "vkWaitSemaphores vkGetSemaphoreFdKHR",
    message: /outside our sight: VkSemaphore 0x\w+ "from CUDA" with 1/,
    severity: "warning",
    body(p, faulty) {
      const d = p.device(FD);
      const t = exported(p, d);
      if (!faulty) d.unseen(() => d.signal(t, 1));
      d.wait(t, 1);
    },
  },
  {
    id: "HANG-keyed-mutex",
    title: "a submit waits for key 2, which is released with key 1",
    calls: "vkQueueSubmit vkQueueSubmit",
    message: /with key 2: it was last released with key 1/,
    severity: "warning",
    body: (p, faulty) => keyedMutex(p, faulty, 0xffff_ffff),
  },
  {
    id: "HANG-keyed-mutex",
    title: "a loop of submits that time out",
    calls: "vkQueueSubmit vkQueueSubmit",
    message: /with key 2: it was last released with key 1/,
    severity: "warning",
    body: (p, faulty) => keyedMutex(p, faulty, 20),
  },
  {
    id: "HANG-no-image",
    title: "all images are acquired",
    calls: "vkAcquireNextImageKHR vkAcquireNextImageKHR vkAcquireNextImageKHR vkAcquireNextImageKHR",
    message: /holds 3 images of it/,
    severity: "warning",
    body(p, faulty) {
      const d = p.device(SWAPCHAIN);
      const swapchain = d.swapchain();
      for (let frame = 0; frame < 4; frame++) {
        const fence = d.fence();
        const image = swapchain.acquire({ fence });
        d.waitForFences([fence]);
        if (!faulty) d.queue.present([image]);
      }
    },
  },
];
