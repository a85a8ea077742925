/** The rules that vkQueueSubmit, vkQueueSubmit2 and vkQueueBindSparse have in common, and those on values. */
import { type Batch, MAX_DIFFERENCE, type Queue, TWO_QUEUES } from "../../../support/index.ts";
import { type Case, casesWith } from "../twins.ts";
import { gate, signaled } from "./sharing.ts";

const rule = casesWith(TWO_QUEUES);

/** Where the second batch has its first wait and its first signal. */
function arrayPaths(parameter: string) {
  const values = `${parameter}[1].pNext<VkTimelineSemaphoreSubmitInfo>`;
  return {
    wait: `${parameter}[1].pWaitSemaphores[0]`,
    signal: `${parameter}[1].pSignalSemaphores[0]`,
    waitValue: `${values}.pWaitSemaphoreValues[0]`,
    signalValue: `${values}.pSignalSemaphoreValues[0]`,
  };
}

const submit = {
  method: "submit" as "submit" | "submit2" | "bindSparse",
  at: arrayPaths("pSubmits"),
  fenceSignaled: "vkQueueSubmit-fence-00063",
  fencePending: "vkQueueSubmit-fence-00064",
  signaledTwice: "vkQueueSubmit-pSignalSemaphores-00067",
  twoWaiters: "vkQueueSubmit-pWaitSemaphores-00068",
  noSignal: "vkQueueSubmit-pWaitSemaphores-03238",
  notAbove: "VkSubmitInfo-pSignalSemaphores-03242",
  farWait: "VkSubmitInfo-pWaitSemaphores-03243",
  farSignal: "VkSubmitInfo-pSignalSemaphores-03244",
};

const submit2: typeof submit = {
  method: "submit2",
  at: {
    wait: "pSubmits[1].pWaitSemaphoreInfos[0].semaphore",
    signal: "pSubmits[1].pSignalSemaphoreInfos[0].semaphore",
    waitValue: "pSubmits[1].pWaitSemaphoreInfos[0].value",
    signalValue: "pSubmits[1].pSignalSemaphoreInfos[0].value",
  },
  fenceSignaled: "vkQueueSubmit2-fence-04894",
  fencePending: "vkQueueSubmit2-fence-04895",
  signaledTwice: "vkQueueSubmit2-semaphore-03868",
  twoWaiters: "vkQueueSubmit2-semaphore-03871",
  noSignal: "vkQueueSubmit2-semaphore-03873",
  notAbove: "VkSubmitInfo2-semaphore-03882",
  farWait: "VkSubmitInfo2-semaphore-03884",
  farSignal: "VkSubmitInfo2-semaphore-03883",
};

const bindSparse: typeof submit = {
  method: "bindSparse",
  at: arrayPaths("pBindInfo"),
  fenceSignaled: "vkQueueBindSparse-fence-01113",
  fencePending: "vkQueueBindSparse-fence-01114",
  signaledTwice: "vkQueueBindSparse-pSignalSemaphores-01115",
  twoWaiters: "vkQueueBindSparse-pWaitSemaphores-01116",
  noSignal: "vkQueueBindSparse-pWaitSemaphores-03245",
  notAbove: "VkBindSparseInfo-pSignalSemaphores-03249",
  farWait: "VkBindSparseInfo-pWaitSemaphores-03250",
  farSignal: "VkBindSparseInfo-pSignalSemaphores-03251",
};

