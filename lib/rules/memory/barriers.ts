/** The layout in which a Direct3D 11 texture changes hands. */
import { enumName } from "../../capture/names.ts";
import * as Vk from "../../generated/enums.ts";
import type { RecordedBarrier } from "../../generated/types.ts";
import { defineRule, type Handlers, type Rule } from "../../judge/rule.ts";
import { QUEUE_FAMILY_EXTERNAL } from "../../vulkan/recording/barriers.ts";
import { recordedCall } from "../../vulkan/recording/places.ts";

const D3D11_TEXTURES =
  Vk.VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D11_TEXTURE_BIT | Vk.VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D11_TEXTURE_KMT_BIT;

/** The specification has these rules for VkImageMemoryBarrier, and none like them for VkImageMemoryBarrier2. */
const COMMANDS: readonly unknown[] = ["vkCmdPipelineBarrier", "vkCmdWaitEvents"];

function layoutAmong(
  allowed: readonly number[],
  layout: keyof RecordedBarrier,
  family: keyof RecordedBarrier,
  verb: string,
): Handlers {
  return {
    vkEndCommandBuffer(_, { call, model, report }) {
      const note = call.notes?.uses;
      if (!note?.barriers?.length) return;
      for (const use of note.uses ?? []) {
        const barrier = use.part === 0 ? undefined : note.barriers[use.barrier - 1];
        if (barrier?.[family] !== QUEUE_FAMILY_EXTERNAL || allowed.includes(barrier[layout])) continue;
        const image = model.device?.images.get(use.object);
        if (image === undefined || (image.handleTypes & D3D11_TEXTURES) === 0) continue;
        const place = note.places?.[use.place];
        if (place === undefined || !COMMANDS.includes(place.command)) continue;
        const names = allowed.map((each) => enumName("VkImageLayout", each)).join(" or ");
        report(
          `pImageMemoryBarriers[${barrier.index}].${layout}`,
          `${layout} is ${enumName("VkImageLayout", barrier[layout])}, but ${image} is a Direct3D 11 texture, which is ${verb} VK_QUEUE_FAMILY_EXTERNAL only in ${names}.`,
          { at: recordedCall(place, call), objects: image, related: image.created },
        );
      }
    },
  };
}

export const barrierRules: Rule[] = [
  defineRule({
    id: "VUID-VkImageMemoryBarrier-dstQueueFamilyIndex-12331",
    summary: "A Direct3D 11 texture must be released in the general layout.",
    fix: "Set newLayout to VK_IMAGE_LAYOUT_GENERAL in the barrier that releases it.",
    on: layoutAmong([Vk.VK_IMAGE_LAYOUT_GENERAL], "newLayout", "dstQueueFamilyIndex", "released to"),
  }),
  defineRule({
    id: "VUID-VkImageMemoryBarrier-srcQueueFamilyIndex-12332",
    summary: "A Direct3D 11 texture must be acquired from the general layout, or from an undefined one.",
    fix: "Set oldLayout to VK_IMAGE_LAYOUT_GENERAL in the barrier that acquires it. That keeps its contents.",
    on: layoutAmong(
      [Vk.VK_IMAGE_LAYOUT_GENERAL, Vk.VK_IMAGE_LAYOUT_UNDEFINED],
      "oldLayout",
      "srcQueueFamilyIndex",
      "acquired from",
    ),
  }),
];
