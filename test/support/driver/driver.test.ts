/** The test driver does what driver.h promises, through the real loader. */
import { expect, test } from "vitest";
import { blocksUntil, check, isPending, releases, succeeds, testPrograms } from "../../features/emulation/harness.ts";
import {
  apiVersion,
  type Body,
  KEYED_MUTEX,
  MAX_DIFFERENCE,
  PRESENT_FENCES,
  run,
  TWO_QUEUES,
  VK,
  WILD,
} from "../index.ts";
import { Variable } from "../script/assembler.ts";

const BARE = { checker: "none", emulate: false, driver: "test" } as const;
const INFINITE = 0xffff_ffff;

testPrograms(
  {
    "a wait may come before its signal, which another queue gives": (p) => {
      const d = p.device(TWO_QUEUES);
      const t = d.timeline();
      blocksUntil(d, [t, 2], () => d.queueAt(1).submit2({ signal: [[t, 2]] }));
    },
    "a deadlock stays one, until the host ends it": (p) => {
      const d = p.device(TWO_QUEUES);
      const [x, y, b, fence] = [d.timeline(), d.timeline(), d.binary(), d.fence()];
      d.queue.submit({ wait: [[x, 1]], signal: [[y, 1], b] });
      d.queueAt(1).bindSparse({ wait: [b], signal: [[x, 2]], fence });
      releases(d, fence, () => d.signal(x, 1));
    },
    "images come in turn, and a present waits": (p) => {
      const d = p.device(PRESENT_FENCES);
      const [swapchain, t, b, fence] = [d.swapchain(), d.timeline(), d.binary(), d.fence()];
      const images = [0, 1, 2].map(() => swapchain.acquire({ fence: d.fence() }));
      for (const [i, [, index]] of images.entries()) check(p, "the index", index, i);
      const acquiring = { swapchain: swapchain.handle, timeout: 0, fence: d.fence() };
      const presented = { swapchain: swapchain.handle, presentId: 4, timeout: 0 };
      d.queue.submit({ wait: [[t, 1]], signal: [b] });
      d.queue.present([images[1]], [b], {
        VkSwapchainPresentFenceInfoKHR: { pFences: [fence] },
        VkPresentIdKHR: { pPresentIds: [4] },
      });
      check(p, "an acquire too many", d.call("vkAcquireNextImageKHR", acquiring).result, VK.NOT_READY);
      check(p, "the present id", d.call("vkWaitForPresentKHR", presented).result, VK.TIMEOUT);
      releases(d, fence, () => d.signal(t, 1));
      succeeds(p, "the present id", d.call("vkWaitForPresentKHR", presented).result);
      check(p, "the next index", d.call("vkAcquireNextImageKHR", acquiring).output, 1);
    },
    "a keyed mutex opens to its key alone": (p) => {
      const [a, b] = [p.device(KEYED_MUTEX), p.device(KEYED_MUTEX)];
      const [ours, theirs] = [[a.keyedMutex()], [b.keyedMutex()]];
      const keys = (fields: object) => ({ pNext: { VkWin32KeyedMutexAcquireReleaseInfoKHR: { ...fields } } });
      const acquire = (timeout: number) =>
        b.queue.submit(keys({ pAcquireSyncs: theirs, pAcquireKeys: [1], pAcquireTimeouts: [timeout] }));
      check(p, "the wrong key", acquire(5), VK.TIMEOUT);
      const waiter = p.thread(() => succeeds(p, "the released key", acquire(INFINITE)));
      a.queue.submit(
        keys({ pAcquireSyncs: ours, pAcquireKeys: [0], pAcquireTimeouts: [0], pReleaseSyncs: ours, pReleaseKeys: [1] }),
      );
      waiter.join();
    },
    "faulty waits hold nothing up": (p) => {
      const d = p.device();
      const [t, doomed, fence] = [d.timeline(), d.timeline(), d.fence()];
      d.queue.submit({ wait: [WILD, d.binary(), [t, MAX_DIFFERENCE + 1n], [doomed, 1]], signal: [0], fence });
      releases(d, fence, () => d.destroy(doomed));
    },
  },
  BARE,
);

const submitThrice: Body = (p) => {
  const d = p.device();
  for (const name of ["first", "second", "third"]) p.show(name, d.queue.submit({}));
};
const LOST = BigInt(VK.ERROR_DEVICE_LOST);

test.for([
  ["TEST_DRIVER_CRASH", "vkQueueSubmit:2", 139, { first: 0n }],
  ["TEST_DRIVER_LOSE", "vkQueueSubmit:2", 0, { first: 0n, second: LOST, third: LOST }],
  ["TEST_DRIVER_FAIL", "vkQueueSubmit", 0, { first: BigInt(VK.ERROR_OUT_OF_DEVICE_MEMORY), second: 0n, third: 0n }],
  ["TEST_DRIVER_FAIL", "vkQueueSubmit:3:-1", 0, { first: 0n, second: 0n, third: -1n }],
  ["TEST_DRIVER_FAIL", "submit", 134, {}],
] as const)("%s=%s", async ([name, value, status, values]) => {
  const outcome = await run(submitThrice, { ...BARE, env: { [name]: value } });
  expect({ status: outcome.status, values: outcome.values }).toEqual({ status, values });
});

test("slow work is pending, and losing the device ends a wait for it", async () => {
  const { values } = await run(
    (p) => {
      const d = p.device();
      const fence = d.fence();
      d.queue.submit({ fence });
      isPending(d, fence);
      const waiter = p.thread(() => p.show("result", d.waitForFences([fence])));
      d.lose();
      waiter.join();
    },
    { ...BARE, env: { TEST_DRIVER_WORK_MS: "3600000" } },
  );
  expect(values).toEqual({ result: LOST });
});

test.for([
  [{}, apiVersion(1, 3), MAX_DIFFERENCE],
  [{ TEST_DRIVER_SC: "1", TEST_DRIVER_MAX_DIFFERENCE: "100" }, apiVersion(1, 0, 1), 100n],
] as const)("the properties under %j", async ([env, version, difference]) => {
  const { values } = await run(
    (p) => {
      const instance = p.instance();
      const limits = p.struct("VkPhysicalDeviceTimelineSemaphoreProperties");
      const pProperties = p.struct("VkPhysicalDeviceProperties2", { pNext: limits });
      instance.call("vkGetPhysicalDeviceProperties2", { physicalDevice: instance.physicalDevice(), pProperties });
      // Each is the first member after pNext.
      p.show("version", new Variable(pProperties.offset + 16));
      p.show("difference", new Variable(limits.offset + 16));
    },
    { ...BARE, env },
  );
  expect([Number(BigInt.asUintN(32, values.version)), values.difference]).toEqual([version, difference]);
});
