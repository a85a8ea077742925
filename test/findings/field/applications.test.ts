/** Applications of unusual shape or fate. */
import { describe, expect, test } from "vitest";
import { apiVersion, type Program, run, SCI_SYNC, VK, WILD } from "../../support/index.ts";
import { newSciSyncObj, signaled, TIMELINE } from "../rules/cases/sharing.ts";
import { expectClean } from "../rules/harness.ts";

const BACKWARD = "VUID-VkSemaphoreSignalInfo-value-03258";
const UNKNOWN_STRUCT = { VkBaseInStructure: { sType: 1_999_999_000 } };

describe.each(["block", "stream"] as const)("in %s mode", (mode) => {
  test.for(["run", "own"] as const)("the call that crashes the driver is reported (checker: %s)", async (checker) => {
    const { problems, values } = await run(
      (p) => {
        const child = p.spawn(() => {
          const d = p.device();
          d.queue.submit({ wait: [WILD] });
        });
        p.show("status", child.wait());
      },
      { mode, checker },
    );
    expect(values.status).toBe(139n);
    expect(problems).toEqual(["VUID-VkSubmitInfo-pWaitSemaphores-parameter at pSubmits[0].pWaitSemaphores[0]"]);
  });

  test("threads on several instances and devices are told apart", async () => {
    const { findings, values, status } = await run(
      (p) => {
        const [first, second] = [p.instance(), p.instance()];
        const devices = [first.device(), first.device(), second.device(), second.device()];
        const threads = devices.map((d, index) =>
          p.thread(() => {
            const [t, b, fence] = [d.timeline(0, { name: `timeline ${index}` }), d.binary(), d.fence()];
            p.repeat(500, (i) => {
              d.queue.submit({ signal: [b] }, { wait: [b], signal: [[t, p.add(i, 1)]], fence });
              d.waitForFences([fence]);
              d.resetFences(fence);
            });
            if (index !== 2) return;
            p.show("thread", p.threadId());
            d.signal(t, 500);
          }),
        );
        for (const thread of threads) thread.join();
      },
      { driver: "swiftshader", mode, args: ["--fail-on", "never"] },
    );
    expect(findings).toMatchObject([{ id: BACKWARD, count: 1, thread: Number(values.thread) }]);
    expect(findings[0].objects).toContainEqual(expect.objectContaining({ name: "timeline 2" }));
    expect(status).toBe(0);
  });

  test("after device loss, everything can be destroyed", async () => {
    const { problems, values, status } = await run(
      (p) => {
        const d = p.device();
        const [t, b, fence, commands] = [d.timeline(), signaled(d), d.fence(), d.commandBuffer()];
        d.queue.submit({ wait: [b, [t, 1]], commands: [commands], signal: [[t, 2]], fence });
        d.lose();
        p.show("result", d.waitForFences([fence]));
        d.destroy(t, b, fence, commands);
      },
      { driver: "test", mode },
    );
    expect({ problems, values, status }).toEqual({
      problems: [],
      values: { result: BigInt(VK.ERROR_DEVICE_LOST) },
      status: 0,
    });
  });
});

test("an unknown struct in a chain is stepped over", async () => {
  const submitting = (value: number) => (p: Program) => {
    const d = p.device();
    const t = d.binary({
      pNext: {
        ...UNKNOWN_STRUCT,
        VkSemaphoreTypeCreateInfo: { semaphoreType: VK.SEMAPHORE_TYPE_TIMELINE, initialValue: 5 },
      },
    });
    const pNext = { ...UNKNOWN_STRUCT, VkTimelineSemaphoreSubmitInfo: { pSignalSemaphoreValues: [value] } };
    d.call("vkQueueSubmit", { queue: d.queue.handle, pSubmits: [{ pNext, pSignalSemaphores: [t] }] });
  };
  expectClean(await run(submitting(6)));
  expect((await run(submitting(5), { driver: "test" })).problems).toEqual([
    "VUID-VkSubmitInfo-pSignalSemaphores-03242 at pSubmits[0].pNext<VkTimelineSemaphoreSubmitInfo>.pSignalSemaphoreValues[0]",
  ]);
});

test("an instance of the Vulkan SC variant is checked", async () => {
  const sc = { ...SCI_SYNC, apiVersion: apiVersion(1, 0, 1) };
  const { problems } = await run(
    (p) => {
      const [d, handle] = [p.device(sc), newSciSyncObj(p.device(sc), TIMELINE)];
      const t = d.timeline();
      d.semaphores.importSciSyncObj(t, handle);
      d.queue.submit({ signal: [[t, 1]] });
      d.wait(t, 1);
      d.semaphores.importSciSyncObj(d.binary(), handle);
    },
    { driver: "test", emulate: true },
  );
  expect(problems).toEqual([
    "VUID-VkImportSemaphoreSciSyncInfoNV-semaphore-05127 at pImportSemaphoreSciSyncInfo->semaphore",
  ]);
});
