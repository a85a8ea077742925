/** Imports of memory, held against their exports and against the driver's answers. */
import {
  DEVICE_GROUP,
  type Device,
  FD,
  MEMORY,
  MEMORY_SIZE,
  OPAQUE_FD,
  OPAQUE_WIN32,
  OTHER_DRIVER,
  OTHER_UUID,
  VK,
  WILD,
  WIN32,
} from "../../../support/index.ts";
import { type Case, casesWith, type Twin } from "../twins.ts";
import { ALL_MEMORY, BY_FD, BY_HANDLE, FOREIGN, hostPage, PAGE, type Way } from "./memory-setups.ts";

const rule = casesWith(ALL_MEMORY);
const INFO = "pAllocateInfo->";
const FD_INFO = `${INFO}pNext<VkImportMemoryFdInfoKHR>.`;
const WIN32_INFO = `${INFO}pNext<VkImportMemoryWin32HandleInfoKHR>.`;
const HOST_INFO = `${INFO}pNext<VkImportMemoryHostPointerInfoEXT>.`;
const NEVER_OPENED = 999;

function againstExport(way: Way, ids: Record<"size" | "image" | "buffer" | "device" | "driver", string>): Case[] {
  const { send, receive, type: handleTypes } = way;
  const handle = `${INFO}pNext<${way.struct}>.${way.member}`;
  const dedication = (kind: "image" | "buffer", unlike: object): Case[] => {
    const location = `${INFO}pNext<VkMemoryDedicatedAllocateInfo>.${kind}`;
    const dedicated = (d: Device, info = {}) => ({ dedicated: d.memory[kind]({ handleTypes, info }) });
    const share = (note: string, theirs: (twin: Twin, exporter: Device) => object) =>
      rule(
        ids[kind],
        location,
        (twin) => {
          const exporter = twin.peer();
          receive(twin.d, send(exporter, theirs(twin, exporter)), dedicated(twin.d));
        },
        { note },
      );
    return [
      share("the export is not dedicated", ({ faulty }, exporter) => (faulty ? {} : dedicated(exporter))),
      share("the resources differ", ({ pick }, exporter) => dedicated(exporter, pick(unlike, {}))),
    ];
  };
  const mask = (deviceMask: number) => ({
    pNext: { VkMemoryAllocateFlagsInfo: { flags: VK.MEMORY_ALLOCATE_DEVICE_MASK_BIT, deviceMask } },
  });
  const note = way.member;
  return [
    rule(ids.size, `${INFO}allocationSize`, ({ d, peer, pick }) =>
      receive(d, send(peer()), { size: pick(PAGE, MEMORY_SIZE) }),
    ),
    rule(ids.size, `${INFO}memoryTypeIndex`, ({ d, peer, pick }) =>
      receive(d, send(peer(), { typeIndex: 1 }), { typeIndex: pick(0, 1) }),
    ),
    ...dedication("image", { format: VK.FORMAT_B8G8R8A8_UNORM }),
    ...dedication("buffer", { size: 2048 }),
    rule(ids.device, handle, ({ d, peer, pick }) => receive(d, send(peer(pick(OTHER_UUID, {}))))),
    rule(ids.driver, handle, ({ d, peer, pick }) => receive(d, send(peer(pick(OTHER_DRIVER, {}))))),
    rule(
      "VkMemoryAllocateInfo-None-00643",
      `${INFO}pNext`,
      ({ d, peer, pick }) => receive(d, send(peer(), mask(pick(1, 3)))),
      { ...DEVICE_GROUP, note },
    ),
    rule(
      "VkMemoryAllocateInfo-None-00644",
      `${INFO}pNext`,
      ({ d, peer, pick }) => receive(d, send(peer(pick(DEVICE_GROUP, {})))),
      { note },
    ),
  ];
}

