/** Vulkan takes no lock on an externally synchronized object, so two threads must not be in calls with it at once. */
import { hex } from "../../common/hex.ts";
import { defineRule, type Rule } from "../../judge/rule.ts";
import { clashOf } from "../../vulkan/overlaps.ts";

const FIXES: Readonly<Record<string, string>> = {
  VkQueue:
    "Hold one lock for each queue around every call that uses it, presents and idle waits included, and all of those locks around vkDeviceWaitIdle. Or give each thread a queue of its own.",
  VkCommandPool:
    "Give each thread a command pool of its own. Beginning, allocating or freeing a command buffer uses its pool.",
};

export const externalSyncRules: Rule[] = [
  defineRule({
    id: "INTERLOCK-external-sync",
    summary: "Two threads must not be in calls with one externally synchronized object at the same time.",
    fix: "Guard both calls with one lock, or let the other thread's call return first.",
    on: {
      overlap(other, { call, report }) {
        const clash = clashOf(call, other);
        if (clash === undefined) return;
        const { field, type, handle, object } = clash;
        const name = object ?? `${type} ${hex(handle)}`;
        report(field, `Thread ${other.thread.id} is in ${other.type.function} with ${name} at the same time.`, {
          related: other.that(`uses ${name}, and has not returned`),
          objects: object,
          fix: FIXES[type],
        });
      },
    },
  }),
];
