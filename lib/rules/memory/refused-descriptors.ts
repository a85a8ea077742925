/** A failed import leaves its descriptor with the program, and the path of that failure is where it is forgotten. */
import type { Process } from "../../core/process.ts";
import { defineRule, type Rule } from "../../judge/rule.ts";
import { RefusedDescriptor } from "../../vulkan/state/memory-registry.ts";

/** A program may keep a pool of buffers that it tries to import, and reads in another way. These are above its size. */
const RUNNING_LIMIT = 48;
const EXIT_LIMIT = 16;

const reported = new WeakSet<Process>();

export const refusedDescriptorRules: Rule[] = [
  defineRule({
    id: "LEAK-refused-descriptor",
    severity: "warning",
    summary: "A descriptor whose import has failed is still the program's to close.",
    fix: "Close the descriptor when vkAllocateMemory fails. Only a successful import takes it over.",
    on: {
      heldHandles({ origins, exiting }, { report }) {
        const refused = origins.filter((origin) => origin instanceof RefusedDescriptor);
        const [first] = refused;
        if (!first || refused.length < (exiting ? EXIT_LIMIT : RUNNING_LIMIT) || reported.has(first.call.process))
          return;
        reported.add(first.call.process);
        const when = exiting ? " as the process exits" : ", and their number keeps growing";
        const message = `${refused.length} descriptors whose import failed are still open${when}.`;
        report("", message, { at: first.call, related: refused.at(-1)?.evidence });
      },
    },
  }),
];
