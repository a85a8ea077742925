/** Creating, destroying, resetting, signalling and waiting, from the host. */
import {
  FD,
  KEYED_MUTEX,
  MAX_DIFFERENCE,
  OPAQUE_FD,
  OPAQUE_WIN32,
  TRANSFER_QUEUE,
  VK,
  WIN32,
} from "../../../support/index.ts";
import { type Case, casesWith } from "../twins.ts";
import { BINARY, FENCE, type Kind, TIMELINE } from "./sharing.ts";

const rule = casesWith();
const TYPE = "pCreateInfo->pNext<VkSemaphoreTypeCreateInfo>";

function lifeCases(kind: Kind, name: string, [pending, missing, needless, incompatible]: readonly string[]): Case[] {
  const destroy = `vkDestroy${name}-${name.toLowerCase()}`;
  const exportInfo = `VkExport${name}CreateInfo`;
  const allocatorCase = (number: string, createdWith: boolean) =>
    rule(`${destroy}-${number}`, "pAllocator", ({ p, d, faulty }) => {
      const object = kind.create(d, { pAllocator: createdWith ? p.allocator() : undefined });
      p.tamper({ pAllocator: createdWith === faulty ? 0 : p.allocator() }, () => d.destroy(object));
    });
  return [
    rule(`${destroy}-${pending}`, name.toLowerCase(), ({ d, faulty }) => {
      const object = kind.create(d);
      kind.signal(d, object);
      if (!faulty) d.waitIdle();
      d.destroy(object);
    }),
    allocatorCase(missing, true),
    allocatorCase(needless, false),
    rule(
      `${exportInfo}-handleTypes-${incompatible}`,
      `pCreateInfo->pNext<${exportInfo}>.handleTypes`,
      ({ d, pick }) => kind.create(d, { exportable: OPAQUE_FD | pick(OPAQUE_WIN32, 0) }),
      { extensions: [FD, WIN32].flatMap(({ extensions = [] }) => extensions) },
    ),
    rule(`vkCreate${name}-device-queuecount`, "device", ({ d }) => kind.create(d), { spoiled: { queues: [] } }),
  ];
}

const KEYED = "VkWin32KeyedMutexAcquireReleaseInfoKHR";

export const objectCases: Case[] = [
  ...lifeCases(BINARY, "Semaphore", ["05149", "01138", "01139", "01124"]),
  ...lifeCases(FENCE, "Fence", ["01120", "01121", "01122", "01446"]),
  rule("VkSemaphoreTypeCreateInfo-timelineSemaphore-03252", `${TYPE}.semaphoreType`, ({ d }) => d.timeline(), {
    lacking: ["timelineSemaphore"],
  }),
  rule("VkSemaphoreTypeCreateInfo-semaphoreType-03279", `${TYPE}.initialValue`, ({ d, pick }) =>
    d.binary({ pNext: { VkSemaphoreTypeCreateInfo: { initialValue: pick(1, 0) } } }),
  ),
  rule(
    "VkSemaphoreCreateInfo-pNext-06789",
    "pCreateInfo->pNext<VkExportMetalObjectCreateInfoEXT>.exportObjectType",
    ({ d, pick }) => {
      const exportObjectType = pick(
        VK.EXPORT_METAL_OBJECT_TYPE_METAL_BUFFER_BIT_EXT,
        VK.EXPORT_METAL_OBJECT_TYPE_METAL_SHARED_EVENT_BIT_EXT,
      );
      d.binary({ pNext: { VkExportMetalObjectCreateInfoEXT: { exportObjectType } } });
    },
  ),
  rule("vkResetFences-pFences-01123", "pFences[1]", ({ d, faulty }) => {
    const fence = d.fence();
    d.queue.submit({ fence });
    if (!faulty) d.waitForFences([fence]);
    d.resetFences(d.fence(), fence);
  }),
  rule("vkGetSemaphoreCounterValue-semaphore-03255", "semaphore", ({ d, pick }) =>
    d.counter(pick(BINARY, TIMELINE).create(d)),
  ),
  rule("VkSemaphoreWaitInfo-pSemaphores-03256", "pWaitInfo->pSemaphores[0]", ({ d, pick }) =>
    d.wait(pick(BINARY, TIMELINE).create(d), 0, 0),
  ),
  rule("VkSemaphoreSignalInfo-semaphore-03257", "pSignalInfo->semaphore", ({ d, pick }) =>
    d.signal(pick(BINARY, TIMELINE).create(d), 1),
  ),
  rule("VkSemaphoreSignalInfo-value-03258", "pSignalInfo->value", ({ d, pick }) =>
    d.signal(d.timeline(2n ** 60n), 2n ** 60n + pick(0n, 1n)),
  ),
  rule("VkSemaphoreSignalInfo-value-03259", "pSignalInfo->value", ({ d, pick }) => {
    const t = d.timeline();
    d.queue.submit({ wait: [[t, 1]], signal: [[t, 5]] });
    d.signal(t, pick(5, 4));
  }),
  rule("VkSemaphoreSignalInfo-value-03260", "pSignalInfo->value", ({ d, pick }) =>
    d.signal(d.timeline(), MAX_DIFFERENCE + pick(1n, 0n)),
  ),
  rule("vkQueueBindSparse-queuetype", "queue", ({ d }) => d.queue.bindSparse({}), { spoiled: TRANSFER_QUEUE }),
  rule(
    `${KEYED}-pAcquireSyncs-00081`,
    `pSubmits[0].pNext<${KEYED}>.pAcquireSyncs[0]`,
    ({ d, faulty }) => {
      const memory = faulty ? d.allocateMemory() : d.keyedMutex();
      d.queue.submit({ pNext: { [KEYED]: { pAcquireSyncs: [memory], pAcquireKeys: [0], pAcquireTimeouts: [0] } } });
    },
    KEYED_MUTEX,
  ),
];
