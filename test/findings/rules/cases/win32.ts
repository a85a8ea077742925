/** Exports and imports of Win32 handles. Semaphores and fences have the same rules under different numbers. */
import { randomUUID } from "node:crypto";
import {
  D3D12_FENCE,
  FD,
  FENCE_SYNC_FD,
  OPAQUE_FD,
  OPAQUE_KMT,
  OPAQUE_WIN32,
  type Operand,
  OTHER_UUID,
  type Setup,
  SYNC_FD,
  TEMPORARY,
  WIN32,
} from "../../../support/index.ts";
import { type Case, casesWith, type Twin } from "../twins.ts";
import { BINARY, FENCE, handleOf, type Kind, newHandle, newName, signaled, TIMELINE } from "./sharing.ts";

const rule = casesWith(WIN32);
const GET = "pGetWin32HandleInfo->";
const IMPORT = "pImportSemaphoreWin32HandleInfo->";
const NEVER_OPENED = 0x7ffc;

const semaphore = {
  kind: BINARY,
  name: "Semaphore",
  needlessInfo: "handleTypes-01125",
  notExportable: "handleType-01126",
  twice: "handleType-01127",
  imported: "semaphore-01128",
  exportType: "handleType-01131",
  importType: "handleType-01140",
  namedType: "handleType-01466",
  badName: "handleType-01467",
  badHandle: "handleType-01468",
  both: "handle-01469",
  foreignHandle: "handle-01542",
  foreignName: "name-01543",
};

const fence: typeof semaphore = {
  kind: FENCE,
  name: "Fence",
  needlessInfo: "handleTypes-01447",
  notExportable: "handleType-01448",
  twice: "handleType-01449",
  imported: "fence-01450",
  exportType: "handleType-01452",
  importType: "handleType-01457",
  namedType: "handleType-01459",
  badName: "handleType-01460",
  badHandle: "handleType-01461",
  both: "handle-01462",
  foreignHandle: "handle-01539",
  foreignName: "name-01540",
};

function importInto({ d }: Twin, kind: Kind, source: Operand | string, type?: number, flags?: number): void {
  kind.external(d).importWin32(kind.create(d), source, type, flags);
}

function exportCases({ kind, name, ...ids }: typeof semaphore): Case[] {
  const get = `Vk${name}GetWin32HandleInfoKHR`;
  const info = `VkExport${name}Win32HandleInfoKHR`;
  return [
    rule(`${info}-${ids.needlessInfo}`, `pCreateInfo->pNext<${info}>`, ({ d, pick }) =>
      kind.create(d, { exportable: pick(OPAQUE_KMT, OPAQUE_WIN32), pNext: { [info]: {} } }),
    ),
    rule(`${get}-${ids.notExportable}`, `${GET}handleType`, ({ d, pick }) =>
      handleOf(d, kind, kind.create(d, { exportable: pick(OPAQUE_KMT, OPAQUE_WIN32) })),
    ),
    rule(`${get}-${ids.twice}`, `${GET}handleType`, ({ d, pick }) => {
      const type = pick(OPAQUE_WIN32, OPAQUE_KMT);
      const object = kind.create(d, { exportable: type });
      handleOf(d, kind, object, type);
      handleOf(d, kind, object, type);
    }),
    rule(`${get}-${ids.imported}`, GET + name.toLowerCase(), ({ d, faulty, peer }) => {
      const object = kind.create(d, { exportable: OPAQUE_WIN32 });
      const handle = newHandle(peer(), kind, OPAQUE_KMT);
      if (faulty) kind.external(d).importWin32(object, handle, OPAQUE_KMT);
      handleOf(d, kind, object);
    }),
    rule(
      `${get}-${ids.exportType}`,
      `${GET}handleType`,
      ({ d, pick }) => handleOf(d, kind, kind.create(d, { exportable: OPAQUE_WIN32 }), pick(OPAQUE_FD, OPAQUE_WIN32)),
      { also: [`${get}-${ids.notExportable} at ${GET}handleType`] },
    ),
  ];
}

