/** NvSciSync objects, fences and pools. */
import {
  type Device,
  FENCE_SCI_SYNC_FENCE,
  FENCE_SCI_SYNC_OBJ,
  OPAQUE_FD,
  SCI_SYNC,
  SCI_SYNC_OBJ,
  SCI_SYNC2,
  VK,
} from "../../../support/index.ts";
import { type Case, casesWith, type Twin } from "../twins.ts";
import {
  attributeList,
  BINARY,
  FENCE,
  fromPool,
  newPool,
  newSciSyncFence,
  newSciSyncObj,
  sciSyncExportable,
  sciSyncOptions,
  TIMELINE,
} from "./sharing.ts";

const rule = casesWith(SCI_SYNC);
const rule2 = casesWith(SCI_SYNC2);
const IMPORT = "pImportSemaphoreSciSyncInfo->";
const IMPORT_FENCE = "pImportFenceSciSyncInfo->";
const CREATE = "pCreateInfo->pNext";

function importSemaphore({ d, peer }: Twin, semaphore = d.timeline(), type?: number): void {
  d.semaphores.importSciSyncObj(semaphore, newSciSyncObj(peer(), TIMELINE), type);
}

export const sciSyncImportCases: Case[] = [
  rule("VkImportSemaphoreSciSyncInfoNV-handleType-05126", `${IMPORT}handleType`, (t) =>
    importSemaphore(t, t.d.timeline(), t.pick(OPAQUE_FD, SCI_SYNC_OBJ)),
  ),
  rule("VkImportSemaphoreSciSyncInfoNV-semaphore-05127", `${IMPORT}semaphore`, (t) =>
    importSemaphore(t, t.pick(BINARY, TIMELINE).create(t.d)),
  ),
  rule("VkImportSemaphoreSciSyncInfoNV-semaphore-05128", `${IMPORT}semaphore`, (t) => {
    const semaphore = t.d.timeline();
    TIMELINE.signal(t.d, semaphore);
    if (!t.faulty) t.d.wait(semaphore, 1);
    importSemaphore(t, semaphore);
  }),
  ...["sciSyncImport", "sciSyncSemaphore"].map((feature) =>
    rule("vkImportSemaphoreSciSyncObjNV-sciSyncImport-05155", "", (t) => importSemaphore(t), {
      lacking: [feature],
      note: feature,
    }),
  ),
];

const fenceImports = [
  {
    command: "vkImportFenceSciSyncFenceNV",
    ids: { feature: "05140", pending: "05141", type: "05142" },
    types: [FENCE_SCI_SYNC_OBJ, FENCE_SCI_SYNC_FENCE] as const,
    importInto: ({ d, peer }: Twin, fence = d.fence(), type?: number) =>
      d.fences.importSciSyncFence(fence, newSciSyncFence(peer()), type),
  },
  {
    command: "vkImportFenceSciSyncObjNV",
    ids: { feature: "05143", pending: "05144", type: "05145" },
    types: [FENCE_SCI_SYNC_FENCE, FENCE_SCI_SYNC_OBJ] as const,
    importInto: ({ d, peer }: Twin, fence = d.fence(), type?: number) =>
      d.fences.importSciSyncObj(fence, newSciSyncObj(peer(), FENCE), type),
  },
].flatMap(({ command, ids, types, importInto }) => [
  rule(`${command}-sciSyncImport-${ids.feature}`, "", (t) => importInto(t), { lacking: ["sciSyncImport"] }),
  rule2(`${command}-sciSyncImport-${ids.feature}`, "", (t) => importInto(t), {
    lacking: ["sciSyncFence"],
    note: "version 2",
  }),
  rule(`${command}-fence-${ids.pending}`, `${IMPORT_FENCE}fence`, (t) => {
    const fence = t.d.fence();
    FENCE.signal(t.d, fence);
    if (!t.faulty) t.d.waitForFences([fence]);
    importInto(t, fence);
  }),
  rule(`${command}-pImportFenceSciSyncInfo-${ids.type}`, `${IMPORT_FENCE}handleType`, (t) =>
    importInto(t, t.d.fence(), t.pick(types[0], types[1])),
  ),
]);

