/** Exports and imports of file descriptors. */
import {
  FD,
  FENCE_SYNC_FD,
  OPAQUE_FD,
  OPAQUE_WIN32,
  type Operand,
  OTHER_UUID,
  SYNC_FD,
  TEMPORARY,
  WIN32,
} from "../../../support/index.ts";
import { type Case, casesWith, type Twin } from "../twins.ts";
import { BINARY, FENCE, gate, newFd, newHandle, signaled, TIMELINE } from "./sharing.ts";

const rule = casesWith(FD);
const GET = "pGetFdInfo->";
const IMPORT = "pImportSemaphoreFdInfo->";
const NEVER_OPENED = 999;

const semaphore = {
  kind: BINARY,
  name: "Semaphore",
  syncFd: SYNC_FD as number,
  notExportable: "handleType-01132",
  imported: "semaphore-01133",
  exportType: "handleType-01136",
  pending: "semaphore-01142",
  importType: "handleType-01143",
  badFd: "fd-01544",
  permanentCopy: "handleType-07307",
};

const fence: typeof semaphore = {
  kind: FENCE,
  name: "Fence",
  syncFd: FENCE_SYNC_FD,
  notExportable: "handleType-01453",
  imported: "fence-01455",
  exportType: "handleType-01456",
  pending: "fence-01463",
  importType: "handleType-01464",
  badFd: "fd-01541",
  permanentCopy: "handleType-07306",
};

function commonCases({ kind, name, syncFd, ...ids }: typeof semaphore): Case[] {
  const get = `Vk${name}GetFdInfoKHR`;
  const struct = `VkImport${name}FdInfoKHR`;
  const parameter = `pImport${name}FdInfo`;
  const badFd = (note: string, fdOf: (twin: Twin) => Operand) =>
    rule(`${struct}-${ids.badFd}`, `${parameter}->fd`, (t) => kind.external(t.d).importFd(kind.create(t.d), fdOf(t)), {
      note,
    });
  return [
    rule(`${get}-${ids.notExportable}`, `${GET}handleType`, ({ p, d, pick }) =>
      p.close(kind.external(d).exportFd(kind.create(d, { exportable: pick(0, OPAQUE_FD) }))),
    ),
    rule(
      `${get}-${ids.imported}`,
      GET + name.toLowerCase(),
      ({ p, d, faulty, peer }) => {
        const object = kind.create(d, { exportable: OPAQUE_FD });
        const handle = newHandle(peer(), kind);
        if (faulty) kind.external(d).importWin32(object, handle);
        p.close(kind.external(d).exportFd(object));
      },
      WIN32,
    ),
    rule(
      `${get}-${ids.exportType}`,
      `${GET}handleType`,
      ({ p, d, pick }) => {
        const type = pick(OPAQUE_WIN32, OPAQUE_FD);
        p.close(kind.external(d).exportFd(kind.create(d, { exportable: type }), type));
      },
      WIN32,
    ),
    rule(`vkImport${name}FdKHR-${ids.pending}`, `${parameter}->${name.toLowerCase()}`, ({ d, faulty, peer }) => {
      const object = kind.create(d);
      kind.signal(d, object);
      if (!faulty) d.queue.waitIdle();
      kind.external(d).importFd(object, newFd(peer(), kind));
    }),
    rule(`${struct}-${ids.importType}`, `${parameter}->handleType`, ({ d, pick, peer }) =>
      kind.external(d).importFd(kind.create(d), newFd(peer(), kind), pick(OPAQUE_WIN32, OPAQUE_FD)),
    ),
    badFd("not open", ({ faulty, peer }) => (faulty ? NEVER_OPENED : newFd(peer(), kind))),
    badFd("an ordinary file", ({ p, faulty, peer }) => (faulty ? p.openFile() : newFd(peer(), kind))),
    badFd("from a device with another UUID", ({ pick, peer }) => newFd(peer(pick(OTHER_UUID, {})), kind)),
    rule(`${struct}-${ids.permanentCopy}`, `${parameter}->flags`, ({ d, pick }) =>
      kind.external(d).importFd(kind.create(d), -1, syncFd, pick(0, TEMPORARY)),
    ),
  ];
}

