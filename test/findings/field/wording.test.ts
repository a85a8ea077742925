/** A finding has to tell the right story: its severity, its cause, the calls that lead there, and the fix for that cause. */
import { beforeAll, describe, expect, test } from "vitest";
import {
  type Device,
  FD,
  OPAQUE_FD,
  type Operand,
  type Outcome,
  type Program,
  type RunOptions,
  run,
  runAll,
  SWAPCHAIN,
  SYNC_FD,
  VK,
} from "../../support/index.ts";
import { expectClean } from "../rules/harness.ts";

const matching = (pattern: string | RegExp) => expect.stringMatching(pattern);
const NO_SIGNAL = "VUID-vkQueueSubmit-pWaitSemaphores-03238";
const PENDING = "VUID-vkQueueSubmit-pCommandBuffers-00071";

function resubmitBehind(p: Program, d: Device, shared: Operand): void {
  p.close(d.semaphores.exportFd(shared));
  const commands = [d.commandBuffer()];
  const gate = d.timeline(0, { exportable: OPAQUE_FD });
  p.close(d.semaphores.exportFd(gate));
  d.queue.submit({ wait: [[gate, 1]], commands, signal: [[shared, 1]] });
  d.queue.submit({ commands });
}

function refusedImport(open: (p: Program) => Operand, kind: string): Story {
  return {
    body: (p, d) => d.semaphores.importFd(d.binary(), open(p)),
    finding: { id: "VUID-VkImportSemaphoreFdInfoKHR-fd-01544", message: matching(`a file of the kind "${kind}"`) },
  };
}

interface Story {
  body(p: Program, d: Device): unknown;
  finding: object;
}

const stories: Record<string, Story> = {
  "an overlay takes the signal that a present waits for": {
    body(_p, d) {
      const [semaphore, drawn] = [d.binary(), d.binary()];
      const image = d.swapchain().acquire({ semaphore });
      d.queue.submit({ wait: [semaphore], signal: [drawn] });
      d.queue.submit({ wait: [drawn] });
      d.queue.present([image], [drawn]);
    },
    finding: { message: matching(/taken by an earlier wait/), fix: matching(/^One signal ends one wait/) },
  },
  "an export takes the signal that a submit waits for": {
    body(p, d) {
      const b = d.binary({ exportable: SYNC_FD });
      d.queue.submit({ signal: [b] });
      p.close(d.semaphores.exportFd(b, SYNC_FD));
      d.queue.submit({ wait: [b] });
    },
    finding: { id: NO_SIGNAL, message: matching(/taken by an export/), fix: matching(/^Exporting a sync descriptor/) },
  },
  "no signal was ever submitted": {
    body: (_p, d) => d.queue.submit({ wait: [d.binary()] }),
    finding: {
      id: NO_SIGNAL,
      message: matching(/no signal of it has been submitted/),
      fix: matching(/^Submit the signal/),
    },
  },
  "a present depends on another queue's wait that nothing ends": {
    body(_p, d) {
      const [root, link] = ["root", "link"].map((name) => d.timeline(0, { name }));
      const [semaphore, drawn] = [d.binary(), d.binary({ name: "drawn" })];
      const image = d.swapchain().acquire({ semaphore });
      d.queueAt(1).submit({ wait: [[root, 1]], signal: [[link, 1]] });
      d.queue.submit({ wait: [semaphore, [link, 1]], signal: [drawn] });
      d.queue.present([image], [drawn]);
    },
    finding: {
      related: [/signal .*"drawn"/, /wait .*"link"/, /signal .*"link"/, /wait .*"root"/].map((text) => ({
        message: matching(text),
      })),
    },
  },
  "an eventfd is imported": refusedImport((p) => p.openEvent(), "eventfd"),
  "a file is imported": refusedImport((p) => p.openFile(), "regular file"),
  "the emulation cannot export the type either": {
    body: (_p, d) => d.timeline(0, { exportable: SYNC_FD }),
    finding: { id: matching(/01124$/), fix: expect.not.stringContaining("--emulate") },
  },
  "a fence was created signalled": {
    body: (_p, d) => d.queue.submit({ fence: d.fence({ signaled: true }) }),
    finding: {
      related: [{ function: "vkCreateFence", message: matching(/^created VkFence \w+ signalled$/) }],
      fix: matching(/VK_FENCE_CREATE_SIGNALED_BIT/),
    },
  },
  "work behind a shared signal is in use, and no counter tells": {
    body: (p, d) => resubmitBehind(p, d, d.binary({ exportable: OPAQUE_FD })),
    finding: { id: PENDING, severity: "warning", message: matching(/through another API/) },
  },
  "work behind a shared signal is in use, and a counter proves it": {
    body: (p, d) => resubmitBehind(p, d, d.timeline(0, { exportable: OPAQUE_FD })),
    finding: { id: PENDING, severity: "error", message: matching(/stands at 0, short of the 1/) },
  },
  "a queue that is idle shows that the signal which released it has run": {
    body(_p, d) {
      const [t, commands] = [d.timeline(), [d.commandBuffer()]];
      d.queue.submit({ wait: [[t, 1]], signal: [[t, 2]] });
      d.queueAt(1).submit({ commands, signal: [[t, 3]] });
      d.queue.waitIdle();
      d.queue.submit({ commands });
    },
    finding: { id: "VUID-VkSubmitInfo-pSignalSemaphores-03242", severity: "error" },
  },
  "a call has a million bad handles, of which the first are enough": {
    body: (p, d) => d.call("vkResetFences", { fenceCount: 1_000_000, pFences: p.memory(8_000_000) }),
    finding: { id: "VUID-vkResetFences-pFences-parameter", location: "pFences[0]", count: 64 },
  },
};

