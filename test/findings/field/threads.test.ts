/** Two threads repeat a call each. Without a lock they go on until they have met, so no test depends on timing. */
import { describe, test } from "vitest";
import { type Device, type Operand, type Program, SWAPCHAIN, TWO_QUEUES, VK } from "../../support/index.ts";
import { sharedChecker } from "../hangs/harness.ts";

const ID = "INTERLOCK-external-sync";
const launch = sharedChecker({ hangTimeout: 0.3 });

type Pair = (d: Device) => readonly [() => unknown, () => unknown];

function race(p: Program, pair: Pair, rounds: number, locked: boolean): void {
  const calls = pair(p.device(SWAPCHAIN, TWO_QUEUES));
  const lock = p.pipe();
  lock.send();
  const threads = calls.map((call) =>
    p.thread(() =>
      p.repeat(rounds, () => {
        if (locked) lock.receive();
        call();
        if (locked) lock.send();
      }),
    ),
  );
  for (const thread of threads) thread.join();
}

function onePool(d: Device) {
  const commandPool = d.create("CommandPool", "commandPool", {});
  const allocate = () => d.call("vkAllocateCommandBuffers", { pAllocateInfo: { commandPool, commandBufferCount: 1 } });
  const [first, second] = [allocate().output, allocate().output];
  return [() => d.record(first), () => d.record(second)] as const;
}

const races: Record<string, { pair: Pair; calls: string[]; type: string }> = {
  "two submits to one queue": {
    pair: (d) => [() => d.queue.submit(), () => d.queue.submit2()],
    calls: ["vkQueueSubmit", "vkQueueSubmit2"],
    type: "VkQueue",
  },
  "a submit and a wait for the device": {
    pair: (d) => [() => d.queueAt(1).submit(), () => d.waitIdle()],
    calls: ["vkDeviceWaitIdle", "vkQueueSubmit"],
    type: "VkQueue",
  },
  "two command buffers of one pool": {
    pair: onePool,
    calls: ["vkBeginCommandBuffer", "vkBeginCommandBuffer"],
    type: "VkCommandPool",
  },
  "a fence is reset and named": {
    pair(d) {
      const fence = d.fence();
      return [() => d.resetFences(fence), () => d.setName(VK.OBJECT_TYPE_FENCE, fence, "a")];
    },
    calls: ["vkResetFences", "vkSetDebugUtilsObjectNameEXT"],
    type: "VkFence",
  },
  "a swapchain, named within a struct": {
    pair(d) {
      const swapchain = d.swapchain().handle;
      const release = () => d.call("vkReleaseSwapchainImagesKHR", { pReleaseInfo: { swapchain } });
      return [release, release];
    },
    calls: ["vkReleaseSwapchainImagesKHR", "vkReleaseSwapchainImagesKHR"],
    type: "VkSwapchainKHR",
  },
};

describe.for(Object.entries(races))("%s", ([, { pair, calls, type }]) => {
  test("without a lock", async ({ expect }) => {
    const program = launch((p) => race(p, pair, 1e9, false));
    try {
      const finding = await program.found(ID);
      expect([finding, ...finding.related].map((call) => call.function).sort()).toEqual(calls);
      expect(finding).toMatchObject({ severity: "error", objects: [{ type }] });
      expect(finding.related[0].thread).not.toBe(finding.thread);
    } finally {
      program.kill();
      await program.outcome;
    }
  });

  test("with a lock", async ({ expect }) => {
    expect(await launch((p) => race(p, pair, 200, true)).ended()).toMatchObject({ status: 0, findings: [] });
  });
});

/** One thread stays in a call. Once the checker has called that a hang, the main thread makes its own. */
async function whileWaiting(prepare: (p: Program) => { d: Device; stay(gate: Operand): void; act(): void }) {
  const program = launch(
    (p) => {
      const { d, stay, act } = prepare(p);
      const gate = d.timeline();
      p.thread(() => stay(gate));
      p.awaitInput();
      act();
      p.quit();
    },
    { input: true },
  );
  await program.found("HANG-never-signalled");
  program.child.stdin?.write(Buffer.alloc(8));
  const { findings } = await program.ended();
  return findings.filter(({ id }) => id === ID).map((finding) => finding.function);
}

describe.concurrent("while a thread waits", () => {
  const idleQueue = (d: Device) => (gate: Operand) => {
    d.queue.submit({ wait: [[gate, 1]] });
    d.queue.waitIdle();
  };

  test.for([
    [0, 0, ["vkQueueSubmit"]],
    [0, 1, []],
    [VK.DEVICE_QUEUE_CREATE_INTERNALLY_SYNCHRONIZED_BIT_KHR, 0, []],
  ] as const)("for queue 0 with flags %i, a submit to queue %i", async ([flags, index, expected], { expect }) => {
    const found = await whileWaiting((p) => {
      const d = p.device({ queues: [{ count: 2, flags }], extensions: ["VK_KHR_internally_synchronized_queues"] });
      return { d, stay: idleQueue(d), act: () => d.queueAt(index).submit() };
    });
    expect(found).toEqual(expected);
  });

  test.for([
    ["reset", (d: Device, fence) => d.resetFences(fence), ["vkResetFences"]],
    ["destroyed", (d: Device, fence) => d.destroy(fence), ["vkDestroyFence"]],
    ["polled", (d: Device, fence) => d.fenceStatus(fence), []],
  ] as const)("for a fence, it is %s", async ([, act, expected], { expect }) => {
    const found = await whileWaiting((p) => {
      const d = p.device();
      const fence = d.fence();
      const stay = (gate) => {
        d.queue.submit({ wait: [[gate, 1]], fence });
        d.waitForFences([fence]);
      };
      return { d, stay, act: () => act(d, fence) };
    });
    expect(found).toEqual(expected);
  });

  test("for a present, its swapchain may be used", async ({ expect }) => {
    const found = await whileWaiting((p) => {
      const d = p.device(SWAPCHAIN, { extensions: ["VK_KHR_present_wait"] });
      const [chain, semaphore] = [d.swapchain(), d.binary()];
      p.thread(() => d.call("vkWaitForPresentKHR", { swapchain: chain.handle, presentId: 1, timeout: 2n ** 64n - 1n }));
      return { d, stay: (gate) => d.wait(gate, 1), act: () => chain.acquire({ semaphore }) };
    });
    expect(found).toEqual([]);
  });
});
