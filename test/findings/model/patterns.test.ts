/** Correct programs that are easy to misjudge, and faults that are easy to miss. */
import { expect, test } from "vitest";
import { builtinRules } from "../../../lib/rules/builtin.ts";
import { checkCalls } from "../../../lib/user-rules/check-calls.ts";
import type { Step, SyncObject } from "../../support/reference/steps.ts";
import { VK } from "../../support/vulkan/constants.ts";
import { MAX_DIFFERENCE } from "../../support/vulkan/setup.ts";
import { Engine } from "./engine.ts";
import { submit, timeline } from "./write.ts";

const [t, u, shared] = [timeline(), timeline(), timeline()];
const b: SyncObject = { type: "binary", name: "b" };
const f: SyncObject = { type: "fence", name: "f", signalled: false };
const done: SyncObject = { type: "fence", name: "done", signalled: true };
const commands: SyncObject = { type: "buffer", name: "commands", simultaneous: false };

const at = (object: SyncObject, value: number | bigint = 0) => ({ object, value: BigInt(value) });
const signal = (object: SyncObject, value: number): Step => ({ do: "signal", ...at(object, value) });
const wait = (object: SyncObject, value: number): Step => ({
  do: "waitValues",
  points: [at(object, value)],
  any: false,
});

function engineAfter(...steps: Step[]): Engine {
  const engine = new Engine();
  for (const object of [t, u, shared, b, f, done, commands]) engine.take({ do: "create", object });
  engine.export(shared);
  for (const step of steps) engine.take(step);
  return engine;
}

function problemsOf(...steps: Step[]): string[] {
  return engineAfter(...steps).problems();
}

test("work can be seen through a shared semaphore that an earlier submission signals after it", () => {
  const problems = problemsOf(
    submit(0, { waits: [at(t, 1)], signals: [at(shared, 1)] }),
    submit(1, { buffers: [commands], signals: [at(t, 1)] }),
    // Another API waits for the shared value here.
    submit(1, { buffers: [commands] }),
  );
  expect(problems).toEqual([]);
});

test("a wait for a value that the host has set covers the lower signals of a shared timeline", () => {
  const steps = [submit(0, { signals: [at(shared, 1)] }), signal(shared, 2), wait(shared, 2)];
  expect(problemsOf(...steps, { do: "destroy", object: shared })).toEqual([]);
});

test("a timeline may have moved on, where its signals can have been seen through another API", () => {
  const steps = [1n, 2n, 3n].map((i) => submit(0, { signals: [at(t, i * MAX_DIFFERENCE), at(shared, i)] }));
  expect(problemsOf(...steps)).toEqual([]);
  const tooFar = submit(0, { signals: [at(t, 4n * MAX_DIFFERENCE + 1n)] });
  expect(problemsOf(...steps, tooFar)).toEqual([expect.stringMatching(/^error \S+03244/)]);
});

test.each([
  ["host signal", signal(t, 1)],
  ["submit", submit(1, { signals: [at(t, 1)] })],
])("a %s that fails, and is made again, releases the work behind it", (_, release) => {
  const engine = engineAfter(submit(0, { waits: [at(t, 1)], signals: [at(t, 2)] }));
  engine.take(release, VK.ERROR_OUT_OF_HOST_MEMORY);
  expect(engine.batches[0].resolved).toBe(false);
  for (const step of [release, submit(2, { waits: [at(t, 2)], signals: [at(b)] }), submit(2, { waits: [at(b)] })])
    engine.take(step);
  expect(engine.problems()).toEqual([]);
});

test("a wait for a fence that comes back late says nothing of the fence's next use", () => {
  const engine = engineAfter();
  const waitForF: Step = { do: "waitFences", fences: [f], any: false };
  const comeBack = engine.begin(waitForF, 2);
  for (const step of [submit(0, { fence: f }), waitForF, { do: "reset", object: f }]) engine.take(step);
  engine.take(submit(0, { waits: [at(t, 1)], signals: [at(t, 2)], fence: f }));
  comeBack();
  engine.take(signal(t, 1));
  expect(engine.problems()).toEqual([]);
});

