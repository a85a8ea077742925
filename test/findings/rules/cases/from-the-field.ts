/** Verdicts that bug reports and other projects' tests have called for. */
import {
  apiVersion,
  type Device,
  FD,
  MEMORY,
  OPAQUE_FD,
  OPAQUE_WIN32,
  type Operand,
  type Setup,
  SWAPCHAIN,
  TWO_QUEUES,
  VK,
  WIN32,
} from "../../../support/index.ts";
import { type Case, casesWith, type Twin } from "../twins.ts";
import { BINARY, FENCE, newHandle } from "./sharing.ts";

const rule = casesWith();
const fd = casesWith(FD);
const twoQueues = casesWith(TWO_QUEUES);
const swapchain = casesWith(SWAPCHAIN, TWO_QUEUES);

const SIGNAL_VALUE = "pSubmits[0].pNext<VkTimelineSemaphoreSubmitInfo>.pSignalSemaphoreValues[0]";
const COMMANDS = "pSubmits[0].pCommandBuffers[0]";
const PENDING = "vkQueueSubmit-pCommandBuffers-00071";
const UNAWAITED = ["INTERLOCK-acquire-not-awaited", "pPresentInfo->pImageIndices[0]"] as const;

const backwardCases = (
  [
    ["VkSubmitInfo-pSignalSemaphores-03242", SIGNAL_VALUE, "submit"],
    ["VkSubmitInfo2-semaphore-03882", "pSubmits[0].pSignalSemaphoreInfos[0].value", "submit2"],
  ] as const
).map(([id, location, submit]) =>
  twoQueues(
    id,
    location,
    ({ d, faulty }) => {
      const t = d.timeline();
      d.queue[submit]({ wait: [[t, 1]], signal: [[t, 2]] });
      d.queueAt(1)[submit]({ wait: faulty ? [] : [[t, 2]], signal: [[t, 3]] });
      if (!faulty) d.signal(t, 1);
    },
    { note: "only the higher signal can release the lower" },
  ),
);

function exportedTo({ p, d }: Twin, semaphore: Operand): Operand {
  p.close(d.semaphores.exportFd(semaphore));
  return semaphore;
}

/** Work ends with a signal of a shared timeline. Only the correct program lets it run, and waits through another API. */
function behindSharedTimeline(use: (d: Device) => { commands?: Operand[]; fence?: Operand; again(): void }) {
  return (twin: Twin): void => {
    const { d, faulty } = twin;
    const [gate, shared] = [d.timeline(), exportedTo(twin, d.timeline(0, { exportable: OPAQUE_FD }))];
    const { again, ...work } = use(d);
    d.queue.submit({ wait: [[gate, 1]], ...work });
    d.queue.submit({ signal: [[shared, 1]] });
    if (!faulty) {
      d.signal(gate, 1);
      d.unseen(() => d.wait(shared, 1));
    }
    again();
  };
}

const inUseCases = [
  fd(
    PENDING,
    COMMANDS,
    (twin) => {
      const { d, faulty } = twin;
      const [b, commands] = [exportedTo(twin, d.binary({ exportable: OPAQUE_FD })), [d.commandBuffer()]];
      d.queue.submit({ commands, signal: [b] });
      if (!faulty) d.queue.waitIdle();
      d.queue.submit({ commands });
    },
    { note: "behind a shared binary semaphore" },
  ),
  fd(
    PENDING,
    COMMANDS,
    behindSharedTimeline((d) => {
      const commands = [d.commandBuffer()];
      return { commands, again: () => d.queue.submit({ commands }) };
    }),
    { note: "behind a shared timeline" },
  ),
  fd(
    "vkResetFences-pFences-01123",
    "pFences[0]",
    behindSharedTimeline((d) => {
      const fence = d.fence();
      return { fence, again: () => d.resetFences(fence) };
    }),
    { note: "behind a shared timeline" },
  ),
  casesWith(WIN32)("INTERLOCK-import-in-use", "pImportSemaphoreWin32HandleInfo->semaphore", ({ d, faulty, peer }) => {
    const [b, handle] = [d.binary(), newHandle(peer(), BINARY, OPAQUE_WIN32)];
    d.queue.submit({ signal: [b] });
    if (!faulty) d.queue.waitIdle();
    d.semaphores.importWin32(b, handle);
  }),
];

const acquireCases = [
  swapchain(...UNAWAITED, ({ d, pick }) => {
    const semaphore = d.binary();
    d.queue.present([d.swapchain().acquire({ semaphore })], pick([], [semaphore]));
  }),
  swapchain(
    ...UNAWAITED,
    ({ d, faulty }) => {
      const fence = d.fence();
      const image = d.swapchain().acquire({ fence });
      if (!faulty) d.waitForFences([fence]);
      d.queue.present([image]);
    },
    { note: "with a fence" },
  ),
  swapchain(
    ...UNAWAITED,
    ({ d, pick }) => {
      const [semaphore, drawn] = [d.binary(), d.binary()];
      const image = d.swapchain().acquire({ semaphore });
      d.queueAt(1).submit({ wait: pick([], [semaphore]), signal: [drawn] });
      d.queue.present([image], [drawn]);
    },
    { note: "through a submit on another queue" },
  ),
  swapchain(
    "vkDestroyFence-fence-01120",
    "fence",
    ({ d, faulty }) => {
      const [chain, fence] = [d.swapchain(), d.fence()];
      chain.acquire({ fence });
      if (!faulty) d.waitForFences([fence]);
      d.destroy(fence);
    },
    { note: "the fence of an acquire" },
  ),
];

