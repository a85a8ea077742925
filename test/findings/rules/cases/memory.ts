/** Allocating, exporting and asking about shared memory, and the resources on it. */
import {
  BUFFER_SIZE,
  type Device,
  type Fields,
  IMAGE_SIDE,
  MEMORY,
  MEMORY_SIZE,
  type Operand,
  type Variable,
  VK,
  WILD,
} from "../../../support/index.ts";
import { type Case, casesWith, type Twin } from "../twins.ts";
import {
  ALL_MEMORY,
  BY_FD,
  BY_HANDLE,
  FOREIGN,
  hostPage,
  INDIRECT_BUFFER,
  PAGE,
  STORAGE_BUFFER,
  STORAGE_IMAGE,
  sciBufExportable,
} from "./memory-setups.ts";

const rule = casesWith(ALL_MEMORY);
const INFO = "pAllocateInfo->";
const NV_WIN32 = VK.EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_BIT_NV;
const NV_D3D11 = VK.EXTERNAL_MEMORY_HANDLE_TYPE_D3D11_IMAGE_BIT_NV;
const ADDRESS = `${INFO}pNext<VkMemoryOpaqueCaptureAddressAllocateInfo>.opaqueCaptureAddress`;

function address({ pick }: Twin): Fields {
  return { VkMemoryOpaqueCaptureAddressAllocateInfo: { opaqueCaptureAddress: pick(0x10000, 0) } };
}

const allocations: Case[] = [
  rule("VkMemoryAllocateInfo-allocationSize-07897", `${INFO}allocationSize`, ({ d, pick }) =>
    d.memory.allocate({ size: pick(0, 1) }),
  ),
  rule("VkMemoryAllocateInfo-allocationSize-07899", `${INFO}allocationSize`, ({ d, pick }) =>
    d.memory.allocate({ size: pick(0, 1), exportable: MEMORY.FD }),
  ),
  rule("VkMemoryAllocateInfo-None-06657", `${INFO}pNext`, ({ d, pick }) => {
    const VkImportMemoryWin32HandleInfoKHR = { handleType: pick(MEMORY.D3D12_HEAP, 0), handle: FOREIGN };
    d.memory.importFd(BY_FD.send(d), { pNext: { VkImportMemoryWin32HandleInfoKHR } });
  }),
  rule("VkMemoryAllocateInfo-pNext-00640", `${INFO}pNext`, ({ d, pick }) =>
    d.memory.allocate({
      exportable: pick(MEMORY.WIN32, 0),
      pNext: { VkExportMemoryAllocateInfoNV: { handleTypes: NV_WIN32 } },
    }),
  ),
  rule("VkMemoryAllocateInfo-pNext-00641", `${INFO}pNext`, ({ d, pick }) => {
    const pNext = { VkImportMemoryWin32HandleInfoNV: pick({}, undefined) };
    d.memory.importWin32(FOREIGN, { pNext }, MEMORY.D3D12_HEAP);
  }),
  rule(
    "VkExportMemoryWin32HandleInfoKHR-handleTypes-00657",
    `${INFO}pNext<VkExportMemoryWin32HandleInfoKHR>`,
    ({ d, pick }) => d.memory.allocate({ exportable: pick(MEMORY.KMT, MEMORY.WIN32), win32Name: "frames" }),
  ),
  rule("VkMemoryDedicatedAllocateInfo-image-02964", `${INFO}allocationSize`, ({ d, pick }) =>
    d.memory.allocate({ exportable: MEMORY.FD, dedicated: d.memory.image(), size: 4 * IMAGE_SIDE ** 2 - pick(1, 0) }),
  ),
  rule("VkMemoryDedicatedAllocateInfo-buffer-02965", `${INFO}allocationSize`, ({ d, pick }) =>
    d.memory.allocate({ exportable: MEMORY.FD, dedicated: d.memory.buffer(), size: BUFFER_SIZE - pick(1, 0) }),
  ),
  rule(
    "VkMemoryDedicatedAllocateInfo-image-02964",
    `${INFO}allocationSize`,
    ({ d, pick }) => {
      const handleTypes = pick(MEMORY.D3D12_HEAP, MEMORY.D3D12_RESOURCE);
      d.memory.importWin32(FOREIGN, { dedicated: d.memory.image({ handleTypes }), size: 0 }, handleTypes);
    },
    { note: "a resource of Direct3D brings its own size, but a heap does not" },
  ),
  rule("VkMemoryAllocateInfo-pNext-03332", ADDRESS, (twin) =>
    twin.d.memory.importHost(hostPage(twin.p), { size: PAGE, pNext: address(twin) }),
  ),
  rule("VkMemoryAllocateInfo-opaqueCaptureAddress-03333", ADDRESS, (twin) =>
    twin.d.memory.importFd(BY_FD.send(twin.d), { pNext: address(twin) }),
  ),
  rule("VkMemoryAllocateInfo-pNext-05097", `${INFO}pNext<VkExportMemorySciBufInfoNV>`, ({ d }) => sciBufExportable(d), {
    lacking: ["sciBufExport"],
  }),
  rule(
    "VkExportMemorySciBufInfoNV-pAttributes-05100",
    `${INFO}pNext<VkExportMemorySciBufInfoNV>.pAttributes`,
    ({ d, pick }) => sciBufExportable(d, pick(0, FOREIGN)),
  ),
];

