/** The effect of the end of a command buffer's recording. The layer reports it only if something shareable was used. */
import { accessesOf, MAX_ACCESSES } from "../recording/accesses.ts";
import type { Effects } from "./effect.ts";

export const recordingEffects: Effects = {
  vkEndCommandBuffer: {
    end({ commandBuffer }, call, device, world) {
      const buffer = call.process.commandBuffers.get(commandBuffer);
      const uses = call.notes?.uses;
      if (buffer === undefined || uses === undefined) return;
      buffer.accesses = accessesOf(uses, call, device);
      if (buffer.accesses !== undefined) return;
      world.unchecked(
        `A command buffer of process ${call.process.pid} uses shareable resources more than ${MAX_ACCESSES.toLocaleString("en")} times, so its uses went unchecked.`,
      );
    },
  },
};