function queryAttributes(d: Device, primitiveType: number, pAttributes = attributeList(d)): void {
  const pSciSyncAttributesInfo = { clientType: VK.SCI_SYNC_CLIENT_TYPE_WAITER_NV, primitiveType };
  const physicalDevice = d.instance.physicalDevice();
  d.instance.call("vkGetPhysicalDeviceSciSyncAttributesNV", { physicalDevice, pSciSyncAttributesInfo, pAttributes });
}

function submittedFence(d: Device) {
  const fence = sciSyncExportable(d, FENCE);
  FENCE.signal(d, fence);
  return fence;
}

const FENCE_FEATURE = `VkExportFenceCreateInfo-pNext-05107 at ${CREATE}<VkExportFenceSciSyncInfoNV>`;
const noFences = { lacking: ["sciSyncFence"], unskipped: true, also: [FENCE_FEATURE] };

const fenceCases = [
  rule("vkCreateFence-pNext-05106", "pCreateInfo->flags", ({ d, faulty }) =>
    d.fence({ ...sciSyncOptions(d, FENCE), signaled: faulty }),
  ),
  rule(
    "VkExportFenceCreateInfo-pNext-05107",
    `${CREATE}<VkExportFenceSciSyncInfoNV>`,
    ({ d }) => sciSyncExportable(d, FENCE),
    {
      lacking: ["sciSyncExport"],
    },
  ),
  rule(
    "VkExportFenceSciSyncInfoNV-pAttributes-05108",
    `${CREATE}<VkExportFenceSciSyncInfoNV>.pAttributes`,
    ({ d, pick }) => d.fence(sciSyncOptions(d, FENCE, pick(0, attributeList(d)))),
  ),
  rule("vkGetFenceSciSyncFenceNV-pGetSciSyncHandleInfo-05112", "pGetSciSyncHandleInfo->handleType", ({ d, pick }) =>
    d.fences.exportSciSyncFence(submittedFence(d), pick(FENCE_SCI_SYNC_OBJ, FENCE_SCI_SYNC_FENCE)),
  ),
  rule("vkGetFenceSciSyncFenceNV-sciSyncFence-05113", "", ({ d }) => newSciSyncFence(d), noFences),
  rule("vkGetFenceSciSyncObjNV-pGetSciSyncHandleInfo-05114", "pGetSciSyncHandleInfo->handleType", ({ d, pick }) =>
    d.fences.exportSciSyncObj(submittedFence(d), pick(FENCE_SCI_SYNC_FENCE, FENCE_SCI_SYNC_OBJ)),
  ),
  rule("vkGetFenceSciSyncObjNV-sciSyncFence-05115", "", ({ d }) => newSciSyncObj(d, FENCE), noFences),
];

const QUERY = "vkGetPhysicalDeviceSciSyncAttributesNV";

const queryCases = [
  rule(
    `${QUERY}-pSciSyncAttributesInfo-05109`,
    "pSciSyncAttributesInfo->primitiveType",
    ({ d }) => queryAttributes(d, VK.SCI_SYNC_PRIMITIVE_TYPE_FENCE_NV),
    {
      lacking: ["sciSyncFence"],
    },
  ),
  rule(
    `${QUERY}-pSciSyncAttributesInfo-05110`,
    "pSciSyncAttributesInfo->primitiveType",
    ({ d }) => queryAttributes(d, VK.SCI_SYNC_PRIMITIVE_TYPE_SEMAPHORE_NV),
    {
      lacking: ["sciSyncSemaphore"],
    },
  ),
  rule(`${QUERY}-pAttributes-05111`, "pAttributes", ({ d, pick }) =>
    queryAttributes(d, VK.SCI_SYNC_PRIMITIVE_TYPE_FENCE_NV, pick(0, attributeList(d))),
  ),
];

const EXPORT_INFO = `${CREATE}<VkExportSemaphoreSciSyncInfoNV>`;

