/** A command buffer's state, level, family and protection when it is submitted. */
import { type Batch, PROTECTED_QUEUE, TRANSFER_FAMILY, VK } from "../../../support/index.ts";
import { type Case, casesWith, type Twin } from "../twins.ts";

const rule = casesWith();

const submit = {
  method: "submit" as "submit" | "submit2",
  at: "pSubmits[0].pCommandBuffers[0]",
  protectionAt: "pSubmits[0].pNext<VkProtectedSubmitInfo>.protectedSubmit",
  pending: "vkQueueSubmit-pCommandBuffers-00071",
  family: "vkQueueSubmit-pCommandBuffers-00074",
  secondary: "VkSubmitInfo-pCommandBuffers-00075",
  unprotectedQueue: "vkQueueSubmit-queue-06448",
  unprotectedBatch: "VkSubmitInfo-pNext-04120",
  unprotectedBuffer: "VkSubmitInfo-pNext-04148",
};

const submit2: typeof submit = {
  method: "submit2",
  at: "pSubmits[0].pCommandBufferInfos[0].commandBuffer",
  protectionAt: "pSubmits[0].flags",
  pending: "vkQueueSubmit2-commandBuffer-03875",
  family: "vkQueueSubmit2-commandBuffer-03878",
  secondary: "VkCommandBufferSubmitInfo-commandBuffer-03890",
  unprotectedQueue: "vkQueueSubmit2-queue-06447",
  unprotectedBatch: "VkSubmitInfo2-flags-03887",
  unprotectedBuffer: "VkSubmitInfo2-flags-03886",
};

function commonCases({ method, at, protectionAt, ...ids }: typeof submit): Case[] {
  const sendProtected = ({ p, d }: Twin, batch: Batch, protectedSubmit: boolean) =>
    method === "submit"
      ? d.queue.submit({ ...batch, pNext: { VkProtectedSubmitInfo: { protectedSubmit } } })
      : p.tamper({ [protectionAt]: protectedSubmit ? VK.SUBMIT_PROTECTED_BIT : 0 }, () => d.queue.submit2(batch));
  return [
    rule(ids.pending, at, ({ d, faulty }) => {
      const commands = [d.commandBuffer({ simultaneous: !faulty })];
      d.queue[method]({ commands });
      d.queue[method]({ commands });
    }),
    rule(
      ids.pending,
      at,
      ({ d, pick }) => {
        const [t, commands] = [d.timeline(), [d.commandBuffer()]];
        d.queue[method]({ signal: [[t, 1]] }, { commands, signal: [[t, 2]] });
        d.wait(t, pick(1, 2));
        d.queue[method]({ commands });
      },
      { note: "only an earlier batch was waited for" },
    ),
    rule(
      ids.family,
      at,
      ({ d, pick }) => d.queue[method]({ commands: [d.commandBuffer({ family: pick(TRANSFER_FAMILY, 0) })] }),
      {
        queues: [{}, { family: TRANSFER_FAMILY }],
      },
    ),
    rule(ids.secondary, at, ({ d, faulty }) => d.queue[method]({ commands: [d.commandBuffer({ secondary: faulty })] })),
    rule(ids.unprotectedQueue, protectionAt, (t) => sendProtected(t, {}, true), {
      ...PROTECTED_QUEUE,
      spoiled: { queues: [{}] },
    }),
    rule(
      ids.unprotectedBatch,
      at,
      (t) => sendProtected(t, { commands: [t.d.commandBuffer({ protected: true })] }, !t.faulty),
      PROTECTED_QUEUE,
    ),
    rule(
      ids.unprotectedBuffer,
      at,
      (t) => sendProtected(t, { commands: [t.d.commandBuffer({ protected: !t.faulty })] }, true),
      PROTECTED_QUEUE,
    ),
  ];
}

export const commandBufferCases: Case[] = [submit, submit2].flatMap(commonCases);