function commonCases({ method, at, ...ids }: typeof submit): Case[] {
  const send = (queue: Queue, batch: Batch, first: Batch = {}) => queue[method](first, batch);
  return [
    rule(ids.fenceSignaled, "fence", ({ d, faulty }) => send(d.queue, { fence: d.fence({ signaled: faulty }) })),
    rule(
      ids.fenceSignaled,
      "fence",
      ({ d, faulty }) => {
        const fence = d.fence();
        send(d.queue, { fence });
        d.waitForFences([fence]);
        if (!faulty) d.resetFences(fence);
        send(d.queue, { fence });
      },
      { note: "not reset" },
    ),
    rule(ids.fencePending, "fence", ({ d, pick }) => {
      const fence = d.fence();
      send(d.queue, { fence });
      send(d.queue, { fence: pick(fence, d.fence()) });
    }),
    rule(ids.signaledTwice, at.signal, ({ d, pick }) => {
      const b = signaled(d);
      send(d.queue, { wait: pick([], [b]), signal: [b] });
    }),
    rule(
      ids.signaledTwice,
      at.signal,
      ({ d, pick }) => {
        const b = d.binary();
        send(d.queue, { wait: pick([], [b]), signal: [b] }, { signal: [b] });
      },
      { note: "within one call" },
    ),
    rule(ids.twoWaiters, at.wait, ({ d, pick }) => {
      const b = signaled(d);
      send(d.queue, { wait: [b] });
      send(d.queueAt(1), { wait: [pick(b, signaled(d))] });
    }),
    rule(ids.noSignal, at.wait, ({ d, pick }) => {
      const b = d.binary();
      send(d.queue, { wait: [b] }, { signal: pick([], [b]) });
    }),
    rule(
      ids.noSignal,
      at.wait,
      ({ d, faulty }) => {
        const b = d.binary();
        send(d.queueAt(1), { wait: [gate(d, faulty)], signal: [b] });
        send(d.queue, { wait: [b] });
      },
      { note: "its signal is behind an unresolved timeline wait" },
    ),
    rule(ids.notAbove, at.signalValue, ({ d, pick }) =>
      send(d.queue, { signal: [[d.timeline(2n ** 63n), 2n ** 63n + pick(0n, 1n)]] }),
    ),
    rule(
      ids.notAbove,
      at.signalValue,
      ({ d, pick }) => {
        const t = d.timeline();
        send(d.queue, { wait: [[t, 5]], signal: [[t, 6]] }, { signal: [[t, 5]] });
        send(d.queue, { signal: [[t, pick(6, 7)]] }, { wait: [[t, 6]] });
      },
      { note: "the same value is pending" },
    ),
    rule(ids.farWait, at.waitValue, ({ d, faulty, pick }) => {
      const t = d.timeline(1);
      const value = MAX_DIFFERENCE + pick(2n, 1n);
      send(d.queue, { wait: [[t, value]] });
      if (!faulty) d.signal(t, value);
    }),
    rule(ids.farSignal, at.signalValue, ({ d, pick }) =>
      send(d.queue, { signal: [[d.timeline(1), MAX_DIFFERENCE + pick(2n, 1n)]] }),
    ),
  ];
}

function timelineInfoCases(
  method: "submit" | "bindSparse",
  batch: string,
  ids: readonly [string, string, string],
): Case[] {
  const values = `${batch}.pNext<VkTimelineSemaphoreSubmitInfo>`;
  const countCase = (id: string, count: string) =>
    rule(id, `${values}.${count}`, ({ p, d, pick }) => {
      const t = d.timeline();
      const both: Batch = { wait: [[t, 0], signaled(d)], signal: [[t, 1], d.binary()] };
      p.tamper({ [`${values}.${count}`]: pick(1, 2) }, () => d.queue[method](both));
    });
  return [
    rule(ids[0], `${batch}.pWaitSemaphores[0]`, ({ d, faulty }) =>
      d.queue[method]({ wait: [faulty ? d.timeline() : [d.timeline(), 0]] }),
    ),
    countCase(ids[1], "waitSemaphoreValueCount"),
    countCase(ids[2], "signalSemaphoreValueCount"),
  ];
}

export const submissionCases: Case[] = [
  ...[submit, submit2, bindSparse].flatMap(commonCases),
  ...timelineInfoCases("submit", "pSubmits[0]", [
    "VkSubmitInfo-pWaitSemaphores-03239",
    "VkSubmitInfo-pNext-03240",
    "VkSubmitInfo-pNext-03241",
  ]),
  ...timelineInfoCases("bindSparse", "pBindInfo[0]", [
    "VkBindSparseInfo-pWaitSemaphores-03246",
    "VkBindSparseInfo-pNext-03247",
    "VkBindSparseInfo-pNext-03248",
  ]),
  rule("VkSubmitInfo2-semaphore-03881", "pSubmits[0].pSignalSemaphoreInfos[0].value", ({ d, faulty, pick }) => {
    const t = d.timeline();
    d.queue.submit2({ wait: [[t, 3]], signal: [[t, pick(3, 4)]] });
    if (!faulty) d.signal(t, 3);
  }),
  rule("vkQueueSubmit2-synchronization2-03866", "", ({ d }) => d.queue.submit2({}), { lacking: ["synchronization2"] }),
];