const TOMORROW: Readonly<Record<string, Setup>> = {
  "an extension": { extensions: ["VK_TEST_of_tomorrow"] },
  "a version": { apiVersion: apiVersion(1, 9) },
};

const noveltyCases = Object.entries(TOMORROW).flatMap(([what, setup]) => {
  const options = {
    ...setup,
    lacking: setup.extensions,
    spoiled: { apiVersion: apiVersion(1, 3) },
    note: `unless ${what} that we do not know is enabled`,
  };
  const withFlag = ({ p, d }: Twin, create: (d: Device) => unknown) =>
    p.tamper({ "pCreateInfo->flags": 0x100 }, () => create(d));
  return [
    rule("VkFenceCreateInfo-flags-parameter", "pCreateInfo->flags", (t) => withFlag(t, FENCE.create), options),
    rule("VkSemaphoreCreateInfo-flags-zerobitmask", "pCreateInfo->flags", (t) => withFlag(t, BINARY.create), options),
    rule(
      "VkSemaphoreTypeCreateInfo-semaphoreType-parameter",
      "pCreateInfo->pNext<VkSemaphoreTypeCreateInfo>.semaphoreType",
      ({ d }) => d.binary({ pNext: { VkSemaphoreTypeCreateInfo: { semaphoreType: 1_000_999_000 } } }),
      options,
    ),
  ];
});

const allOnesCases = (
  [
    ["VkSubmitInfo-pWaitDstStageMask-parameter", "pSubmits[0].pWaitDstStageMask[0]", "submit", 0xffff_ffff],
    [
      "VkSemaphoreSubmitInfo-stageMask-parameter",
      "pSubmits[0].pWaitSemaphoreInfos[0].stageMask",
      "submit2",
      2n ** 64n - 1n,
    ],
  ] as const
).map(([id, location, submit, allOnes]) =>
  rule(
    id,
    location,
    ({ d, pick }) =>
      d.queue[submit]({ wait: [[d.timeline(1), 1]], stage: pick(allOnes, VK.PIPELINE_STAGE_ALL_COMMANDS_BIT) }),
    { note: "all ones give one finding" },
  ),
);

/** `look` is what makes the layer look at the number. */
function closedAfterImport(kind: "semaphores" | "fences", look: (twin: Twin) => void) {
  return (twin: Twin): void => {
    const { p, d, faulty } = twin;
    const { create } = kind === "fences" ? FENCE : BINARY;
    const descriptor = d[kind].exportFd(create(d, { exportable: OPAQUE_FD }));
    d[kind].importFd(create(d), descriptor);
    const unrelated = p.openFile();
    if (faulty) p.close(descriptor);
    // This fails the program if the faulty close has hit the unrelated file.
    p.close(unrelated);
    look(twin);
  };
}

export const closedDescriptorCases = [
  rule(
    "INTERLOCK-closed-after-import",
    "",
    ({ p, d, faulty }) => {
      const [exported, imported] = [d.memory.buffer(), d.memory.buffer()];
      const descriptor = d.memory.exportFd(d.memory.allocate({ exportable: MEMORY.FD, dedicated: exported }));
      d.memory.importFd(descriptor, { dedicated: imported });
      if (faulty) p.close(descriptor);
      d.close();
    },
    { note: "of memory, behind another struct", extensions: ["VK_KHR_external_memory_fd"] },
  ),
  fd(
    "INTERLOCK-closed-after-import",
    "",
    closedAfterImport("semaphores", ({ d }) => d.wait(d.timeline(1), 1)),
  ),
  fd(
    "INTERLOCK-closed-after-import",
    "",
    closedAfterImport("fences", ({ d }) => d.close()),
    { note: "seen when the device ends" },
  ),
  fd(
    "INTERLOCK-closed-after-import",
    "",
    closedAfterImport("semaphores", ({ p }) => p.exit()),
    { note: "seen at the exit" },
  ),
];

export const fieldCases: Case[] = [
  ...backwardCases,
  ...inUseCases,
  ...acquireCases,
  ...noveltyCases,
  ...allOnesCases,
  fd(
    "VkExportSemaphoreCreateInfo-handleTypes-01124",
    "pCreateInfo->pNext<VkExportSemaphoreCreateInfo>.handleTypes",
    ({ d, pick }) =>
      d.binary({ exportable: OPAQUE_FD | pick(VK.EXTERNAL_SEMAPHORE_HANDLE_TYPE_ZIRCON_EVENT_BIT_FUCHSIA, 0) }),
    { note: "one of two types is above bit 0x20" },
  ),
  rule(
    "vkQueueSubmit-pWaitSemaphores-03238",
    "pSubmits[0].pWaitSemaphores[0]",
    ({ d, faulty }) => {
      const [t, b] = [d.timeline(), d.binary()];
      d.queue.submit({ wait: [[t, 1]], signal: [b] });
      if (!faulty) d.call("vkLatencySleepLegacyNV", { signalSemaphore: t, value: 1 });
      d.queue.submit({ wait: [b] });
    },
    { note: "vkLatencySleepLegacyNV signals a timeline", extensions: ["VK_NV_low_latency"] },
  ),
];
