/** Acquiring and presenting swapchain images. */
import {
  DEVICE_GROUP,
  type Device,
  type Operand,
  PRESENT_FENCES,
  SWAPCHAIN,
  TWO_QUEUES,
} from "../../../support/index.ts";
import type { Acquire, Image } from "../../../support/vulkan/swapchain.ts";
import { type Case, casesWith, type Twin } from "../twins.ts";
import { BINARY, gate, signaled, TIMELINE } from "./sharing.ts";

const rule = casesWith(SWAPCHAIN);
const fenceRule = casesWith(PRESENT_FENCES);

const acquire = {
  method: "acquire" as "acquire" | "acquire2",
  owner: "vkAcquireNextImageKHR",
  at: "",
  retired: "swapchain-01285",
  signaled: "semaphore-01286",
  fenceSignaled: "fence-01287",
  pending: "semaphore-01779",
  neither: "semaphore-01780",
  timeline: "semaphore-03265",
  fencePending: "fence-10066",
};

const acquire2: typeof acquire = {
  method: "acquire2",
  owner: "VkAcquireNextImageInfoKHR",
  at: "pAcquireInfo->",
  retired: "swapchain-01675",
  signaled: "semaphore-01288",
  fenceSignaled: "fence-01289",
  pending: "semaphore-01781",
  neither: "semaphore-01782",
  timeline: "semaphore-03266",
  fencePending: "fence-10067",
};

/** Acquires, and in the correct program waits until that has finished. */
function acquireWith(
  { d, faulty }: Twin,
  method: typeof acquire.method,
  signals: Acquire,
  swapchain = d.swapchain(),
): void {
  swapchain[method](signals);
  if (faulty) return;
  if (signals.fence) d.waitForFences([signals.fence]);
  if (signals.semaphore) d.queue.submit({ wait: [signals.semaphore] });
}

function acquireCases({ method, owner, at, ...ids }: typeof acquire): Case[] {
  return [
    rule(`${owner}-${ids.retired}`, `${at}swapchain`, (t) => {
      const old = t.d.swapchain();
      acquireWith(t, method, { fence: t.d.fence() }, t.pick(old, t.d.swapchain(old)));
    }),
    rule(`${owner}-${ids.signaled}`, `${at}semaphore`, (t) => {
      const semaphore = signaled(t.d);
      t.d.queue.submit({ wait: t.pick([], [semaphore]) });
      t.d.queue.waitIdle();
      acquireWith(t, method, { semaphore });
    }),
    rule(`${owner}-${ids.pending}`, `${at}semaphore`, (t) => {
      const semaphore = signaled(t.d);
      t.d.queue.submit({ wait: [semaphore] });
      if (!t.faulty) t.d.queue.waitIdle();
      acquireWith(t, method, { semaphore });
    }),
    rule(`${owner}-${ids.fenceSignaled}`, `${at}fence`, (t) =>
      acquireWith(t, method, { fence: t.d.fence({ signaled: t.faulty }) }),
    ),
    rule(`${owner}-${ids.fencePending}`, `${at}fence`, (t) => {
      const fence = t.d.fence();
      t.d.queue.submit({ fence: t.pick(fence, undefined) });
      acquireWith(t, method, { fence });
    }),
    rule(`${owner}-${ids.neither}`, `${at}semaphore`, (t) =>
      acquireWith(t, method, t.faulty ? {} : { fence: t.d.fence() }),
    ),
    rule(`${owner}-${ids.timeline}`, `${at}semaphore`, (t) =>
      acquireWith(t, method, { semaphore: t.pick(TIMELINE, BINARY).create(t.d) }),
    ),
  ];
}

function deviceMaskCase(number: string, mask: number): Case {
  const at = "pAcquireInfo->deviceMask";
  const write = (t: Twin) =>
    t.p.tamper({ [at]: t.pick(mask, 2) }, () => acquireWith(t, "acquire2", { fence: t.d.fence() }));
  return rule(`VkAcquireNextImageInfoKHR-deviceMask-${number}`, at, write, DEVICE_GROUP);
}

