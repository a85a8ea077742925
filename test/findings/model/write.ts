/** Short ways to write steps out. */
import type { BatchInfo, Step, SyncObject } from "../../support/reference/steps.ts";

export function timeline(initial = 0n): SyncObject {
  return { type: "timeline", name: "timeline", initial };
}

export function submit(queue: number, { fence, ...batch }: Partial<BatchInfo> & { fence?: SyncObject }): Step {
  const batches = [{ waits: [], buffers: [], signals: [], ...batch }];
  return { do: "submit", command: "vkQueueSubmit", queue, batches, fence };
}
