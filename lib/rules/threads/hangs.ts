/** One rule for each root that a stuck wait can have. A root that may lie outside our sight is only a warning. */

import type { Need, Root, Stall } from "../../analysis/stall.ts";
import { counterNeedOf, turnOf } from "../../analysis/stall-groups.ts";
import type { Evidence } from "../../core/call.ts";
import { describeGoal } from "../../core/host-wait.ts";
import type { Process } from "../../core/process.ts";
import { FENCE_TYPE, sideOf } from "../../d3d12/objects.ts";
import { type Details, defineRule, type Events, type Rule, type RuleDefinition } from "../../judge/rule.ts";
import { plural } from "../../report/describe.ts";
import { Fence } from "../../vulkan/state/resources.ts";

const APIS: Record<string, string> = {
  [FENCE_TYPE]: "Direct3D 12",
  VkSemaphore: "Vulkan",
  interlock_sync: "another API",
};

type Diagnosis = readonly [cause: string, details?: Details];

function hangRule<Kind extends Root["kind"]>(
  kind: Kind,
  rule: Omit<RuleDefinition, "on">,
  diagnose: (root: Extract<Root, { kind: Kind }>, stall: Events["stall"]) => Diagnosis | false,
): Rule {
  return defineRule({
    ...rule,
    on: {
      stall(stall, { report }) {
        const diagnosis = stall.root.kind === kind && diagnose(stall.root as Extract<Root, { kind: Kind }>, stall);
        if (!diagnosis) return;
        const [cause, details] = diagnosis;
        const { goal, chain, objects, seconds } = stall;
        const message = `The wait for ${describeGoal(goal)} has been stuck for ${seconds} s. ${cause}`;
        report(goal.kind === "payload" ? goal.field : "", message, {
          ...details,
          objects,
          related: [...chain, details?.related].flat(),
        });
      },
    },
  });
}

function describeNeed({ object, payload, value }: Need): string {
  return payload.counts ? `${object} with ${value}` : String(object);
}

function progressOf({ payload, reachable }: Need): string {
  return payload.counts ? ` Its counter goes no further than ${reachable}.` : "";
}

function sharersOf({ payload }: Need, others: readonly Process[]): string {
  if (others.length === 0) return payload.shared ? " It has been exported, so a party out of our sight might yet." : "";
  const pids = others.map(({ pid }) => pid).join(" and ");
  return others.length === 1
    ? ` Process ${pids} holds it too, and is idle.`
    : ` Processes ${pids} hold it too, and are idle.`;
}

/** Where Direct3D 12 is in sight: how far each side has gone, and the calls that show it. */
function promisesOf({ payload }: Need): { text: string; related: (Evidence | undefined)[] } | undefined {
  const { history } = payload;
  if (history === undefined) return undefined;
  const types = new Set([FENCE_TYPE, ...(payload.shared ? ["VkSemaphore"] : []), ...history.highest.keys()]);
  const sides = [...types].map((type) => `${history.highest.get(type)?.value ?? "none"} from ${APIS[type] ?? type}`);
  const signals = [...history.highest.values()].sort((a, b) => a.call.number - b.call.number);
  const related = signals.map(({ call, object, value }) => call.that(`signalled ${object} with ${value}`));
  return { text: ` The highest signal is ${sides.join(", and ")}.`, related: [...related, sideOf(payload)?.released] };
}

/** The call that brought a counter to its last value, which is where a value that is off by one shows. */
function lastSignalOf({ object, payload, value }: Need): Evidence {
  const pending = payload.counts ? payload.signals.below(value) : undefined;
  if (pending !== undefined && pending.value > payload.value) return pending.evidence;
  return payload.valueSetBy === payload.creation
    ? object.created
    : payload.valueSetBy.that(`brought ${object} to ${payload.value}`);
}

/** For a counter that several threads wait for: who waits for what, and whose turn it seems to be. */
function describeTurns(need: Need, stalls: readonly Stall[]): string {
  const waits = stalls.map((stall) => `thread ${stall.wait.call.thread.id} for ${counterNeedOf(stall)?.value}`);
  const list = ` ${stalls.length} threads wait for it: ${waits.join(", ")}.`;
  const turn = turnOf(need);
  if (turn === undefined) return list;
  const stuck = stalls.find(({ wait }) => wait.call.thread === turn.next);
  const now = stuck ? `, but is itself waiting for ${counterNeedOf(stuck)?.value}` : "";
  return `${list} Thread ${turn.last.id} signalled last. Thread ${turn.next.id} used to signal next${now}.`;
}