const descriptors: Case[] = [
  ...againstExport(BY_FD, {
    size: "VkMemoryAllocateInfo-allocationSize-01742",
    image: "VkMemoryDedicatedAllocateInfo-image-01878",
    buffer: "VkMemoryDedicatedAllocateInfo-buffer-01879",
    device: "VkImportMemoryFdInfoKHR-fd-00668",
    driver: "VkImportMemoryFdInfoKHR-fd-01520",
  }),
  rule("VkImportMemoryFdInfoKHR-handleType-00669", `${FD_INFO}handleType`, ({ d, pick }) =>
    d.memory.importFd(BY_FD.send(d), {}, pick(MEMORY.WIN32, MEMORY.FD)),
  ),
  rule(
    "VkImportMemoryFdInfoKHR-handleType-00670",
    `${FD_INFO}fd`,
    ({ d, faulty }) => d.memory.importFd(faulty ? NEVER_OPENED : BY_FD.send(d)),
    { note: "not open" },
  ),
  rule(
    "VkImportMemoryFdInfoKHR-handleType-00670",
    `${FD_INFO}fd`,
    ({ d, faulty }) =>
      d.memory.importFd(faulty ? d.semaphores.exportFd(d.binary({ exportable: OPAQUE_FD })) : BY_FD.send(d)),
    { ...FD, note: "a semaphore's" },
  ),
  rule("VkImportMemoryFdInfoKHR-fd-01746", `${FD_INFO}fd`, ({ d, peer, pick }) =>
    d.memory.importFd(BY_FD.send(peer(pick(OTHER_UUID, {})), {}, MEMORY.DMA_BUF), {}, MEMORY.DMA_BUF),
  ),
  rule("VkMemoryAllocateInfo-memoryTypeIndex-00648", `${INFO}memoryTypeIndex`, ({ d, pick }) => {
    const dmaBuf = d.unseen(() => BY_FD.send(d, {}, MEMORY.DMA_BUF));
    d.memory.importFd(dmaBuf, { typeIndex: pick(1, 0) }, MEMORY.DMA_BUF);
  }),
  rule("INTERLOCK-import-refused", `${FD_INFO}fd`, ({ d, peer, faulty }) => {
    const exporter = peer();
    const fd = BY_FD.send(exporter, { dedicated: exporter.memory.image() });
    d.memory.importFd(fd, faulty ? {} : { dedicated: d.memory.image() });
  }),
];

const named = (d: Device, win32Name: string) => d.memory.allocate({ exportable: MEMORY.WIN32, win32Name });

const win32: Case[] = [
  ...againstExport(BY_HANDLE, {
    size: "VkMemoryAllocateInfo-allocationSize-01743",
    image: "VkMemoryDedicatedAllocateInfo-image-01876",
    buffer: "VkMemoryDedicatedAllocateInfo-buffer-01877",
    device: "VkImportMemoryWin32HandleInfoKHR-handle-00659",
    driver: "VkImportMemoryWin32HandleInfoKHR-handle-01518",
  }),
  rule("VkImportMemoryWin32HandleInfoKHR-name-01519", `${WIN32_INFO}name`, ({ d, peer, pick }) => {
    named(peer(pick(OTHER_DRIVER, {})), "frames");
    d.memory.importWin32("frames");
  }),
  rule("VkImportMemoryWin32HandleInfoKHR-handleType-00660", `${WIN32_INFO}handleType`, ({ d, pick }) =>
    d.memory.importWin32(BY_HANDLE.send(d), {}, pick(MEMORY.FD, MEMORY.WIN32)),
  ),
  rule(
    "VkImportMemoryWin32HandleInfoKHR-handleType-00661",
    `${WIN32_INFO}handle`,
    ({ d, pick }) => d.memory.importWin32(BY_HANDLE.send(d), {}, pick(MEMORY.KMT, MEMORY.WIN32)),
    { note: "of another type" },
  ),
  rule(
    "VkImportMemoryWin32HandleInfoKHR-handleType-00661",
    `${WIN32_INFO}handle`,
    ({ d, pick }) => d.memory.importWin32(pick(0, FOREIGN), {}, MEMORY.D3D12_HEAP),
    { note: "null" },
  ),
  rule("VkImportMemoryWin32HandleInfoKHR-handleType-01439", `${WIN32_INFO}name`, ({ d, pick }) => {
    named(d, "frames");
    d.memory.importWin32("frames", {}, pick(MEMORY.KMT, MEMORY.WIN32));
  }),
  rule(
    "VkImportMemoryWin32HandleInfoKHR-handleType-01440",
    `${WIN32_INFO}name`,
    ({ d, pick }) => {
      named(d, "frames");
      d.binary({ exportable: OPAQUE_WIN32, win32Name: "frames are ready" });
      d.memory.importWin32(pick("frames are ready", "frames"));
    },
    WIN32,
  ),
  rule("VkImportMemoryWin32HandleInfoKHR-handle-01441", `${WIN32_INFO}name`, ({ d, pick }) => {
    const request = { handleType: MEMORY.WIN32, handle: d.memory.exportWin32(named(d, "frames")) };
    d.memory.allocate({ pNext: { VkImportMemoryWin32HandleInfoKHR: { ...request, name: pick("frames", undefined) } } });
  }),
  rule("VkMemoryAllocateInfo-memoryTypeIndex-00645", `${INFO}memoryTypeIndex`, ({ d, pick }) =>
    d.memory.importWin32(FOREIGN, { typeIndex: pick(1, 0) }, MEMORY.D3D12_HEAP),
  ),
];

