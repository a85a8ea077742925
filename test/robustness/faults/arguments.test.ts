/** Arguments that cannot be followed become findings, and those that are merely large are checked. */
import { describe, expect } from "vitest";
import { testCases } from "../../findings/rules/harness.ts";
import { casesWith } from "../../findings/rules/twins.ts";
import { structs } from "../../support/generated/layouts.ts";
import { type Device, type Fields, LOOP, OPAQUE_WIN32, preferably, VK, WILD, WIN32 } from "../../support/index.ts";
import { causesTold, MODES, withRule } from "./programs.ts";
import { hold, repeated } from "./saboteur.ts";
import { peakMebibytes, test } from "./stage.ts";

const rule = casesWith(WIN32);
const MAX_COUNT = 2 ** 32 - 1;
/** Encoder::kMaxElements. */
const MAX_ELEMENTS = 2 ** 20;
/** So many handles take more room than the ring has. */
const BEYOND_RING = 300_000;

/** A submit with one wait, in which the faulty program replaces some arguments. */
function spoiltSubmit(id: string, location: string, note: string, changes: (d: Device) => Fields) {
  return rule(
    id,
    location,
    ({ p, d, faulty }) => {
      const t = d.timeline(1);
      p.tamper(faulty ? changes(d) : {}, () => d.queue.submit({ wait: [[t, 1]] }));
    },
    { note },
  );
}

const WAITS = "pSubmits[0].pWaitSemaphores";
const chainOf = (length: number) => Array(length).fill({ VkProtectedSubmitInfo: { sType: 2_000_000_000 } });

const cases = [
  spoiltSubmit("vkQueueSubmit-pSubmits-parameter", "pSubmits", "null", () => ({ pSubmits: 0 })),
  spoiltSubmit("vkQueueSubmit-pSubmits-parameter", "pSubmits", "wild", () => ({ pSubmits: WILD })),
  spoiltSubmit("vkQueueSubmit-pSubmits-parameter", "pSubmits", "2^32-1", () => ({ submitCount: MAX_COUNT })),
  spoiltSubmit("vkQueueSubmit-queue-parameter", "queue", "wild", () => ({ queue: WILD })),
  spoiltSubmit("vkQueueSubmit-queue-parameter", "queue", "null", () => ({ queue: 0 })),
  ...Object.entries({ null: 0, wild: WILD, "in the first page": 8, "at the end of memory": 2n ** 64n - 4n }).map(
    ([note, pointer]) =>
      spoiltSubmit("VkSubmitInfo-pWaitSemaphores-parameter", WAITS, note, () => ({ [WAITS]: pointer })),
  ),
  spoiltSubmit("VkSubmitInfo-pWaitSemaphores-parameter", WAITS, "half on an unreadable page", (d) => ({
    [WAITS]: d.program.beforeGuardPage(new Uint8Array(4)),
  })),
  spoiltSubmit("VkSubmitInfo-pNext-pNext", "pSubmits[0].pNext", "wild", () => ({ "pSubmits[0].pNext": WILD })),
  spoiltSubmit("VkSubmitInfo-pNext-pNext", "pSubmits[0].pNext", "300 long", () => ({
    "pSubmits[0].pNext": chainOf(300),
  })),
  rule(
    "VkSubmitInfo-pNext-pNext",
    "pSubmits[0].pNext",
    ({ d, pick }) => d.queue.submit({ pNext: { VkProtectedSubmitInfo: { pNext: pick(LOOP, undefined) } } }),
    { note: "a loop" },
  ),
  rule(
    "vkResetFences-pFences-parameter",
    "pFences",
    ({ d, pick }) => d.call("vkResetFences", { fenceCount: pick(MAX_COUNT, 1), pFences: [d.fence()] }),
    { note: "2^32-1" },
  ),
  rule(
    "vkCreateFence-pFence-parameter",
    "pFence",
    ({ d, faulty }) => (faulty ? d.call("vkCreateFence", { pCreateInfo: {}, pFence: WILD }) : d.fence()),
    { note: "a wild output" },
  ),
];

describe("what cannot be followed", () => testCases(cases, { driver: "test", mode: "block" }));