test.each([
  { do: "waitFences", fences: [done, f], any: true },
  { do: "waitValues", points: [at(u, 0), at(t, 1)], any: true },
])("$do for any proves nothing if one was ready before", (step) => {
  const problems = problemsOf(submit(0, { signals: [at(t, 1)], fence: f }), step, { do: "reset", object: f });
  expect(problems).toEqual([expect.stringMatching(/^error \S+01123/)]);
});

test("a binary semaphore that is signalled again, with nothing to put another queue's wait first, is a race", () => {
  const first = [submit(0, { signals: [at(b)] }), submit(1, { waits: [at(b)], signals: [at(t, 1)] })];
  expect(problemsOf(...first, submit(0, { signals: [at(b)] }))).toEqual([expect.stringMatching(/^warning \S+00067/)]);
  expect(problemsOf(...first, submit(0, { waits: [at(t, 1)], signals: [at(b)] }))).toEqual([]);
  expect(problemsOf(...first, submit(0, { waits: [at(shared, 1)], signals: [at(b)] }))).toEqual([]);
});

test("a host signal below a signal that can run at any moment is a race", () => {
  expect(problemsOf(submit(0, { signals: [at(t, 2)] }), signal(t, 1))).toEqual([
    expect.stringMatching(/^warning INTERLOCK-timeline-order/),
  ]);
  for (const gate of [t, u, shared])
    expect(problemsOf(submit(0, { waits: [at(gate, 1)], signals: [at(t, 2)] }), signal(t, 1))).toEqual([]);
});

test("an acquire ends with its swapchain", () => {
  const acquire = [
    { function: "vkCreateSwapchainKHR", arguments: { pCreateInfo: {} }, output: [10] },
    { function: "vkCreateFence", arguments: { pCreateInfo: {} }, output: [11] },
    { function: "vkAcquireNextImageKHR", arguments: { swapchain: 10, fence: 11 }, output: [0] },
  ];
  const end = [
    { function: "vkDestroySwapchainKHR", arguments: { swapchain: 10 } },
    { function: "vkDeviceWaitIdle", arguments: {} },
  ];
  const destroy = { function: "vkDestroyFence", arguments: { fence: 11 } };
  expect(checkCalls([...acquire, ...end, destroy], builtinRules)).toEqual([]);
  expect(checkCalls([...acquire, destroy], builtinRules)).toMatchObject([{ id: "VUID-vkDestroyFence-fence-01120" }]);
});

test("a wait for a present covers its frame, although the image has been presented again since", () => {
  const frame = (id: number, commandBuffer: number) => [
    { function: "vkAcquireNextImageKHR", arguments: { swapchain: 10, semaphore: 20 + id }, output: [0] },
    {
      function: "vkQueueSubmit",
      arguments: { pSubmits: [{ pWaitSemaphores: [20 + id], pCommandBuffers: [commandBuffer] }] },
    },
    {
      function: "vkQueuePresentKHR",
      arguments: {
        pPresentInfo: { pNext: [{ name: "VkPresentIdKHR", pPresentIds: [id] }], pSwapchains: [10], pImageIndices: [0] },
      },
    },
  ];
  const idsAfter = (commandBuffer: number) => {
    const calls = [
      { function: "vkCreateSwapchainKHR", arguments: { pCreateInfo: {} }, output: [10] },
      { function: "vkCreateCommandPool", arguments: { pCreateInfo: {} }, output: [11] },
      { function: "vkAllocateCommandBuffers", arguments: { pAllocateInfo: { commandPool: 11 } }, output: [12, 13] },
      ...[21, 22, 23].map((handle) => ({
        function: "vkCreateSemaphore",
        arguments: { pCreateInfo: {} },
        output: [handle],
      })),
      ...frame(1, 12),
      ...frame(2, 13),
      { function: "vkWaitForPresentKHR", arguments: { swapchain: 10, presentId: 1 } },
      ...frame(3, commandBuffer),
    ];
    return checkCalls(calls, builtinRules).map(({ id }) => id);
  };
  expect(idsAfter(12)).toEqual([]);
  expect(idsAfter(13)).toEqual(["VUID-vkQueueSubmit-pCommandBuffers-00071"]);
});