function importCases({ kind, name, ...ids }: typeof semaphore): Case[] {
  const struct = `VkImport${name}Win32HandleInfoKHR`;
  const parameter = `pImport${name}Win32HandleInfo`;
  return [
    rule(`${struct}-${ids.importType}`, `${parameter}->handleType`, (t) =>
      importInto(t, kind, newHandle(t.peer(), kind), t.pick(OPAQUE_FD, OPAQUE_WIN32)),
    ),
    rule(`${struct}-${ids.namedType}`, `${parameter}->name`, (t) =>
      importInto(t, kind, newName(t.peer(), kind), t.pick(OPAQUE_KMT, OPAQUE_WIN32)),
    ),
    rule(`${struct}-${ids.badName}`, `${parameter}->name`, (t) =>
      importInto(t, kind, newName(t.peer(), kind) + t.pick(" that is not", "")),
    ),
    rule(`${struct}-${ids.badHandle}`, `${parameter}->handle`, (t) =>
      importInto(t, kind, t.faulty ? NEVER_OPENED : newHandle(t.peer(), kind)),
    ),
    rule(
      `${struct}-${ids.badHandle}`,
      `${parameter}->handle`,
      (t) => importInto(t, kind, newHandle(t.peer(), t.pick(kind === FENCE ? BINARY : FENCE, kind))),
      { note: "a semaphore's handle is not a fence's" },
    ),
    rule(`${struct}-${ids.both}`, `${parameter}->name`, (t) => {
      const win32Name = randomUUID();
      const handle = newHandle(t.peer(), kind, OPAQUE_WIN32, { win32Name });
      t.p.tamper({ [`${parameter}->name`]: t.pick(win32Name, undefined) }, () => importInto(t, kind, handle));
    }),
  ];
}

/** These need two physical devices that differ. */
function otherDeviceCases({ kind, name, ...ids }: typeof semaphore, own: Setup, other: Setup): Case[] {
  const struct = `VkImport${name}Win32HandleInfoKHR`;
  const parameter = `pImport${name}Win32HandleInfo`;
  const rule = casesWith(WIN32, own);
  return [
    rule(`${struct}-${ids.foreignHandle}`, `${parameter}->handle`, (t) =>
      importInto(t, kind, newHandle(t.peer(t.pick(other, own)), kind)),
    ),
    rule(`${struct}-${ids.foreignName}`, `${parameter}->name`, (t) =>
      importInto(t, kind, newName(t.peer(t.pick(other, own)), kind)),
    ),
  ];
}

function d3d12Submit({ d, pick }: Twin, spoiled: "Wait" | "Signal"): void {
  const shared = d.binary({ exportable: D3D12_FENCE });
  const values = (side: string, value: number) => (side === spoiled ? pick([value, value], [value]) : [value]);
  d.queue.submit({ signal: [shared], pNext: { VkD3D12FenceSubmitInfoKHR: { pSignalSemaphoreValues: [1] } } });
  const VkD3D12FenceSubmitInfoKHR = {
    pWaitSemaphoreValues: values("Wait", 1),
    pSignalSemaphoreValues: values("Signal", 2),
  };
  d.queue.submit({ wait: [shared], signal: [shared], pNext: { VkD3D12FenceSubmitInfoKHR } });
}

const D3D12 = "pSubmits[0].pNext<VkD3D12FenceSubmitInfoKHR>";

