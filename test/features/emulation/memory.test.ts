import { describe, expect, test } from "vitest";
import { type Fields, run, VK } from "../../support/index.ts";
import { EMULATED, showMembers, testPrograms, wordsOf } from "./harness.ts";
import { DEDICATED_TYPES, MEMORY, MEMORY_TYPES, OPAQUE, OPAQUE_KMT, SCI_BUF, Shared, TEXTURE } from "./memories.ts";
import { crossings, keyedMutexes, refusals } from "./memory-programs.ts";

describe.each(["lavapipe", "swiftshader"] as const)("on %s", (driver) => {
  testPrograms({ ...crossings, ...keyedMutexes }, { driver });
  describe("it refuses", () => testPrograms(refusals, { driver }, { faulty: true }));
});

test("the queries tell what each handle type can do", async () => {
  const types = Object.values(MEMORY_TYPES);
  const outcome = await run(
    (p) => {
      const d = p.device(MEMORY);
      const physical = (name: string, parameters: Fields) =>
        d.instance.call(name, { physicalDevice: d.instance.physicalDevice(), ...parameters });
      for (const handleType of types) {
        const pExternalBufferProperties = p.struct("VkExternalBufferProperties");
        const pExternalBufferInfo = { usage: VK.BUFFER_USAGE_TRANSFER_DST_BIT, handleType };
        physical("vkGetPhysicalDeviceExternalBufferProperties", { pExternalBufferInfo, pExternalBufferProperties });
        for (const offset of [16, 20, 24]) p.show(`${handleType}`, p.load(pExternalBufferProperties.plus(offset), 4));
      }

      const texture = new Shared(d, { type: TEXTURE, width: 16 });
      const dedicated = p.struct("VkMemoryDedicatedRequirements");
      const pMemoryRequirements = p.struct("VkMemoryRequirements2", { pNext: dedicated });
      d.call("vkGetImageMemoryRequirements2", { pInfo: { image: texture.resource }, pMemoryRequirements });
      showMembers(p, "dedicated", "VkMemoryDedicatedRequirements", dedicated);

      const win32 = p.struct("VkMemoryWin32HandlePropertiesKHR");
      const ofTexture = { handleType: TEXTURE, handle: texture.export().output, pMemoryWin32HandleProperties: win32 };
      d.call("vkGetMemoryWin32HandlePropertiesKHR", ofTexture);
      showMembers(p, "bits", "VkMemoryWin32HandlePropertiesKHR", win32);
      const pMemorySciBufProperties = p.struct("VkMemorySciBufPropertiesNV");
      const handle = new Shared(d, { type: SCI_BUF }).export().output;
      physical("vkGetPhysicalDeviceExternalMemorySciBufPropertiesNV", {
        handleType: SCI_BUF,
        handle,
        pMemorySciBufProperties,
      });
      showMembers(p, "bits", "VkMemorySciBufPropertiesNV", pMemorySciBufProperties);

      const features = p.struct("VkPhysicalDeviceExternalMemorySciBufFeaturesNV");
      physical("vkGetPhysicalDeviceFeatures2", {
        pFeatures: p.struct("VkPhysicalDeviceFeatures2", { pNext: features }),
      });
      showMembers(p, "features", "VkPhysicalDeviceExternalMemorySciBufFeaturesNV", features);
    },
    { ...EMULATED, driver: "lavapipe" },
  );
  const both = VK.EXTERNAL_MEMORY_FEATURE_EXPORTABLE_BIT | VK.EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT;
  for (const type of types) {
    expect(outcome.shown.filter(({ name }) => name === `${type}`).map(({ value }) => Number(value))).toEqual([
      type & DEDICATED_TYPES ? both | VK.EXTERNAL_MEMORY_FEATURE_DEDICATED_ONLY_BIT : both,
      type,
      type & (OPAQUE | OPAQUE_KMT) ? OPAQUE | OPAQUE_KMT : type,
    ]);
  }
  for (const label of ["dedicated", "bits", "features"]) expect(wordsOf(outcome, label), label).toEqual([1, 1]);
});