const semaphoreCases = [
  rule(
    "VkSemaphoreCreateInfo-pNext-05118",
    EXPORT_INFO,
    ({ d, pick }) => sciSyncExportable(d, pick(BINARY, TIMELINE)),
    { also: [`VkExportSemaphoreCreateInfo-handleTypes-01124 at ${CREATE}<VkExportSemaphoreCreateInfo>.handleTypes`] },
  ),
  rule("VkSemaphoreTypeCreateInfo-pNext-05119", `${CREATE}<VkSemaphoreTypeCreateInfo>.initialValue`, ({ d, pick }) =>
    d.timeline(pick(1, 0), sciSyncOptions(d, TIMELINE)),
  ),
  rule("VkExportSemaphoreCreateInfo-pNext-05120", EXPORT_INFO, ({ d }) => sciSyncExportable(d, TIMELINE), {
    lacking: ["sciSyncExport"],
  }),
  rule("VkExportSemaphoreSciSyncInfoNV-pAttributes-05121", `${EXPORT_INFO}.pAttributes`, ({ d, pick }) =>
    d.timeline(0, sciSyncOptions(d, TIMELINE, pick(0, attributeList(d)))),
  ),
  rule("VkSemaphoreGetSciSyncInfoNV-handleType-05122", "pGetSciSyncInfo->handleType", ({ d, pick }) =>
    d.semaphores.exportSciSyncObj(sciSyncExportable(d, TIMELINE), pick(OPAQUE_FD, SCI_SYNC_OBJ)),
  ),
  rule(
    "VkSemaphoreGetSciSyncInfoNV-semaphore-05123",
    "pGetSciSyncInfo->semaphore",
    ({ d, faulty }) => d.semaphores.exportSciSyncObj(faulty ? d.binary() : sciSyncExportable(d, TIMELINE)),
    { also: ["VkSemaphoreGetSciSyncInfoNV-semaphore-05129 at pGetSciSyncInfo->semaphore"] },
  ),
  rule("VkSemaphoreGetSciSyncInfoNV-semaphore-05129", "pGetSciSyncInfo->semaphore", (t) => {
    const semaphore = t.d.timeline();
    if (!t.faulty) importSemaphore(t, semaphore);
    t.d.semaphores.exportSciSyncObj(semaphore);
  }),
  rule("vkGetSemaphoreSciSyncObjNV-sciSyncSemaphore-05147", "", ({ d }) => newSciSyncObj(d, TIMELINE), {
    lacking: ["sciSyncSemaphore"],
    unskipped: true,
    also: [`VkExportSemaphoreCreateInfo-pNext-05120 at ${EXPORT_INFO}`],
  }),
];

function pool({ d, peer }: Twin) {
  return newPool(d, newSciSyncObj(peer(), FENCE));
}

const POOL_INFO = `${CREATE}<VkSemaphoreSciSyncCreateInfoNV>`;
const POOL_FEATURE = "vkCreateSemaphoreSciSyncPoolNV-sciSyncSemaphore2-05151";

function reserving(semaphoreSciSyncPoolRequestCount: number) {
  return { deviceNext: { VkDeviceSemaphoreSciSyncPoolReservationCreateInfoNV: { semaphoreSciSyncPoolRequestCount } } };
}

const poolCases = [
  rule2(
    "vkCreateSemaphoreSciSyncPoolNV-device-05068",
    "device",
    (t) => {
      const first = pool(t);
      if (!t.faulty) t.d.destroy(first);
      pool(t);
    },
    reserving(1),
  ),
  rule2("VkSemaphoreCreateInfo-pNext-05146", POOL_INFO, (t) =>
    t.pick(BINARY, TIMELINE).create(t.d, { pNext: fromPool(t.d, pool(t)) }),
  ),
  rule2(
    "VkSemaphoreSciSyncCreateInfoNV-sciSyncSemaphore2-05148",
    POOL_INFO,
    (t) => t.d.timeline(0, { pNext: fromPool(t.d, pool(t)) }),
    {
      lacking: ["sciSyncSemaphore2"],
      unskipped: true,
      also: [POOL_FEATURE],
    },
  ),
  rule2(POOL_FEATURE, "", pool, { lacking: ["sciSyncSemaphore2"] }),
  rule2("VkSemaphoreSciSyncPoolCreateInfoNV-handle-05152", "pCreateInfo->handle", (t) =>
    t.faulty ? newPool(t.d, 0) : pool(t),
  ),
];

export const sciSyncCases: Case[] = [...fenceImports, ...fenceCases, ...queryCases, ...semaphoreCases, ...poolCases];