const GET_FD = "pGetFdInfo->handleType";
const GET_WIN32 = "pGetWin32HandleInfo->handleType";

const exports: Case[] = [
  rule("VkMemoryGetFdInfoKHR-handleType-00671", GET_FD, ({ p, d, pick }) =>
    p.close(BY_FD.send(d, { exportable: pick(0, MEMORY.FD) })),
  ),
  rule("VkMemoryGetFdInfoKHR-handleType-00672", GET_FD, ({ p, d, faulty, pick }) => {
    const fd = BY_FD.send(d, {}, pick(MEMORY.WIN32, MEMORY.FD));
    if (!faulty) p.close(fd);
  }),
  rule("VkMemoryGetWin32HandleInfoKHR-handleType-00662", GET_WIN32, ({ d, pick }) =>
    BY_HANDLE.send(d, { exportable: pick(MEMORY.KMT, MEMORY.WIN32) }),
  ),
  rule("VkMemoryGetWin32HandleInfoKHR-handleType-00663", GET_WIN32, ({ d, pick }) => {
    const exportable = pick(MEMORY.WIN32, MEMORY.KMT);
    const memory = d.memory.allocate({ exportable });
    d.memory.exportWin32(memory, exportable);
    d.memory.exportWin32(memory, exportable);
  }),
  rule("VkMemoryGetWin32HandleInfoKHR-handleType-00664", GET_WIN32, ({ d, pick }) =>
    BY_HANDLE.send(d, {}, pick(MEMORY.FD, MEMORY.WIN32)),
  ),
  rule("VkMemoryGetSciBufInfoNV-handleType-05103", "pGetSciBufInfo->handleType", ({ d, pick }) =>
    d.memory.exportSciBuf(sciBufExportable(d), pick(MEMORY.FD, MEMORY.SCI_BUF)),
  ),
];

function askOfFd(d: Device, handleType: number, fd: Operand): void {
  d.call("vkGetMemoryFdPropertiesKHR", { handleType, fd, pMemoryFdProperties: {} });
}

function askOfHandle(d: Device, handleType: number, handle: Operand): void {
  d.call("vkGetMemoryWin32HandlePropertiesKHR", { handleType, handle, pMemoryWin32HandleProperties: {} });
}

function askOfPointer(d: Device, handleType: number, pHostPointer: Operand): void {
  d.call("vkGetMemoryHostPointerPropertiesEXT", { handleType, pHostPointer, pMemoryHostPointerProperties: {} });
}

function askOfSciBuf({ instance }: Device, handleType: number): void {
  const question = { physicalDevice: instance.physicalDevice(), handleType, handle: FOREIGN };
  instance.call("vkGetPhysicalDeviceExternalMemorySciBufPropertiesNV", { ...question, pMemorySciBufProperties: {} });
}

const POINTER_QUERY = "vkGetMemoryHostPointerPropertiesEXT-";
const SCI_BUF_QUERY = "vkGetPhysicalDeviceExternalMemorySciBufPropertiesNV-";