function hostDedication(id: string, struct: string): Case {
  return rule(id, `${INFO}pNext<${struct}>.buffer`, ({ p, d, pick }) => {
    const buffer = d.memory.buffer({ handleTypes: MEMORY.HOST });
    d.memory.importHost(hostPage(p), { size: PAGE, pNext: { [struct]: { buffer: pick(buffer, 0) } } });
  });
}

const hostPointers: Case[] = [
  rule("VkImportMemoryHostPointerInfoEXT-handleType-01748", `${HOST_INFO}handleType`, ({ p, d, pick }) =>
    d.memory.importHost(hostPage(p), { size: PAGE }, pick(MEMORY.FD, MEMORY.HOST)),
  ),
  rule("VkImportMemoryHostPointerInfoEXT-pHostPointer-01749", `${HOST_INFO}pHostPointer`, ({ p, d, pick }) =>
    d.memory.importHost(p.add(hostPage(p), pick(64, 0)), { size: PAGE }),
  ),
  rule("VkImportMemoryHostPointerInfoEXT-handleType-01750", `${HOST_INFO}pHostPointer`, ({ p, d, pick }) =>
    d.memory.importHost(hostPage(p), { size: pick(2 ** 44, PAGE) }),
  ),
  rule("VkImportMemoryHostPointerInfoEXT-handleType-01751", `${HOST_INFO}pHostPointer`, ({ p, d, faulty }) =>
    d.memory.importHost(faulty ? WILD : hostPage(p), { size: PAGE }, MEMORY.HOST_FOREIGN),
  ),
  rule("VkMemoryAllocateInfo-allocationSize-01745", `${INFO}allocationSize`, ({ p, d, pick }) =>
    d.memory.importHost(hostPage(p), { size: pick(4000, PAGE) }),
  ),
  rule("VkMemoryAllocateInfo-memoryTypeIndex-01744", `${INFO}memoryTypeIndex`, ({ p, d, pick }) =>
    d.memory.importHost(hostPage(p), { size: PAGE, typeIndex: pick(1, 0) }),
  ),
  hostDedication("VkMemoryAllocateInfo-pNext-02805", "VkDedicatedAllocationMemoryAllocateInfoNV"),
  hostDedication("VkMemoryAllocateInfo-pNext-02806", "VkMemoryDedicatedAllocateInfo"),
];

const sciBuf: Case[] = [
  rule(
    "VkImportMemorySciBufInfoNV-handleType-05102",
    `${INFO}pNext<VkImportMemorySciBufInfoNV>.handleType`,
    ({ d, pick }) => d.memory.importSciBuf(FOREIGN, {}, pick(MEMORY.FD, MEMORY.SCI_BUF)),
  ),
  rule("VkMemoryAllocateInfo-memoryTypeIndex-05099", `${INFO}memoryTypeIndex`, ({ d, pick }) =>
    d.memory.importSciBuf(FOREIGN, { typeIndex: pick(1, 0) }),
  ),
  rule(
    "VkMemoryAllocateInfo-pNext-05098",
    `${INFO}pNext<VkImportMemorySciBufInfoNV>`,
    ({ d }) => d.memory.importSciBuf(FOREIGN),
    { lacking: ["sciBufImport"] },
  ),
];

export const memoryImportCases: Case[] = [...descriptors, ...win32, ...hostPointers, ...sciBuf];
