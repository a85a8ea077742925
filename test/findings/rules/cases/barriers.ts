/** Barriers on a Direct3D 11 texture. */
import { type Barrier, KEYED_MUTEX, MEMORY, VK } from "../../../support/index.ts";
import { type Case, casesWith, type Twin } from "../twins.ts";

const rule = casesWith(KEYED_MUTEX);
const { IMAGE_LAYOUT_GENERAL: GENERAL, IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL: OPTIMAL } = VK;

function handOver({ d }: Twin, half: "release" | "acquire", handleTypes: number, layouts: Barrier["layouts"]): void {
  const image = d.memory.image({ handleTypes });
  d.commands((c) => c[half]({ image, layouts }));
}

const RELEASE = ["VkImageMemoryBarrier-dstQueueFamilyIndex-12331", "pImageMemoryBarriers[0].newLayout"] as const;
const ACQUIRE = ["VkImageMemoryBarrier-srcQueueFamilyIndex-12332", "pImageMemoryBarriers[0].oldLayout"] as const;

export const barrierCases: Case[] = [
  rule(...RELEASE, (twin) => handOver(twin, "release", MEMORY.D3D11, [OPTIMAL, twin.pick(OPTIMAL, GENERAL)])),
  rule(...RELEASE, (twin) => handOver(twin, "release", twin.pick(MEMORY.D3D11_KMT, MEMORY.KMT), [GENERAL, OPTIMAL]), {
    note: "other handle types are free",
  }),
  rule(...ACQUIRE, (twin) => handOver(twin, "acquire", MEMORY.D3D11, [twin.pick(OPTIMAL, GENERAL), OPTIMAL])),
  rule(
    ...ACQUIRE,
    (twin) => handOver(twin, "acquire", MEMORY.D3D11_KMT, [twin.pick(OPTIMAL, VK.IMAGE_LAYOUT_UNDEFINED), GENERAL]),
    { note: "an undefined layout will do" },
  ),
];
