/** What counts as proof: that work has finished, that a call took effect, and what an unseen party may have done. */
import { describe, expect, test } from "vitest";
import {
  D3D12_FENCE,
  FD,
  FENCE_SYNC_FD,
  OPAQUE_FD,
  type Operand,
  run,
  TEMPORARY,
  TWO_QUEUES,
  VK,
  WIN32,
} from "../../support/index.ts";
import { BINARY, handleOf, signaled, TIMELINE } from "../rules/cases/sharing.ts";
import { testCases } from "../rules/harness.ts";
import { casesWith, type Twin } from "../rules/twins.ts";

const rule = casesWith(WIN32, FD, TWO_QUEUES);

/** `learn` shows the correct program that the batch which signals `done` to 1 has finished, and not the faulty one. */
function finishing(note: string, learn: (twin: Twin, done: Operand) => unknown) {
  const write = (twin: Twin) => {
    const { d } = twin;
    const [used, done] = [d.binary(), d.timeline()];
    d.queue.submit({ signal: [used, [done, 1]] });
    learn(twin, done);
    d.destroy(used);
  };
  return rule("vkDestroySemaphore-semaphore-05149", "semaphore", write, { note });
}

const cases = [
  finishing("a fence of a later submit to the same queue", ({ d, pick }) => {
    const fence = d.fence();
    d.queueAt(pick(1, 0)).submit({ fence });
    d.waitForFences([fence]);
  }),
  finishing("an idle wait on another queue that waited for it", ({ d, pick }, done) => {
    d.queueAt(1).submit({ wait: [[done, pick(0, 1)]] });
    d.queueAt(1).waitIdle();
  }),
  finishing("a polled fence", ({ p, d, pick }) => {
    const fence = d.fence();
    d.queueAt(pick(1, 0)).submit({ fence });
    p.until(VK.SUCCESS, () => d.fenceStatus(fence));
  }),
  finishing("a polled counter", ({ p, d, faulty }, done) => p.until(1, () => d.counter(faulty ? d.timeline(1) : done))),
  finishing("a wait for any, which only it can end", ({ d, pick }, done) =>
    d.waitForPoints(
      [
        [d.timeline(pick(1, 0)), 1],
        [pick(d.timeline(), done), 1],
      ],
      { any: true },
    ),
  ),
  finishing("a sync descriptor of a later fence, waited for in another instance", ({ d, pick, peer }) => {
    const [fence, other] = [d.fence({ exportable: FENCE_SYNC_FD }), peer()];
    const theirs = other.fence();
    d.queueAt(pick(1, 0)).submit({ fence });
    other.fences.importFd(theirs, d.fences.exportFd(fence, FENCE_SYNC_FD), FENCE_SYNC_FD, TEMPORARY);
    other.waitForFences([theirs]);
  }),
  rule(
    "vkQueueSubmit-pWaitSemaphores-03238",
    "pSubmits[0].pWaitSemaphores[0]",
    ({ d, pick }) => {
      const [t, b] = [d.timeline(), d.binary()];
      d.queueAt(1).submit({ wait: [[t, 2]], signal: [b] });
      d.queue.submit({ signal: [[t, pick(1, 2)]] });
      d.queue.submit({ wait: [b] });
    },
    { note: "a timeline wait is resolved by a later submit" },
  ),
  rule(
    "vkQueueSubmit-pSignalSemaphores-00067",
    "pSubmits[0].pSignalSemaphores[0]",
    ({ d, faulty }) => {
      const b = signaled(d, { exportable: OPAQUE_FD });
      d.queue.waitIdle();
      if (!faulty) {
        const fd = d.semaphores.exportFd(b);
        d.unseen(() => {
          const theirs = d.binary();
          d.semaphores.importFd(theirs, fd);
          d.queue.submit({ wait: [theirs] });
          d.queue.waitIdle();
        });
      }
      BINARY.signal(d, b);
    },
    { note: "an unseen party may have waited" },
  ),
  rule(
    "VkSemaphoreSignalInfo-value-03258",
    "pSignalInfo->value",
    ({ d, faulty }) => {
      const t = d.timeline(0, { exportable: D3D12_FENCE });
      const handle = handleOf(d, TIMELINE, t, D3D12_FENCE);
      d.signal(t, 9);
      d.unseen(() => {
        const theirs = d.timeline();
        d.semaphores.importWin32(theirs, handle, D3D12_FENCE);
        if (!faulty) d.signal(theirs, 0);
      });
      d.signal(t, 1);
    },
    { note: "Direct3D may have rewound its fence" },
  ),
];

describe.each(["block", "stream"] as const)("in %s mode", (mode) => {
  testCases(cases, { driver: "test", mode });

  test("a submit that failed changes nothing", async () => {
    const { problems, results } = await run(
      (p) => {
        const d = p.device();
        const batch = {
          signal: [d.binary(), [d.timeline(), 1] as const],
          commands: [d.commandBuffer()],
          fence: d.fence(),
        };
        d.queue.submit(batch);
        d.queue.submit(batch);
      },
      { driver: "test", mode, env: { TEST_DRIVER_FAIL: `vkQueueSubmit:1:${VK.ERROR_OUT_OF_HOST_MEMORY}` } },
    );
    expect(results).toMatchObject([{ function: "vkQueueSubmit", result: VK.ERROR_OUT_OF_HOST_MEMORY }]);
    expect(problems).toEqual([]);
  });
});

test("a submit that was skipped changes nothing", async () => {
  const { problems, results } = await run((p) => {
    const d = p.device();
    d.instance.messenger({ skip: true });
    const signal = [d.binary(), [d.timeline(), 1] as const];
    d.queue.submit({ signal, fence: d.fence({ signaled: true }) });
    d.queue.submit({ signal });
  });
  expect(results).toMatchObject([{ function: "vkQueueSubmit", result: VK.ERROR_VALIDATION_FAILED }]);
  expect(problems).toEqual(["VUID-vkQueueSubmit-fence-00063 at fence"]);
});
