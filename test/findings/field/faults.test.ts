/** Faults rebuilt from public bug reports. */
import { describe, expect, test } from "vitest";
import { D3D12_FENCE, FD, OPAQUE_FD, OPAQUE_WIN32, run, SWAPCHAIN, TWO_QUEUES, WIN32 } from "../../support/index.ts";
import { BINARY, handleOf, newFd, signaled, TIMELINE } from "../rules/cases/sharing.ts";
import { testCases } from "../rules/harness.ts";
import { casesWith, type Twin, twinOf } from "../rules/twins.ts";

const rule = casesWith(WIN32, FD, SWAPCHAIN, TWO_QUEUES);
const SIGNAL_VALUE = "pSubmits[0].pNext<VkTimelineSemaphoreSubmitInfo>.pSignalSemaphoreValues[0]";

/** Two frames. The faulty program has one semaphore for both presents. */
function twoFrames({ d, faulty }: Twin): void {
  const swapchain = d.swapchain();
  const shared = d.binary();
  for (let frame = 0; frame < 2; frame++) {
    const [acquired, rendered, fence] = [d.binary(), faulty ? shared : d.binary(), d.fence()];
    const image = swapchain.acquire({ semaphore: acquired });
    d.queue.submit({ wait: [acquired], signal: [rendered], fence });
    if (faulty && frame === 1) return;
    d.queue.present([image], [rendered]);
    d.waitForFences([fence]);
  }
}

const cases = [
  ...[OPAQUE_WIN32, D3D12_FENCE].map((type) =>
    rule(
      "VkSemaphoreSignalInfo-value-03258",
      "pSignalInfo->value",
      ({ d, pick }) => {
        const t = d.timeline(0, { exportable: type });
        handleOf(d, TIMELINE, t, type);
        d.signal(t, 3);
        d.signal(t, pick(0, 4));
      },
      { note: `a timeline shared as type ${type} is rewound` },
    ),
  ),
  rule(
    "VkSubmitInfo-pSignalSemaphores-03242",
    SIGNAL_VALUE,
    ({ d, pick, peer }) => {
      const [t, other] = [d.timeline(0, { exportable: OPAQUE_FD }), peer()];
      other.semaphores.importFd(other.timeline(), d.semaphores.exportFd(t));
      d.queue.submit({ signal: [[t, pick(0, 1)]] });
    },
    { note: "the first frame signals 0 on a timeline of two devices" },
  ),
  rule(
    "INTERLOCK-timeline-order",
    SIGNAL_VALUE,
    ({ d, faulty }) => {
      const t = d.timeline();
      d.queue.submit({ signal: [[t, 1]] });
      if (!faulty) d.wait(t, 1);
      d.queueAt(1).submit({ signal: [[t, 2]] });
    },
    { note: "two queues signal in no order" },
  ),
  rule("vkQueueSubmit-pSignalSemaphores-00067", "pSubmits[0].pSignalSemaphores[0]", twoFrames, {
    note: "one semaphore for every present",
  }),
  rule(
    "vkAcquireNextImageKHR-semaphore-01779",
    "semaphore",
    ({ d, faulty }) => {
      const [swapchain, semaphore, fence] = [d.swapchain(), d.binary(), d.fence()];
      swapchain.acquire({ semaphore });
      d.queue.submit({ wait: [semaphore], fence });
      if (!faulty) d.waitForFences([fence]);
      swapchain.acquire({ semaphore });
      if (!faulty) d.queue.submit({ wait: [semaphore] });
    },
    { note: "one semaphore for every acquire" },
  ),
  rule(
    "VkSemaphoreGetWin32HandleInfoKHR-handleType-01127",
    "pGetWin32HandleInfo->handleType",
    ({ p, d, faulty }) => {
      const t = d.timeline(0, { exportable: OPAQUE_WIN32 });
      p.closeNtHandle(d.semaphores.exportWin32(t));
      if (faulty) d.semaphores.exportWin32(t);
    },
    { note: "closing the first handle does not allow a second" },
  ),
  rule(
    "vkImportSemaphoreFdKHR-semaphore-01142",
    "pImportSemaphoreFdInfo->semaphore",
    ({ d, faulty, peer }) => {
      const [b, other] = [d.binary(), peer()];
      d.semaphores.importFd(b, other.semaphores.exportFd(signaled(other, { exportable: OPAQUE_FD })));
      d.queue.submit({ wait: [b] });
      if (!faulty) d.queue.waitIdle();
      d.semaphores.importFd(b, newFd(other, BINARY));
    },
    { note: "an import each frame with no host wait" },
  ),
  rule(
    "vkQueueSubmit-pWaitSemaphores-03238",
    "pSubmits[0].pWaitSemaphores[0]",
    ({ d, faulty, peer }) => {
      const b = d.binary({ exportable: OPAQUE_FD });
      if (!faulty) {
        const other = peer();
        other.unseen(() => {
          const theirs = other.binary();
          other.semaphores.importFd(theirs, d.semaphores.exportFd(b));
          other.queue.submit({ signal: [theirs] });
        });
      }
      d.queue.submit({ wait: [b] });
    },
    { note: "exportable, but never exported" },
  ),
];

describe.each(["block", "stream"] as const)("in %s mode", (mode) => testCases(cases, { driver: "test", mode }));

test("a reused present semaphore is traced to its present, with the advice to have one an image", async () => {
  const { findings } = await run((p) => twoFrames(twinOf(p, true, [SWAPCHAIN])), { driver: "test" });
  expect(findings).toHaveLength(1);
  expect(findings[0].related.map((call) => call.function)).toContain("vkQueuePresentKHR");
  expect(`${findings[0].message} ${findings[0].fix}`).toMatch(/(each|per|every) (swapchain )?image/);
});