function exportSyncFd({ d, faulty }: Twin, { kind, syncFd }: typeof semaphore, object: Operand): void {
  const fd = kind.external(d).exportFd(object, syncFd);
  // The descriptor may be -1, which cannot be closed. An import takes either.
  if (!faulty) kind.external(d).importFd(kind.create(d), fd, syncFd, TEMPORARY);
}

export const descriptorCases: Case[] = [
  ...commonCases(semaphore),
  ...commonCases(fence),
  rule(
    "VkSemaphoreGetFdInfoKHR-handleType-01134",
    `${GET}semaphore`,
    (t) => {
      const b = signaled(t.d, { exportable: SYNC_FD });
      if (t.faulty) t.d.queue.submit({ wait: [b] });
      exportSyncFd(t, semaphore, b);
    },
    { also: ["01135", "03254"].map((id) => `VkSemaphoreGetFdInfoKHR-handleType-${id} at ${GET}semaphore`) },
  ),
  rule(
    "VkSemaphoreGetFdInfoKHR-handleType-01135",
    `${GET}semaphore`,
    (t) =>
      exportSyncFd(
        t,
        semaphore,
        t.faulty ? t.d.binary({ exportable: SYNC_FD }) : signaled(t.d, { exportable: SYNC_FD }),
      ),
    { also: [`VkSemaphoreGetFdInfoKHR-handleType-03254 at ${GET}semaphore`] },
  ),
  rule(
    "VkSemaphoreGetFdInfoKHR-handleType-03253",
    `${GET}semaphore`,
    (t) => {
      const kind = t.pick(TIMELINE, BINARY);
      const object = kind.create(t.d, { exportable: SYNC_FD });
      kind.signal(t.d, object);
      exportSyncFd(t, semaphore, object);
    },
    {
      unskipped: true,
      also: [
        "VkExportSemaphoreCreateInfo-handleTypes-01124 at pCreateInfo->pNext<VkExportSemaphoreCreateInfo>.handleTypes",
      ],
    },
  ),
  rule("VkSemaphoreGetFdInfoKHR-handleType-03254", `${GET}semaphore`, (t) => {
    const b = t.d.binary({ exportable: SYNC_FD });
    t.d.queue.submit({ wait: [gate(t.d, t.faulty)], signal: [b] });
    exportSyncFd(t, semaphore, b);
  }),
  rule("VkFenceGetFdInfoKHR-handleType-01454", `${GET}fence`, (t) =>
    exportSyncFd(t, fence, t.d.fence({ exportable: FENCE_SYNC_FD, signaled: !t.faulty })),
  ),
  rule(
    "VkImportSemaphoreFdInfoKHR-handleType-03263",
    `${IMPORT}semaphore`,
    ({ p, d, pick, peer }) => {
      const fd = newFd(peer(), BINARY);
      d.semaphores.importFd(
        p.tamper({ "pCreateInfo->flags": pick(1, 0) }, () => d.binary()),
        fd,
      );
    },
    { unskipped: true, also: ["VkSemaphoreCreateInfo-flags-zerobitmask at pCreateInfo->flags"] },
  ),
  rule("VkImportSemaphoreFdInfoKHR-handleType-03264", `${IMPORT}semaphore`, ({ d, pick, peer }) =>
    d.semaphores.importFd(pick(BINARY, TIMELINE).create(d), newFd(peer(), TIMELINE)),
  ),
  rule("VkImportSemaphoreFdInfoKHR-flags-03323", `${IMPORT}flags`, ({ d, pick, peer }) =>
    d.semaphores.importFd(d.timeline(), newFd(peer(), TIMELINE), OPAQUE_FD, pick(TEMPORARY, 0)),
  ),
];
