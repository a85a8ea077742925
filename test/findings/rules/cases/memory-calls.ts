/** The valid calls whose mutations break the implicit rules on shared memory. */
import { BUFFER_SIZE, type Fields, MEMORY, MEMORY_SIZE, VK } from "../../../support/index.ts";
import type { Twin } from "../twins.ts";
import { ALL_MEMORY, BY_FD, FOREIGN, hostPage, PAGE, sciBufExportable } from "./memory-setups.ts";
import type { ValidCall } from "./valid-calls.ts";

function call(command: string, parameters: ValidCall["parameters"], after?: ValidCall["after"]): ValidCall {
  return { command, setups: [ALL_MEMORY], parameters, after };
}

function allocation(chain: (twin: Twin) => Fields, allocationSize = MEMORY_SIZE): ValidCall {
  return call(
    "vkAllocateMemory",
    (twin) => ({ pAllocateInfo: { pNext: chain(twin), allocationSize } }),
    ({ d }, memory) => d.call("vkFreeMemory", { memory }),
  );
}

export const memoryCalls: ValidCall[] = [
  allocation(() => ({
    VkExportMemoryAllocateInfo: { handleTypes: MEMORY.WIN32 },
    VkExportMemoryWin32HandleInfoKHR: {},
  })),
  allocation(({ d }) => ({ VkImportMemoryFdInfoKHR: { handleType: MEMORY.FD, fd: BY_FD.send(d) } })),
  allocation(() => ({ VkImportMemoryWin32HandleInfoKHR: { handleType: MEMORY.D3D12_HEAP, handle: FOREIGN } })),
  allocation(
    ({ p }) => ({ VkImportMemoryHostPointerInfoEXT: { handleType: MEMORY.HOST, pHostPointer: hostPage(p) } }),
    PAGE,
  ),
  allocation(() => ({ VkImportMemorySciBufInfoNV: { handleType: MEMORY.SCI_BUF, handle: FOREIGN } })),
  call(
    "vkCreateBuffer",
    () => ({
      pCreateInfo: {
        pNext: { VkExternalMemoryBufferCreateInfo: { handleTypes: MEMORY.FD } },
        size: BUFFER_SIZE,
        usage: VK.BUFFER_USAGE_TRANSFER_DST_BIT,
      },
    }),
    ({ d }, buffer) => d.call("vkDestroyBuffer", { buffer }),
  ),
  call(
    "vkCreateImage",
    () => ({
      pCreateInfo: {
        pNext: { VkExternalMemoryImageCreateInfo: { handleTypes: MEMORY.FD } },
        format: VK.FORMAT_R8G8B8A8_UNORM,
        extent: { width: 1, height: 1, depth: 1 },
        mipLevels: 1,
        arrayLayers: 1,
        samples: VK.SAMPLE_COUNT_1_BIT,
        usage: VK.IMAGE_USAGE_TRANSFER_DST_BIT,
      },
    }),
    ({ d }, image) => d.call("vkDestroyImage", { image }),
  ),
  call(
    "vkGetMemoryFdKHR",
    ({ d }) => ({ pGetFdInfo: { memory: d.memory.allocate({ exportable: MEMORY.FD }), handleType: MEMORY.FD } }),
    ({ p }, fd) => p.close(fd),
  ),
  call("vkGetMemoryWin32HandleKHR", ({ d }) => ({
    pGetWin32HandleInfo: { memory: d.memory.allocate({ exportable: MEMORY.WIN32 }), handleType: MEMORY.WIN32 },
  })),
  call("vkGetMemorySciBufNV", ({ d }) => ({
    pGetSciBufInfo: { memory: sciBufExportable(d), handleType: MEMORY.SCI_BUF },
  })),
  call("vkGetMemoryFdPropertiesKHR", ({ d }) => ({
    handleType: MEMORY.DMA_BUF,
    fd: d.unseen(() => BY_FD.send(d, {}, MEMORY.DMA_BUF)),
    pMemoryFdProperties: {},
  })),
  call("vkGetMemoryWin32HandlePropertiesKHR", () => ({
    handleType: MEMORY.D3D11,
    handle: FOREIGN,
    pMemoryWin32HandleProperties: {},
  })),
  call("vkGetMemoryHostPointerPropertiesEXT", ({ p }) => ({
    handleType: MEMORY.HOST,
    pHostPointer: hostPage(p),
    pMemoryHostPointerProperties: {},
  })),
  call("vkGetPhysicalDeviceExternalMemorySciBufPropertiesNV", () => ({
    handleType: MEMORY.SCI_BUF,
    handle: FOREIGN,
    pMemorySciBufProperties: {},
  })),
];