const queries: Case[] = [
  rule("vkGetMemoryFdPropertiesKHR-fd-00673", "fd", ({ p, d, faulty }) => {
    const fd = BY_FD.send(d, {}, MEMORY.DMA_BUF);
    if (faulty) p.close(fd);
    askOfFd(d, MEMORY.DMA_BUF, fd);
    if (!faulty) p.close(fd);
  }),
  rule("vkGetMemoryFdPropertiesKHR-handleType-00674", "handleType", ({ p, d, pick }) => {
    const handleType = pick(MEMORY.FD, MEMORY.DMA_BUF);
    const fd = BY_FD.send(d, {}, handleType);
    askOfFd(d, handleType, fd);
    p.close(fd);
  }),
  rule("vkGetMemoryWin32HandlePropertiesKHR-handle-00665", "handle", ({ d, pick }) =>
    askOfHandle(d, MEMORY.D3D11, pick(0, FOREIGN)),
  ),
  rule("vkGetMemoryWin32HandlePropertiesKHR-handleType-00666", "handleType", ({ d, pick }) =>
    askOfHandle(d, pick(MEMORY.WIN32, MEMORY.D3D11), FOREIGN),
  ),
  rule(`${POINTER_QUERY}handleType-01752`, "handleType", ({ p, d, pick }) =>
    askOfPointer(d, pick(MEMORY.FD, MEMORY.HOST), hostPage(p)),
  ),
  rule(`${POINTER_QUERY}pHostPointer-01753`, "pHostPointer", ({ p, d, pick }) =>
    askOfPointer(d, MEMORY.HOST, p.add(hostPage(p), pick(64, 0))),
  ),
  rule(`${POINTER_QUERY}handleType-01754`, "pHostPointer", ({ p, d, faulty }) =>
    askOfPointer(d, MEMORY.HOST, faulty ? WILD : hostPage(p)),
  ),
  rule(`${POINTER_QUERY}handleType-01755`, "pHostPointer", ({ p, d, faulty }) =>
    askOfPointer(d, MEMORY.HOST_FOREIGN, faulty ? WILD : hostPage(p)),
  ),
  rule(`${SCI_BUF_QUERY}handleType-05104`, "handleType", ({ d, pick }) =>
    askOfSciBuf(d, pick(MEMORY.FD, MEMORY.SCI_BUF)),
  ),
  rule(`${SCI_BUF_QUERY}sciBufImport-05105`, "physicalDevice", ({ d }) => askOfSciBuf(d, MEMORY.SCI_BUF), {
    lacking: ["sciBufImport"],
  }),
  rule("vkGetPhysicalDeviceSciBufAttributesNV-pAttributes-05101", "pAttributes", ({ d: { instance }, pick }) =>
    instance.call("vkGetPhysicalDeviceSciBufAttributesNV", {
      physicalDevice: instance.physicalDevice(),
      pAttributes: pick(0, FOREIGN),
    }),
  ),
];

const typesOf = (struct: string) => `pCreateInfo->pNext<${struct}>.handleTypes`;
const twoTypes = ({ pick }: Twin) => ({ handleTypes: MEMORY.FD | pick(MEMORY.WIN32, MEMORY.DMA_BUF) });

const resources: Case[] = [
  rule("VkBufferCreateInfo-pNext-00920", typesOf("VkExternalMemoryBufferCreateInfo"), (twin) =>
    twin.d.memory.buffer(twoTypes(twin)),
  ),
  rule("VkImageCreateInfo-pNext-00990", typesOf("VkExternalMemoryImageCreateInfo"), (twin) =>
    twin.d.memory.image(twoTypes(twin)),
  ),
  rule("VkImageCreateInfo-pNext-00991", typesOf("VkExternalMemoryImageCreateInfoNV"), ({ d, pick }) => {
    const VkExternalMemoryImageCreateInfoNV = { handleTypes: NV_WIN32 | pick(NV_D3D11, 0) };
    d.memory.image({ handleTypes: 0, pNext: { VkExternalMemoryImageCreateInfoNV } });
  }),
  rule("VkImageCreateInfo-pNext-00988", "pCreateInfo->pNext", ({ d, pick }) => {
    const pNext = { VkExternalMemoryImageCreateInfoNV: { handleTypes: NV_WIN32 } };
    d.memory.image({ handleTypes: pick(MEMORY.WIN32, 0), pNext });
  }),
  rule("VkImageCreateInfo-pNext-01443", "pCreateInfo->initialLayout", ({ d, pick }) =>
    d.memory.image({ handleTypes: pick(MEMORY.FD, 0), info: { initialLayout: VK.IMAGE_LAYOUT_PREINITIALIZED } }),
  ),
];

type Bind = (d: Device, resource: Variable, memory: Variable) => unknown;

function sparse(array: string, kind: string): Bind {
  return (d, resource, memory) =>
    d.call("vkQueueBindSparse", {
      queue: d.queue.handle,
      pBindInfo: [{ [array]: [{ [kind]: resource, pBinds: [{ memory }] }] }],
    });
}

const bind: Bind = (d, resource, memory) => d.memory.bind(resource, memory);
const bind2: Bind = (d, resource, memory) => d.memory.bind2(resource, memory);
const inSparse = (array: string) => `pBindInfo[0].${array}[0].pBinds[0].memory`;