export const win32SemaphoreCases: Case[] = [
  ...exportCases(semaphore),
  ...importCases(semaphore),
  rule("VkD3D12FenceSubmitInfoKHR-waitSemaphoreValuesCount-00079", `${D3D12}.waitSemaphoreValuesCount`, (t) =>
    d3d12Submit(t, "Wait"),
  ),
  rule("VkD3D12FenceSubmitInfoKHR-signalSemaphoreValuesCount-00080", `${D3D12}.signalSemaphoreValuesCount`, (t) =>
    d3d12Submit(t, "Signal"),
  ),
  rule(
    "VkImportSemaphoreWin32HandleInfoKHR-handleType-03261",
    `${IMPORT}semaphore`,
    ({ p, d, pick, peer }) => {
      const handle = newHandle(peer(), BINARY);
      d.semaphores.importWin32(
        p.tamper({ "pCreateInfo->flags": pick(1, 0) }, () => d.binary()),
        handle,
      );
    },
    { unskipped: true, also: ["VkSemaphoreCreateInfo-flags-zerobitmask at pCreateInfo->flags"] },
  ),
  ...[OPAQUE_WIN32, OPAQUE_KMT].map((type) =>
    rule(
      "VkImportSemaphoreWin32HandleInfoKHR-handleType-03262",
      `${IMPORT}semaphore`,
      (t) => importInto(t, t.pick(BINARY, TIMELINE), newHandle(t.peer(), TIMELINE, type), type),
      { note: `handle type ${type}` },
    ),
  ),
  rule(
    "VkImportSemaphoreWin32HandleInfoKHR-handleType-03262",
    `${IMPORT}semaphore`,
    (t) => importInto(t, t.pick(TIMELINE, BINARY), newName(t.peer(), BINARY)),
    { note: "by name" },
  ),
  rule("VkImportSemaphoreWin32HandleInfoKHR-flags-03322", `${IMPORT}flags`, (t) =>
    importInto(t, TIMELINE, newHandle(t.peer(), TIMELINE), OPAQUE_WIN32, t.pick(TEMPORARY, 0)),
  ),
];

/** No Win32 handle type has copy transference, so these rules are only ever broken together with the type's. */
export const win32CopyCases: Case[] = [
  rule(
    "VkSemaphoreGetWin32HandleInfoKHR-handleType-01129",
    `${GET}semaphore`,
    ({ d, pick }) => {
      const type = pick(SYNC_FD, OPAQUE_WIN32);
      const b = signaled(d, { exportable: type });
      d.queue.submit({ wait: [b] });
      handleOf(d, BINARY, b, type);
    },
    {
      ...FD,
      also: [
        `VkSemaphoreGetWin32HandleInfoKHR-handleType-01131 at ${GET}handleType`,
        `VkSemaphoreGetWin32HandleInfoKHR-handleType-01130 at ${GET}semaphore`,
      ],
    },
  ),
  rule(
    "VkSemaphoreGetWin32HandleInfoKHR-handleType-01130",
    `${GET}semaphore`,
    ({ d, pick }) => newHandle(d, BINARY, pick(SYNC_FD, OPAQUE_WIN32)),
    { ...FD, also: [`VkSemaphoreGetWin32HandleInfoKHR-handleType-01131 at ${GET}handleType`] },
  ),
  rule(
    "VkFenceGetWin32HandleInfoKHR-handleType-01451",
    `${GET}fence`,
    ({ d, pick }) => newHandle(d, FENCE, pick(FENCE_SYNC_FD, OPAQUE_WIN32)),
    { ...FD, also: [`VkFenceGetWin32HandleInfoKHR-handleType-01452 at ${GET}handleType`] },
  ),
];

export const win32FenceCases: Case[] = [
  ...exportCases(fence),
  ...importCases(fence),
  rule("vkImportFenceWin32HandleKHR-fence-04448", "pImportFenceWin32HandleInfo->fence", ({ d, faulty, peer }) => {
    const f = d.fence();
    d.queue.submit({ fence: f });
    if (!faulty) d.waitForFences([f]);
    d.fences.importWin32(f, newHandle(peer(), FENCE));
  }),
];

export const otherDeviceSemaphoreCases: Case[] = otherDeviceCases(semaphore, {}, OTHER_UUID);
export const otherDeviceFenceCases: Case[] = otherDeviceCases(fence, {}, OTHER_UUID);

/** For two drivers that are loaded side by side: each imports from the other. */
export const twoDriverCases: Case[] = [0, 1].flatMap((index) =>
  otherDeviceCases(semaphore, { physical: [index] }, { physical: [1 - index] }).map((each) => ({
    ...each,
    note: `into device ${index}`,
  })),
);