describe("the one finding when", () => {
  let outcomes: Outcome[] = [];
  beforeAll(async () => {
    const bodies = Object.values(stories).map(({ body }) => (p: Program) => {
      body(p, p.device(FD, SWAPCHAIN, { queues: [{ count: 2 }] }));
      p.quit();
    });
    outcomes = await runAll(bodies, { driver: "test", emulate: true });
  });
  for (const [i, [title, { finding }]] of Object.entries(stories).entries())
    test(title, () => expect(outcomes[i].findings).toMatchObject([finding]));
});

test("a handle type that the driver lacks and the emulation has leads to --emulate", async () => {
  const { findings } = await run((p) => void p.device().binary({ exportable: OPAQUE_FD }), { driver: "test" });
  expect(findings).toMatchObject([{ id: matching(/01124$/), fix: matching(/run it with --emulate/) }]);
});

describe("after a call that failed", () => {
  const failing = (call: string): RunOptions => ({ driver: "test", env: { TEST_DRIVER_FAIL: call } });

  function presentTwice(p: Program): void {
    const d = p.device(SWAPCHAIN);
    const [semaphore, drawn] = [d.binary(), d.binary()];
    const image = d.swapchain().acquire({ semaphore });
    for (const wait of [[semaphore], []]) {
      d.queue.submit({ wait, signal: [drawn] });
      d.queue.present([image], [drawn]);
    }
  }

  test.for([
    [VK.ERROR_PRESENT_TIMING_QUEUE_FULL_EXT, []],
    [VK.ERROR_OUT_OF_HOST_MEMORY, ["VUID-vkQueueSubmit-pSignalSemaphores-00067"]],
  ] as const)("a present has waited only if its result says so: %i", async ([result, ids]) => {
    const { findings, results } = await run(presentTwice, failing(`vkQueuePresentKHR:1:${result}`));
    expect(results).toMatchObject([{ function: "vkQueuePresentKHR", result }]);
    expect(findings.map(({ id }) => id)).toEqual(ids);
  });

  test("oldSwapchain is retired all the same", async () => {
    const replace = (named: boolean) => (p: Program) => {
      const d = p.device(SWAPCHAIN);
      const old = d.swapchain();
      d.call("vkCreateSwapchainKHR", { pCreateInfo: { surface: old.surface, oldSwapchain: named ? old.handle : 0 } });
      old.acquire({ semaphore: d.binary() });
    };
    const [faulty, twin] = await runAll([replace(true), replace(false)], failing("vkCreateSwapchainKHR:2"));
    expect(faulty.results).toMatchObject([{ function: "vkCreateSwapchainKHR" }]);
    expect(faulty.problems).toEqual(["VUID-vkAcquireNextImageKHR-swapchain-01285 at swapchain"]);
    expect(twin.problems).toEqual([]);
  });
});

test("a descriptor whose import has failed stays the program's to close", async () => {
  const outcome = await run(
    (p) => {
      const d = p.device(FD);
      const file = p.openFile();
      d.semaphores.importFd(d.binary(), file);
      p.close(file);
    },
    { driver: "test", emulate: true, args: ["--ignore", "VUID-VkImportSemaphoreFdInfoKHR-fd-01544"] },
  );
  expectClean({ ...outcome, report: outcome.report, findings: outcome.findings, results: [] });
  expect(outcome.results).toMatchObject([{ result: VK.ERROR_INVALID_EXTERNAL_HANDLE }]);
});
