/** An import is held against an export of another process. */
import { beforeAll, describe, expect, test } from "vitest";
import {
  type Body,
  type Device,
  MEMORY,
  MEMORY_FD,
  MEMORY_SIZE,
  OTHER_UUID,
  type Outcome,
  runAll,
  type Setup,
  type Variable,
  VK,
} from "../../support/index.ts";
import { ALL_MEMORY, BY_FD } from "../rules/cases/memory-setups.ts";
import { expectClean } from "../rules/harness.ts";

function across(
  send: (d: Device) => Variable,
  receive: (d: Device, fd: Variable) => unknown,
  ...setups: Setup[]
): Body {
  return (p) => {
    const fd = send(p.device(setups[0]));
    p.inherit(fd);
    p.spawn(() => receive(p.device(...setups), fd)).wait();
    p.close(fd);
  };
}

const plain = (d: Device) => BY_FD.send(d, { name: "frames" });
const dedicated = (d: Device) => BY_FD.send(d, { name: "frames", dedicated: d.memory.image({ name: "target" }) });
const dmaBuf = (d: Device) => BY_FD.send(d, { name: "frames" }, MEMORY.DMA_BUF);

describe.for(["lavapipe", "swiftshader"] as const)("on %s", (driver) => {
  const importOf = (info: object) => (d: Device, fd: Variable) =>
    d.memory.importFd(fd, { dedicated: d.memory.image({ info }) });
  let outcomes: Outcome[];
  beforeAll(async () => {
    const bodies = [
      across(dedicated, importOf({}), MEMORY_FD),
      across(plain, (d, fd) => d.memory.importFd(fd, { size: MEMORY_SIZE / 2 }), MEMORY_FD),
      across(dedicated, importOf({ format: VK.FORMAT_B8G8R8A8_UNORM }), MEMORY_FD),
    ];
    outcomes = await runAll(bodies, { driver });
  });

  test("an import like its export is clean", () => expectClean(outcomes[0]));

  test("another size is an error that shows the exporter's calls", () => {
    const [finding, ...others] = outcomes[1].findings;
    expect([finding.id, others]).toEqual(["VUID-VkMemoryAllocateInfo-allocationSize-01742", []]);
    expect(finding.message).toMatch(
      /^allocationSize is 32768, but VkDeviceMemory \S+ "frames" was allocated with 65536/,
    );
    expect(finding.related.map((each) => [each.function, each.pid === finding.pid])).toEqual([
      ["vkAllocateMemory", false],
      ["vkGetMemoryFdKHR", false],
    ]);
  });

  test("another image is an error that names the parameter", () => {
    expect(outcomes[2].findings).toMatchObject([
      {
        id: "VUID-VkMemoryDedicatedAllocateInfo-image-01878",
        message: expect.stringMatching(/"target": format is VK_FORMAT_B8G8R8A8_UNORM, not VK_FORMAT_R8G8B8A8_UNORM\.$/),
      },
    ]);
  });
});

describe("a refusal by the test driver is explained", () => {
  const asDmaBuf = (size: number) => (d: Device, fd: Variable) => d.memory.importFd(fd, { size }, MEMORY.DMA_BUF);
  const opaque = (d: Device, fd: Variable) => d.memory.importFd(fd);
  const file = (d: Device) => d.program.openFile();
  const rows: [title: string, body: Body, id: string, severity: string, message: RegExp][] = [
    [
      "by the dedication",
      across(dedicated, opaque, ALL_MEMORY),
      "INTERLOCK-import-refused",
      "warning",
      /is not dedicated, but .* "frames" is dedicated to VkImage \S+ "target"/,
    ],
    [
      "by the size of a dma-buf",
      across(dmaBuf, asDmaBuf(2 * MEMORY_SIZE), ALL_MEMORY),
      "INTERLOCK-import-refused",
      "warning",
      /allocationSize is 131072, but/,
    ],
    [
      "by the device of a dma-buf",
      across(dmaBuf, asDmaBuf(MEMORY_SIZE), ALL_MEMORY, OTHER_UUID),
      "VUID-VkImportMemoryFdInfoKHR-fd-01746",
      "error",
      /deviceUUID is (11)+, but this one's is (22)+/,
    ],
    [
      "once, where a rule has said why",
      across(plain, opaque, ALL_MEMORY, OTHER_UUID),
      "VUID-VkImportMemoryFdInfoKHR-fd-00668",
      "error",
      /deviceUUID/,
    ],
    ["as out of sight", across(file, opaque, ALL_MEMORY), "INTERLOCK-import-refused", "warning", /out of sight/],
    [
      "as mere advice, for a dma-buf that was only tried",
      across(file, asDmaBuf(MEMORY_SIZE), ALL_MEMORY),
      "INTERLOCK-import-refused",
      "info",
      /out of sight/,
    ],
  ];
  let outcomes: Outcome[];
  beforeAll(async () => {
    outcomes = await runAll(
      rows.map(([, body]) => body),
      { driver: "test" },
    );
  });

  rows.forEach(([title, , id, severity, message], i) => {
    test(title, () => {
      expect(outcomes[i].results).toMatchObject([{ result: VK.ERROR_INVALID_EXTERNAL_HANDLE }]);
      expect(outcomes[i].findings).toMatchObject([{ id, severity, message: expect.stringMatching(message) }]);
    });
  });
});
