/** Several queues, sparse binding, presentation and failures. Most of these need the test driver. */
import { describe } from "vitest";
import {
  apiVersion,
  DEVICE_GROUP,
  KEYED_MUTEX,
  PRESENT_FENCES,
  SWAPCHAIN,
  TEMPORARY,
  TWO_QUEUES,
  VK,
  WIN32,
} from "../../support/index.ts";
import { blocksUntil, check, isPending, releases, succeeds, testPrograms } from "./harness.ts";
import { EVERYTHING, NT, SCI_SYNC_SEMAPHORE, share } from "./transports.ts";

testPrograms(
  {
    "a sparse binding waits and signals": (p) => {
      const [a, b] = [p.device(WIN32), p.device(WIN32)];
      const [[t, theirs], [fence, theirFence]] = [share("timeline", a, b), share("fence", a, b)];
      a.queue.submit({ signal: [[t, 1]] });
      a.queue.bindSparse({ wait: [[t, 2]], signal: [[t, 3]], fence });
      b.wait(theirs, 1);
      releases(b, theirFence, () => b.signal(theirs, 2));
      check(p, "the counter", b.counter(theirs), 3);
    },
    "a blocked queue does not hold back another": (p) => {
      const [a, b] = [p.device(WIN32, TWO_QUEUES), p.device(WIN32)];
      const [t, theirs] = share("timeline", a, b);
      a.queue.submit({ wait: [[t, 2]], signal: [[t, 3]] });
      a.queueAt(1).submit({ wait: [[t, 1]], signal: [[t, 2]] });
      blocksUntil(b, [theirs, 3], () => b.signal(theirs, 1));
    },
    "an instance of the Vulkan SC variant is served": (p) => {
      const sc = { apiVersion: apiVersion(1, 0, 1) };
      const [a, b] = [p.device(...EVERYTHING, sc), p.device(...EVERYTHING, sc)];
      const [t, theirs] = share("timeline", a, b, SCI_SYNC_SEMAPHORE);
      blocksUntil(b, [theirs, 1], () => a.queue.submit({ signal: [[t, 1]] }));
    },
    "a device group's batch is rewritten too": (p) => {
      const [a, b] = [p.device(WIN32, DEVICE_GROUP), p.device(WIN32)];
      const [[t, theirs], own] = [share("timeline", a, b), a.timeline()];
      const VkDeviceGroupSubmitInfo = { pWaitSemaphoreDeviceIndices: [1], pSignalSemaphoreDeviceIndices: [1, 0] };
      a.queue.submit({
        wait: [[t, 1]],
        signal: [
          [t, 2],
          [own, 7],
        ],
        pNext: { VkDeviceGroupSubmitInfo },
      });
      blocksUntil(b, [theirs, 2], () => b.signal(theirs, 1));
      check(p, "the driver's counter", a.counter(own), 7);
    },
    "an acquire signals a shared semaphore, and the driver's fence with it": (p) => {
      const [a, b] = [p.device(WIN32, PRESENT_FENCES), p.device(WIN32)];
      const [[semaphore, theirs], fence, swapchain] = [share("binary", a, b), a.fence(), a.swapchain()];
      blocksUntil(b, theirs, () => swapchain.acquire({ semaphore, fence }));
      succeeds(p, "the wait", a.waitForFences([fence]));
      a.resetFences(fence);
      releases(a, fence, () => a.queue.submit({ fence }));
    },
    "an acquire signals a shared fence, and the driver's semaphore with it": (p) => {
      const [a, b] = [p.device(WIN32, PRESENT_FENCES), p.device(WIN32)];
      const [[fence, theirs], swapchain] = [share("fence", a, b), a.swapchain()];
      releases(b, theirs, () => swapchain.acquire2({ semaphore: a.binary(), fence }));
    },
    "an acquire that finds no image signals nothing": (p) => {
      const [a, b] = [p.device(WIN32, PRESENT_FENCES), p.device(WIN32)];
      const [[semaphore, theirs], swapchain] = [share("binary", a, b), a.swapchain()];
      for (let i = 0; i < 3; i++) swapchain.acquire({ fence: a.fence() });
      swapchain.acquire({ semaphore, timeout: 0 });
      blocksUntil(b, theirs, () => a.queue.submit({ signal: [semaphore] }));
    },
    "a present waits for a shared semaphore, and signals a shared fence": (p) => {
      const [a, b] = [p.device(WIN32, PRESENT_FENCES), p.device(WIN32)];
      const [[semaphore, theirs], [fence, theirFence]] = [share("binary", a, b), share("fence", a, b)];
      const swapchain = a.swapchain();
      for (let frame = 0; frame < 2; frame++) {
        const image = swapchain.acquire({ fence: a.fence() });
        a.queue.present([image], [semaphore], { VkSwapchainPresentFenceInfoKHR: { pFences: [fence] } });
        releases(b, theirFence, () => b.queue.submit({ signal: [theirs] }));
        a.resetFences(fence);
      }
    },
    "a submit that times out on a keyed mutex changes nothing": (p) => {
      const [a, b] = [p.device(WIN32), p.device(WIN32, KEYED_MUTEX)];
      const [[source, temporary], [t, theirs]] = [share("binary", a, b, NT, TEMPORARY), share("timeline", a, b)];
      const [, fence] = share("fence", a, b);
      const keys = { pAcquireSyncs: [b.keyedMutex()], pAcquireKeys: [5], pAcquireTimeouts: [0] };
      const batch = { wait: [temporary], signal: [[theirs, 9] as const], fence };
      check(
        p,
        "the submit",
        b.queue.submit({ ...batch, pNext: { VkWin32KeyedMutexAcquireReleaseInfoKHR: keys } }),
        VK.TIMEOUT,
      );
      isPending(b, fence);
      b.queue.submit({ ...batch, signal: [[theirs, 1]] });
      releases(b, fence, () => a.queue.submit({ signal: [source] }));
      check(p, "the counter", a.counter(t), 1);
    },
  },
  { driver: "test" },
);