export const hangRules: Rule[] = [
  hangRule(
    "unsignalled",
    {
      id: "HANG-fence-not-submitted",
      summary: "A thread waits for a fence that was reset, or created unsignalled, and never submitted.",
      fix: "Reset the fence only once the submit is certain, after any early return. Create the fence of the first frame signalled.",
    },
    ({ need: { object, payload } }) => {
      if (!(object instanceof Fence)) return false;
      const { clearedBy } = payload;
      const related = clearedBy?.that(`reset ${object}`) ?? object.created;
      const cause = `${object} was ${clearedBy ? "reset" : "created unsignalled"}, and has not been submitted since.`;
      const fix = clearedBy
        ? "Reset the fence only once the submit is certain, after any early return."
        : "Create the fence with VK_FENCE_CREATE_SIGNALED_BIT if it is waited for before its first submit, as that of a first frame is.";
      return [cause, { related, fix, severity: payload.shared ? "warning" : "error" }];
    },
  ),
  hangRule(
    "unsignalled",
    {
      id: "HANG-never-signalled",
      summary: "A thread waits for a semaphore value that nobody has promised.",
      fix: "Look for a value that is off by one, or a path that skips the signal.",
    },
    ({ need, others }, stall) => {
      if (need.object instanceof Fence) return false;
      const cause = `Nothing has been submitted that signals ${describeNeed(need)}.`;
      const promises = promisesOf(need);
      const last = promises?.related.some(Boolean) ? promises.related : [lastSignalOf(need)];
      const message = cause + (promises?.text ?? "") + sharersOf(need, others) + progressOf(need);
      const severity = need.payload.shared ? "warning" : "error";
      if (stall.peers.length === 0) return [message, { related: last, severity }];
      const waits = stall.peers.map(({ wait, goal }) => wait.call.that(`is waiting for ${describeGoal(goal)}`));
      const fix =
        "Start at the lowest wait: the others only follow from it. Look for the step that should have signalled its value, and was skipped or waits for too high a value.";
      return [message + describeTurns(need, [stall, ...stall.peers]), { related: [...waits, ...last], severity, fix }];
    },
  ),
  hangRule(
    "cycle",
    {
      id: "HANG-cycle",
      summary: "Queues, threads or processes wait for each other.",
      fix: "Follow the related calls around the cycle, and have one party signal before it waits.",
    },
    (_root, { processes }) => {
      const across = processes.length > 1 ? ` across processes ${processes.map(({ pid }) => pid).join(" and ")}` : "";
      return [`The waits form a cycle${across}: each needs a signal that comes only after the next wait has ended.`];
    },
  ),
  hangRule(
    "behindItself",
    {
      id: "HANG-signal-behind-wait",
      summary: "A queue waits for a signal that was submitted later to the same queue.",
      fix: "Submit the signal first, or on another queue, or give it from the host. Two VkQueue variables may be one queue.",
    },
    ({ need, signal }) => [
      `The signal of ${describeNeed(need)} is queued behind the wait for it, on ${signal.batch.lane.owner}.`,
    ],
  ),
  hangRule(
    "exited",
    {
      id: "HANG-signaller-exited",
      summary: "A thread waits for a signal from a process that has ended.",
      fix: "Have the other process signal its last value before it exits, and wait with a timeout while watching that process.",
    },
    ({ need, signaller }) => {
      const related = signaller.lastCall?.that("was the last call of that process");
      const end = signaller.state === "exited" ? "has exited" : "was killed or has crashed";
      const cause = `Process ${signaller.pid} ${end}, and we saw no signal of ${describeNeed(need)} from it.`;
      return [`${cause} No other process holds that payload.`, { related }];
    },
  ),
  hangRule(
    "outside",
    {
      id: "HANG-outside",
      severity: "warning",
      summary:
        "A thread waits for a signal that has to come from outside Vulkan, or from a process that is not checked.",
      fix: "Look at the other side: did it signal this value, and flush its queue? To see that side too, check its process with the same checker, add --d3d12, or use vk_interlock.h.",
    },
    ({ need }) => [
      `The root is outside our sight: ${describeNeed(need)} has to be signalled by another party, such as Direct3D 12, CUDA or a process that is not checked.`,
    ],
  ),
  hangRule(
    "mutex",
    {
      id: "HANG-keyed-mutex",
      severity: "warning",
      summary: "A submission waits for a keyed mutex that is not released with its key.",
      fix: "Acquire with the key that the other side releases with, and release after every acquire.",
    },
    ({ lock, before }) => {
      const last =
        before &&
        (before.kind === "unlock"
          ? `it was last released with key ${before.value}`
          : `it was acquired with key ${before.value}, and not released`);
      const cause = `Nothing that we saw releases the keyed mutex of ${lock.object} with key ${lock.value}${last ? `: ${last}` : ""}. What Direct3D does with it is outside our sight.`;
      return [cause];
    },
  ),
  hangRule(
    "changed",
    {
      id: "HANG-arguments-changed",
      summary: "The arrays that a wait points to must stay as they are until it returns.",
      fix: "Wait on a local copy of the values and handles. A driver may read them at any time during the call.",
    },
    ({ now }) => [
      `It would have ended, but its arguments changed during the call, and now ask for ${describeGoal(now.goal)}. Nothing that has been submitted gives that.`,
      { severity: now.root.kind === "outside" ? "warning" : "error" },
    ],
  ),
  hangRule(
    "tooLong",
    {
      id: "HANG-too-long",
      summary: "No wait may last as long as --max-wait, if that is given.",
      fix: "Look for an endless loop in a shader, or a vkCmdWaitEvents that nothing ends. If the work is only slow, raise --max-wait.",
    },
    () => ["That is as long as --max-wait allows."],
  ),
  hangRule(
    "images",
    {
      id: "HANG-no-image",
      severity: "warning",
      summary: "A thread waits for a swapchain image while it holds those that it could get.",
      fix: "Present each image before acquiring more, or create the swapchain with more images.",
    },
    ({ held }) => [`The program holds ${plural(held, "image")} of it, and the swapchain has no other to give.`],
  ),
];