/** An image that is ready to be presented. */
export function readyImage(d: Device, swapchain = d.swapchain()): Image {
  const fence = d.fence();
  const image = swapchain.acquire({ fence });
  d.waitForFences([fence]);
  return image;
}

function presentWithFences({ d, faulty }: Twin, pFences: Operand[]): void {
  d.queue.present([readyImage(d)], [], { VkSwapchainPresentFenceInfoKHR: { pFences } });
  if (!faulty) d.waitForFences(pFences);
}

function presentIdCase(number: string, struct: string, feature: string, extension: string): Case {
  return rule(
    `VkPresentInfoKHR-pNext-${number}`,
    `pPresentInfo->pNext<${struct}>.pPresentIds[0]`,
    ({ d }) => d.queue.present([readyImage(d)], [], { [struct]: { pPresentIds: [1] } }),
    { extensions: [extension], features: [feature], lacking: [feature] },
  );
}

const WAIT = "pPresentInfo->pWaitSemaphores[0]";
const FENCES = "pPresentInfo->pNext<VkSwapchainPresentFenceInfoKHR>";

export const presentationCases: Case[] = [
  ...[acquire, acquire2].flatMap(acquireCases),
  deviceMaskCase("01290", 4),
  deviceMaskCase("01291", 0),
  rule("VkPresentInfoKHR-pImageIndices-01430", "pPresentInfo->pImageIndices[0]", ({ d, faulty }) => {
    const image = readyImage(d);
    d.queue.present([image]);
    if (faulty) d.queue.present([image]);
  }),
  presentIdCase("06235", "VkPresentIdKHR", "presentId", "VK_KHR_present_id"),
  presentIdCase("10821", "VkPresentId2KHR", "presentId2", "VK_KHR_present_id2"),
  rule("VkPresentInfoKHR-pSwapchain-09231", "pPresentInfo->pSwapchains[1]", ({ d, pick }) => {
    const swapchain = d.swapchain();
    d.queue.present([readyImage(d, swapchain), readyImage(d, pick(swapchain, d.swapchain()))]);
  }),
  rule(
    "vkQueuePresentKHR-pWaitSemaphores-01294",
    WAIT,
    ({ d, pick }) => {
      const [image, b] = [readyImage(d), signaled(d)];
      d.queueAt(1).submit({ wait: pick([b], []) });
      d.queue.present([image], [b]);
    },
    TWO_QUEUES,
  ),
  rule("vkQueuePresentKHR-pWaitSemaphores-03267", WAIT, ({ d, faulty }) =>
    d.queue.present([readyImage(d)], [faulty ? d.timeline() : signaled(d)]),
  ),
  rule("vkQueuePresentKHR-pWaitSemaphores-03268", WAIT, ({ d, faulty }) => {
    const [image, b] = [readyImage(d), d.binary()];
    d.queue.submit({ wait: [gate(d, faulty)], signal: [b] });
    d.queue.present([image], [b]);
  }),
  fenceRule("VkPresentInfoKHR-swapchainMaintenance1-10158", FENCES, (t) => presentWithFences(t, [t.d.fence()]), {
    lacking: ["swapchainMaintenance1"],
  }),
  fenceRule("VkSwapchainPresentFenceInfoKHR-swapchainCount-07757", `${FENCES}.swapchainCount`, (t) =>
    presentWithFences(t, [t.d.fence(), ...t.pick([t.d.fence()], [])]),
  ),
  fenceRule("VkSwapchainPresentFenceInfoKHR-pFences-07758", `${FENCES}.pFences[0]`, (t) =>
    presentWithFences(t, [t.d.fence({ signaled: t.faulty })]),
  ),
  fenceRule("VkSwapchainPresentFenceInfoKHR-pFences-07759", `${FENCES}.pFences[0]`, (t) => {
    const fence = t.d.fence();
    t.d.queue.submit({ fence: t.pick(fence, undefined) });
    presentWithFences(t, [fence]);
  }),
];