describe.concurrent("what is large", () => {
  test("the finding is out before the driver crashes on it, in stream mode too", async ({ stage }) => {
    const { stderr, problems } = await stage.run(
      (p) => {
        const d = p.device();
        p.tamper({ pSubmits: WILD }, () => d.queue.submit({}));
      },
      { driver: "lavapipe", mode: "stream" },
    );
    expect(problems).toEqual(["VUID-vkQueueSubmit-pSubmits-parameter at pSubmits"]);
    expect(stderr).toMatch(/pSubmits-parameter.*ended by SIGSEGV/s);
  });

  test("a name that never ends is reported", async ({ stage }) => {
    const { problems, report } = await stage.run(
      (p) => {
        const d = p.device(WIN32);
        d.instance.messenger({ skip: true });
        const letters = Buffer.from("name", "utf16le");
        const names = [p.beforeGuardPage(letters), repeated(p, p.assembler.bytes(letters), letters.length, 2 ** 20)];
        for (const [i, name] of names.entries()) {
          const info = { semaphore: d.binary({ name: `${i}` }), handleType: OPAQUE_WIN32, name };
          d.call("vkImportSemaphoreWin32HandleKHR", { pImportSemaphoreWin32HandleInfo: info });
        }
      },
      { driver: "test", emulate: true },
    );
    expect([...new Set(problems)]).toEqual([
      "VUID-VkImportSemaphoreWin32HandleInfoKHR-handleType-01467 at pImportSemaphoreWin32HandleInfo->name",
    ]);
    expect(report.reasons).toEqual([]);
  });

  test("a debug name that does not end is cut off", async ({ stage }) => {
    const { findings, report } = await stage.run((p) => {
      const d = p.device();
      const t = d.timeline(5);
      d.setName(VK.OBJECT_TYPE_SEMAPHORE, t, repeated(p, p.assembler.text("n"), 1, 2 ** 20));
      d.signal(t, 4);
    });
    expect(findings.map(({ objects }) => objects[0].name)).toEqual([expect.stringMatching(/^n{100,4096}…?$/)]);
    expect(report.reasons).toEqual([]);
  });

  test.for(MODES)("a call larger than the ring is checked to its last element, in %s mode", async (mode, { stage }) => {
    const outcome = await stage.run(
      (p) => {
        const d = p.device();
        const pFences = repeated(p, d.fence().address, 8, BEYOND_RING);
        d.call("vkResetFences", { fenceCount: BEYOND_RING, pFences });
        p.assembler.emit("store", [p.add(pFences, 8 * (BEYOND_RING - 1)), WILD, 8]);
        d.call("vkResetFences", { fenceCount: BEYOND_RING, pFences });
      },
      { mode },
    );
    expect(outcome.problems).toEqual([`VUID-vkResetFences-pFences-parameter at pFences[${BEYOND_RING - 1}]`]);
    expect([outcome.findings[0].count, outcome.report.reasons, causesTold(outcome)]).toEqual([1, [], []]);
  });

  test.for(MODES)("the largest array, of bad handles alone, is one finding, in %s mode", async (mode, { stage }) => {
    const outcome = await stage.run(
      (p) => {
        const d = p.device();
        d.instance.messenger({ skip: true });
        const fence = d.fence();
        d.destroy(fence);
        d.call("vkResetFences", { fenceCount: MAX_ELEMENTS, pFences: repeated(p, fence.address, 8, MAX_ELEMENTS) });
      },
      { mode, driver: preferably("mock") },
    );
    expect(outcome.findings.map(({ id, count }) => [id, count])).toEqual([
      // The checker stops looking at a call after this many faults.
      ["VUID-vkResetFences-pFences-parameter", 64],
    ]);
    expect([outcome.report.reasons, causesTold(outcome)]).toEqual([[], []]);
  });

  test("a checker that needs long for a large call is not taken for stalled", async ({ stage }) => {
    const slow = "vkResetFences() { Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 6000); }";
    const outcome = await stage.run(
      (p) => {
        const d = p.device();
        d.call("vkResetFences", { fenceCount: BEYOND_RING, pFences: repeated(p, d.fence().address, 8, BEYOND_RING) });
      },
      withRule("own", slow),
    );
    expect([outcome.problems, outcome.report.reasons, causesTold(outcome)]).toEqual([[], [], []]);
  });

  test("absurd counts over readable memory are findings, in bounded memory", async ({ stage }) => {
    const running = stage.start((p) => {
      const d = p.device();
      d.instance.messenger({ skip: true });
      const array = repeated(p, d.fence().address, 8, MAX_ELEMENTS + 1);
      for (const fenceCount of [MAX_COUNT, MAX_ELEMENTS + 1]) d.call("vkResetFences", { fenceCount, pFences: array });
      // Each batch leads to the same large array: 8 GiB, if all were copied.
      const VkTimelineSemaphoreSubmitInfo = { signalSemaphoreValueCount: MAX_ELEMENTS, pSignalSemaphoreValues: array };
      const batch = p.struct("VkSubmitInfo", { pNext: { VkTimelineSemaphoreSubmitInfo } });
      const pSubmits = repeated(p, batch, structs.VkSubmitInfo.size, 2 ** 10);
      d.call("vkQueueSubmit", { queue: d.queue.handle, submitCount: 2 ** 10, pSubmits });
      hold(p, "done");
    });
    const peaks = [await running.shown("done"), stage.checker()].map(peakMebibytes);
    stage.release("done");
    const outcome = await running.outcome;
    expect([...new Set(outcome.findings.map(({ id }) => id))]).toEqual([
      "VUID-vkResetFences-pFences-parameter",
      "VUID-VkTimelineSemaphoreSubmitInfo-pSignalSemaphoreValues-parameter",
    ]);
    expect([outcome.report.reasons, causesTold(outcome)]).toEqual([[], []]);
    expect(Math.max(...peaks)).toBeLessThan(1024);
  });
});
