/** Handles that are never closed, and objects that outlive their device. */

import type { HandleMap } from "../../core/handle-map.ts";
import type { Origin } from "../../core/origins.ts";
import type { Process } from "../../core/process.ts";
import { defineRule, type Rule, type RuleContext } from "../../judge/rule.ts";
import { plural } from "../../report/describe.ts";
import type { SyncObject } from "../../vulkan/state/resources.ts";

// Each limit is far below the 1,024 descriptors that a process usually gets.
/** Far above what a few frames in flight hold. */
const SURPLUS_LIMIT = 48;
/** For a program that also keeps creating the objects that it exports. */
const TOTAL_LIMIT = 256;
/** A call with fewer handles open than this is not the one to blame. */
const SITE_LIMIT = 8;
const EXAMPLES = 5;

/** The call sites that have been reported. Each is reported once, however often its handles are counted. */
const reported = new WeakMap<Process, Set<string>>();

/** One handle for each living object is a program's own business until it exits. */
function isSurplus(origin: Origin): boolean {
  const { object } = origin;
  return ("repeated" in origin && origin.repeated === true) || ("destroyed" in object && object.destroyed === true);
}

function isGrowing(held: readonly Origin[]): boolean {
  return held.length >= TOTAL_LIMIT || held.filter(isSurplus).length >= SURPLUS_LIMIT;
}

function groupBySite(exports: readonly Origin[]): Map<string, [Origin, ...Origin[]]> {
  const groups = new Map<string, [Origin, ...Origin[]]>();
  for (const each of exports) {
    const key = `${each.call.name} ${each.call.site}`;
    const group = groups.get(key);
    if (group === undefined) groups.set(key, [each]);
    else group.push(each);
  }
  return groups;
}

function heldRule(id: string, noun: string, makers: RegExp, fix: string): Rule {
  return defineRule({
    id,
    severity: "warning",
    summary: `Each exported ${noun} has to be released.`,
    fix,
    on: {
      heldHandles({ origins, exiting }, { report }) {
        const held = origins.filter(({ call }) => makers.test(call.name));
        if (!exiting && !isGrowing(held)) return;
        for (const [site, group] of groupBySite(held)) {
          const [first, ...rest] = group;
          const suspects = held.length >= TOTAL_LIMIT ? group : group.filter(isSurplus);
          const known = reported.get(first.call.process) ?? new Set();
          if (known.has(site) || (!exiting && suspects.length < SITE_LIMIT)) continue;
          reported.set(first.call.process, known.add(site));
          const count = `${plural(group.length, noun)} from this call ${rest.length === 0 ? "is" : "are"} still open`;
          const message = exiting ? `${count} as the process exits.` : `${count}, and their number keeps growing.`;
          report("", message, {
            at: first.call,
            objects: first.object,
            related: rest.at(-1)?.call.that("made the latest of them"),
          });
        }
      },
    },
  });
}

function reportAlive(noun: string, objects: HandleMap<SyncObject> | undefined, { report }: RuleContext): void {
  if (!objects?.size) return;
  const examples = [...objects.values()].slice(0, EXAMPLES);
  const message = `${plural(objects.size, noun)} of the device ${objects.size === 1 ? "was" : "were"} not destroyed: ${examples.join(", ")}${objects.size > EXAMPLES ? " and more" : ""}.`;
  report("device", message, { objects: examples, related: examples.map((object) => object.created) });
}

export const leakRules: Rule[] = [
  heldRule(
    "LEAK-nt-handle",
    "NT handle",
    /Win32HandleKHR$|SharedHandle/,
    "Call CloseHandle once the other side has it. An import does not release an NT handle.",
  ),
  heldRule(
    "LEAK-descriptor",
    "descriptor",
    /FdKHR$/,
    "Close it once it has been sent. Only a successful import in this process closes it for you.",
  ),
  defineRule({
    id: "LEAK-semaphore",
    severity: "warning",
    summary: "A device's semaphores have to be destroyed before it is.",
    fix: "Destroy each semaphore before vkDestroyDevice.",
    on: { vkDestroyDevice: (_args, context) => reportAlive("semaphore", context.model.device?.semaphores, context) },
  }),
  defineRule({
    id: "LEAK-fence",
    severity: "warning",
    summary: "A device's fences have to be destroyed before it is.",
    fix: "Destroy each fence before vkDestroyDevice.",
    on: { vkDestroyDevice: (_args, context) => reportAlive("fence", context.model.device?.fences, context) },
  }),
];
