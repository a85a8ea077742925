/** The stream holds no vkCmd* call. So that a finding can point at one, it is made up from the place in its note. */
import type { Call, CommandType } from "../../core/call.ts";
import { Thread } from "../../core/process.ts";
import type { RecordingPlace } from "../../generated/types.ts";
import { VulkanCall } from "../call.ts";

/** It shares the number of `end`, which is its command buffer's vkEndCommandBuffer. */
export function recordedCall({ command, site, thread }: RecordingPlace, end: Call): Call {
  const { process } = end;
  const type = { ...end.type, function: command ?? end.type.function } as CommandType;
  const call = new VulkanCall(
    end.number,
    type,
    process.threads.get(thread) ?? new Thread(process, thread),
    site,
    undefined,
  );
  call.madeOn(end.device);
  return call;
}