describe("with slow work", () =>
  testPrograms(
    {
      "a process that exits first lets its signal out": (p) => {
        const d = p.device(WIN32);
        const t = d.timeline(0, { exportable: NT.exportable });
        const handle = NT.give(d.semaphores, t);
        const child = p.spawn(() => {
          const other = p.device(WIN32);
          const theirs = other.timeline();
          NT.take(other.semaphores, theirs, handle);
          other.queue.submit({ signal: [[theirs, 1]] });
          p.exit();
        });
        succeeds(p, "the child", child.wait());
        check(p, "the counter", d.counter(t), 1);
      },
    },
    { driver: "test", env: { TEST_DRIVER_WORK_MS: "100" } },
  ));

describe("after device loss", () =>
  testPrograms(
    {
      "waits on shared payloads end, and nothing is published": (p) => {
        const [a, b] = [p.device(WIN32), p.device(WIN32)];
        const [t, theirs] = share("timeline", a, b);
        a.queue.submit({ wait: [[t, 1]], signal: [[t, 2]] });
        a.lose();
        check(p, "the wait", a.wait(t, 2), VK.ERROR_DEVICE_LOST);
        a.close();
        check(p, "the counter", b.counter(theirs), 0);
      },
    },
    { driver: "test" },
    { faulty: true },
  ));

describe("on SwiftShader", () =>
  testPrograms(
    {
      "frames go from an acquire, through another device, to a present": (p) => {
        const [a, b] = [p.device(WIN32, SWAPCHAIN), p.device(WIN32)];
        const [[acquired, theirAcquired], [drawn, theirDrawn]] = [share("binary", a, b), share("binary", a, b)];
        const [swapchain, fence] = [a.swapchain(), a.fence()];
        p.repeat(20, () => {
          b.queue.submit({ wait: [theirAcquired], signal: [theirDrawn] });
          succeeds(p, "the present", a.queue.present([swapchain.acquire({ semaphore: acquired, fence })], [drawn]));
          succeeds(p, "the wait", a.waitForFences([fence]));
          a.resetFences(fence);
          a.queue.waitIdle();
        });
      },
    },
    { driver: "swiftshader" },
  ));
