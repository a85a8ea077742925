/** What the emulation says that it can do, and what it lets the driver see. */
import { execFileSync } from "node:child_process";
import { delimiter, join } from "node:path";
import { describe, expect, test } from "vitest";
import { layerName, manifestFolder } from "../../../lib/install/paths.ts";
import {
  D3D12_FENCE,
  type Driver,
  FENCE_SCI_SYNC_FENCE,
  FENCE_SCI_SYNC_OBJ,
  FENCE_SYNC_FD,
  needProgram,
  OPAQUE_FD,
  OPAQUE_KMT,
  OPAQUE_WIN32,
  run,
  SCI_SYNC_OBJ,
  SYNC_FD,
  stackEnvironment,
  TEMPORARY,
  VK,
  WIN32,
} from "../../support/index.ts";
import { blocksUntil, EMULATED, releases, showMembers, temporaryFolder, wordsOf } from "./harness.ts";
import { MEMORY, shareTexture } from "./memories.ts";
import { D3D12, EVERYTHING, type Kind, NT, share } from "./transports.ts";

const WIN32_TYPES = OPAQUE_WIN32 | OPAQUE_KMT | D3D12_FENCE;
const EXPORTABLE_AND_IMPORTABLE = 3;

/** The compatible types by kind of object and handle type. 0 means that the type is not supported. */
function expectedOn(driver: Driver): [Kind, number, number][] {
  // SwiftShader serves the opaque descriptors of binary semaphores itself.
  const native = driver === "swiftshader";
  return [
    ["binary", OPAQUE_WIN32, WIN32_TYPES],
    ["binary", D3D12_FENCE, WIN32_TYPES],
    ["binary", OPAQUE_FD, native ? OPAQUE_FD : OPAQUE_FD | SYNC_FD],
    ["binary", SYNC_FD, native ? SYNC_FD : OPAQUE_FD | SYNC_FD],
    ["binary", SCI_SYNC_OBJ, 0],
    ["timeline", OPAQUE_KMT, WIN32_TYPES],
    ["timeline", OPAQUE_FD, OPAQUE_FD],
    ["timeline", SYNC_FD, 0],
    ["timeline", SCI_SYNC_OBJ, SCI_SYNC_OBJ],
    ["fence", OPAQUE_WIN32, OPAQUE_WIN32 | OPAQUE_KMT],
    ["fence", FENCE_SYNC_FD, OPAQUE_FD | FENCE_SYNC_FD],
    ["fence", FENCE_SCI_SYNC_FENCE, FENCE_SCI_SYNC_OBJ | FENCE_SCI_SYNC_FENCE],
  ];
}

describe.each(["lavapipe", "swiftshader"] as const)("on %s", (driver) => {
  test("external properties say which handle types go together", async () => {
    const rows = expectedOn(driver);
    const outcome = await run(
      (p) => {
        const instance = p.instance();
        for (const [row, [kind, handleType]] of rows.entries()) {
          const name = kind === "fence" ? "Fence" : "Semaphore";
          const pNext =
            kind === "timeline" ? { VkSemaphoreTypeCreateInfo: { semaphoreType: VK.SEMAPHORE_TYPE_TIMELINE } } : {};
          const properties = p.struct(`VkExternal${name}Properties`);
          instance.call(`vkGetPhysicalDeviceExternal${name}Properties`, {
            physicalDevice: instance.physicalDevice(),
            [`pExternal${name}Info`]: { pNext, handleType },
            [`pExternal${name}Properties`]: properties,
          });
          showMembers(p, `${row}`, `VkExternal${name}Properties`, properties);
        }
      },
      { ...EMULATED, driver },
    );
    expect(rows.map((_, row) => wordsOf(outcome, `${row}`))).toEqual(
      rows.map(([, type, compatible]) => (compatible ? [type, compatible, EXPORTABLE_AND_IMPORTABLE] : [0, 0, 0])),
    );
  });

  test("vulkaninfo lists each extension once", () => {
    const layer = { VK_ADD_LAYER_PATH: manifestFolder("emulation"), VK_INSTANCE_LAYERS: layerName("emulation") };
    const env = { ...stackEnvironment(temporaryFolder(), { driver }), ...layer, DISPLAY: undefined };
    const text = execFileSync(needProgram("vulkaninfo"), { env, encoding: "utf8", stdio: "pipe" });
    expect(
      text
        .slice(text.lastIndexOf("Device Extensions:"))
        .match(/VK_\w+_external_(sci|\w+_(fd|win32|sci))\w*|VK_\w+_keyed_mutex/g)
        ?.sort(),
    ).toEqual([
      "VK_KHR_external_fence_fd",
      "VK_KHR_external_fence_win32",
      "VK_KHR_external_memory_fd",
      "VK_KHR_external_memory_win32",
      "VK_KHR_external_semaphore_fd",
      "VK_KHR_external_semaphore_win32",
      "VK_KHR_win32_keyed_mutex",
      "VK_NV_external_memory_sci_buf",
      "VK_NV_external_sci_sync",
      "VK_NV_external_sci_sync2",
    ]);
  });
});

