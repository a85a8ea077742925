/** What a barrier on a shareable resource amounts to. */
import { enumName } from "../../capture/names.ts";
import type { Access, Handover } from "../../core/access.ts";
import { VK_IMAGE_LAYOUT_UNDEFINED } from "../../generated/enums.ts";
import type { RecordedBarrier } from "../../generated/types.ts";

export const QUEUE_FAMILY_EXTERNAL = 0xffff_fffe;
const QUEUE_FAMILY_FOREIGN = 0xffff_fffd;

/** The members of an access that say what it does, rather than where. */
export type Deed = Pick<Access, "kind" | "possible" | "handover" | "ofLayout" | "discards">;

function isOutside(family: number): boolean {
  return family === QUEUE_FAMILY_EXTERNAL || family === QUEUE_FAMILY_FOREIGN;
}

function handoverOf(barrier: RecordedBarrier, ofImage: boolean): Handover | undefined {
  const releases = isOutside(barrier.dstQueueFamilyIndex);
  if (releases === isOutside(barrier.srcQueueFamilyIndex)) return undefined;
  const layouts = ofImage
    ? ([enumName("VkImageLayout", barrier.oldLayout), enumName("VkImageLayout", barrier.newLayout)] as const)
    : undefined;
  return { kind: releases ? "release" : "acquire", layouts };
}

/** Undefined for a barrier that neither changes a layout nor hands anything over. */
export function deedOfBarrier(barrier: RecordedBarrier, ofImage: boolean): Deed | undefined {
  const handover = handoverOf(barrier, ofImage);
  const ofLayout = barrier.oldLayout !== barrier.newLayout;
  if (!ofLayout && handover === undefined) return undefined;
  const discards = ofLayout && barrier.oldLayout === VK_IMAGE_LAYOUT_UNDEFINED;
  return { kind: ofLayout ? "write" : "none", possible: false, handover, ofLayout, discards };
}