const ways: [kind: "buffer" | "image", how: Bind, location: string, exported: string, imported: string][] = [
  ["buffer", bind, "memory", "vkBindBufferMemory-memory-02726", "vkBindBufferMemory-memory-02985"],
  ["image", bind, "memory", "vkBindImageMemory-memory-02728", "vkBindImageMemory-memory-02989"],
  [
    "buffer",
    bind2,
    "pBindInfos[0].memory",
    "VkBindBufferMemoryInfo-memory-02726",
    "VkBindBufferMemoryInfo-memory-02985",
  ],
  ["image", bind2, "pBindInfos[0].memory", "VkBindImageMemoryInfo-memory-02728", "VkBindImageMemoryInfo-memory-02989"],
  [
    "buffer",
    sparse("pBufferBinds", "buffer"),
    inSparse("pBufferBinds"),
    "VkSparseMemoryBind-memory-02730",
    "VkSparseMemoryBind-memory-02731",
  ],
  [
    "image",
    sparse("pImageOpaqueBinds", "image"),
    inSparse("pImageOpaqueBinds"),
    "VkSparseMemoryBind-memory-02730",
    "VkSparseMemoryBind-memory-02731",
  ],
  [
    "image",
    sparse("pImageBinds", "image"),
    inSparse("pImageBinds"),
    "VkSparseImageMemoryBind-memory-02732",
    "VkSparseImageMemoryBind-memory-02733",
  ],
];

const binds: Case[] = ways.flatMap(([kind, how, location, exported, imported]) => [
  rule(exported, location, ({ d, pick }) =>
    how(d, d.memory[kind]({ handleTypes: pick(0, MEMORY.FD) }), d.memory.allocate({ exportable: MEMORY.FD })),
  ),
  rule(imported, location, ({ d, pick }) =>
    how(d, d.memory[kind]({ handleTypes: pick(MEMORY.WIN32, MEMORY.FD) }), d.memory.importFd(BY_FD.send(d))),
  ),
]);

function importable(id: string, handleTypes: number, imported: (twin: Twin) => Variable): Case {
  return rule(id, "memory", (twin) =>
    twin.d.memory.bind(twin.d.memory.buffer({ handleTypes, info: twin.pick(INDIRECT_BUFFER, {}) }), imported(twin)),
  );
}

const support: Case[] = [
  ...(["buffer", "image"] as const).map((kind) =>
    rule(
      "VkMemoryAllocateInfo-pNext-00639",
      "memory",
      ({ d: { memory }, pick }) => {
        const resource = memory[kind]({ info: kind === "image" ? STORAGE_IMAGE : STORAGE_BUFFER });
        memory.bind(resource, memory.allocate({ exportable: MEMORY.FD, dedicated: pick(undefined, resource) }));
      },
      { note: `the ${kind}'s exportable memory is not dedicated, although the driver demands it` },
    ),
  ),
  rule("INTERLOCK-import-not-dedicated", "memory", ({ d: { memory }, pick }) => {
    const image = memory.image({ handleTypes: MEMORY.D3D11 });
    memory.bind(image, memory.importWin32(FOREIGN, { dedicated: pick(undefined, image) }, MEMORY.D3D11));
  }),
  rule("VkExportMemoryAllocateInfo-handleTypes-09860", "memory", (twin) => {
    const { memory } = twin.d;
    memory.bind(memory.buffer(), memory.allocate({ exportable: twoTypes(twin).handleTypes }));
  }),
  rule("VkExportMemoryAllocateInfo-handleTypes-09860", `${INFO}pNext`, ({ d: { memory }, pick }) => {
    const handleTypes = pick(MEMORY.D3D12_HEAP, MEMORY.D3D12_RESOURCE);
    memory.allocate({ exportable: handleTypes, dedicated: memory.buffer({ handleTypes }), size: MEMORY_SIZE });
  }),
  importable("VkImportMemoryFdInfoKHR-handleType-09862", MEMORY.FD, ({ d }) => d.memory.importFd(BY_FD.send(d))),
  importable("VkImportMemoryWin32HandleInfoKHR-handleType-09861", MEMORY.WIN32, ({ d }) =>
    d.memory.importWin32(BY_HANDLE.send(d)),
  ),
  importable("VkImportMemoryHostPointerInfoEXT-handleType-01747", MEMORY.HOST, ({ p, d }) =>
    d.memory.importHost(hostPage(p), { size: PAGE }),
  ),
];

export const memoryCases: Case[] = [...allocations, ...exports, ...queries, ...resources, ...binds, ...support];