test("the SciSync features are there, and the rest of the chain is the driver's", async () => {
  const types = ["ExternalSciSyncFeaturesNV", "ExternalSciSync2FeaturesNV", "TimelineSemaphoreFeatures"];
  const outcome = await run((p) => {
    const instance = p.instance();
    const structs = types.map((type) => p.struct(`VkPhysicalDevice${type}`));
    for (const i of [0, 1]) p.assembler.store(structs[i].plus(8), structs[i + 1]);
    const pFeatures = p.struct("VkPhysicalDeviceFeatures2", { pNext: structs[0] });
    instance.call("vkGetPhysicalDeviceFeatures2", { physicalDevice: instance.physicalDevice(), pFeatures });
    for (const [i, type] of types.entries()) showMembers(p, type, `VkPhysicalDevice${type}`, structs[i]);
  }, EMULATED);
  expect(types.map((type) => wordsOf(outcome, type))).toEqual([[1, 1, 1, 1], [1, 1, 1, 1], [1]]);
});

test("a command exists only on a device that enabled its extension", async () => {
  const { values } = await run((p) => {
    const d = p.device(WIN32);
    const route = { instance: d.instance.handle, device: d.handle };
    for (const name of ["vkGetFenceWin32HandleKHR", "vkGetFenceFdKHR"]) p.show(name, p.addressOf(name, route));
  }, EMULATED);
  expect(values.vkGetFenceWin32HandleKHR).toBeGreaterThan(0n);
  expect(values.vkGetFenceFdKHR).toBe(0n);
});

test("to the Khronos layer beneath it, all that the emulation does is valid", async () => {
  const folder = temporaryFolder();
  const env = {
    VK_LAYER_PATH: [manifestFolder("emulation"), join(folder, "khronos")].join(delimiter),
    VK_INSTANCE_LAYERS: [layerName("emulation"), "VK_LAYER_KHRONOS_validation"].join(delimiter),
  };
  const { status, stderr, messages } = await run(
    (p) => {
      const instance = p.instance();
      instance.messenger();
      const [a, b] = [instance.device(...EVERYTHING), instance.device(...EVERYTHING)];
      const [[t, theirs], [binary, sink]] = [share("timeline", a, b, D3D12), share("binary", a, b, NT, TEMPORARY)];
      const [fence, theirFence] = share("fence", a, b);
      const pNext = { VkD3D12FenceSubmitInfoKHR: { pSignalSemaphoreValues: [1, 0] } };
      blocksUntil(b, [theirs, 1], () => a.queue.submit({ signal: [t, a.binary()], pNext }));
      blocksUntil(b, sink, () => a.queue.submit2({ signal: [binary] }));
      releases(b, theirFence, () => a.queue.submit({ signal: [[t, 2]], fence }));
      const [writer, reader] = shareTexture(instance.device(MEMORY), instance.device(MEMORY));
      writer.d.queue.submit({ commands: [writer.writing(1)], pNext: writer.turn({ acquire: 0, release: 1 }) });
      reader.d.queue.submit2({ commands: [reader.reading().commands], pNext: reader.turn({ acquire: 1, release: 0 }) });
      // Shows that the Khronos layer is listening.
      a.signal(a.timeline(5), 4);
    },
    { checker: "none", driver: "swiftshader", loader: "current", khronos: true, folder, env },
  );
  expect(status, stderr).toBe(0);
  const complaints = messages.filter(({ id }) => id?.startsWith("VUID"));
  expect(
    complaints.map(({ id }) => id),
    complaints.map(({ text }) => text).join("\n"),
  ).toEqual(["VUID-VkSemaphoreSignalInfo-value-03258"]);
});
