/** The layer looks into the arguments of the memory commands before the driver does, and must survive any of them. */
import { expect, test } from "vitest";
import { ALL_MEMORY } from "../../findings/rules/cases/memory-setups.ts";
import {
  type Body,
  type Device,
  type Fields,
  LOOP,
  MEMORY,
  type Program,
  runAll,
  VK,
  WILD,
} from "../../support/index.ts";

const MAX_COUNT = 2 ** 32 - 1;
const END_OF_MEMORY = 2n ** 64n - 4n;

type Spoiler = (d: Device) => unknown;

/** The first 16 bytes of a struct, and then a page that cannot be read. */
function cutOff(p: Program, sType: number) {
  return p.beforeGuardPage(new Uint8Array(Int32Array.of(sType, 0, 0, 0).buffer));
}

function spoilt(info: string, output: string, sType: number, call: (d: Device, pNext?: Fields) => unknown): Spoiler[] {
  const changes = (p: Program): Fields[] => [
    ...[0, 8, WILD, END_OF_MEMORY, cutOff(p, 0)].map((pointer) => ({ [info]: pointer })),
    ...[WILD, END_OF_MEMORY, cutOff(p, sType)].map((pointer) => ({ [`${info}->pNext`]: pointer })),
    { [output]: WILD },
    { [output]: 0 },
    { pAllocator: WILD },
  ];
  return [
    (d) => call(d, { VkProtectedSubmitInfo: { pNext: LOOP } }),
    ...Array.from(
      { length: 11 },
      (_, i): Spoiler =>
        (d) =>
          d.program.tamper(changes(d.program)[i], () => call(d)),
    ),
  ];
}

const spoilers: Record<string, Spoiler[]> = {
  vkCreateBuffer: spoilt("pCreateInfo", "pBuffer", VK.STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, (d, pNext) =>
    d.memory.buffer({ pNext }),
  ),
  vkCreateImage: [
    ...spoilt("pCreateInfo", "pImage", VK.STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO, (d, pNext) =>
      d.memory.image({ pNext }),
    ),
    (d) =>
      d.memory.image({ pNext: { VkImageFormatListCreateInfo: { viewFormatCount: MAX_COUNT, pViewFormats: WILD } } }),
    (d) =>
      d.memory.image({ handleTypes: MAX_COUNT, info: { queueFamilyIndexCount: MAX_COUNT, pQueueFamilyIndices: WILD } }),
  ],
  vkAllocateMemory: [
    ...spoilt("pAllocateInfo", "pMemory", VK.STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, (d, pNext) =>
      d.memory.importFd(-7, { pNext }),
    ),
    (d) => d.memory.importHost(END_OF_MEMORY, { size: 2n ** 64n - 1n }),
    (d) => d.memory.allocate({ pNext: { VkImportMemoryWin32HandleInfoKHR: { handleType: MEMORY.WIN32, name: WILD } } }),
    (d) => d.memory.allocate({ exportable: MEMORY.FD, pNext: { VkMemoryDedicatedAllocateInfo: { image: WILD } } }),
  ],
  vkBindBufferMemory2: [0, WILD, END_OF_MEMORY].map(
    (pBindInfos) => (d) => d.call("vkBindBufferMemory2", { bindInfoCount: 1, pBindInfos }),
  ),
  vkBindImageMemory2: [
    (d) => d.call("vkBindImageMemory2", { bindInfoCount: MAX_COUNT, pBindInfos: [{ image: d.memory.image() }] }),
    (d) => d.call("vkBindImageMemory2", { bindInfoCount: 2 ** 20, pBindInfos: cutOff(d.program, 0) }),
    (d) => d.call("vkBindImageMemory2", { pBindInfos: [{ pNext: WILD, image: d.memory.image(), memory: WILD }] }),
  ],
};

// The driver fails the call without a look at it, so a crash could only be the layer's. The exports and the queries have
// their wild pointers among the cases of the implicit rules.
test.for(Object.keys(spoilers))("%s reaches the driver, whatever it is given", async (command) => {
  const bodies = spoilers[command].map(
    (spoil): Body =>
      (p) => {
        spoil(p.device(ALL_MEMORY));
        p.quit();
      },
  );
  const outcomes = await runAll(bodies, { driver: "test", env: { TEST_DRIVER_FAIL: command } });
  for (const [i, { status, results }] of outcomes.entries()) {
    expect({ i, status, results }).toMatchObject({
      i,
      status: 0,
      results: [{ function: command, result: VK.ERROR_OUT_OF_DEVICE_MEMORY }],
    });
  }
  expect(outcomes[0].report.reasons).toEqual([]);
});
