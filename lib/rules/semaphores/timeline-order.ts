/** A timeline only ever rises. */

import { clockOf } from "../../analysis/clocks.ts";
import { orderOf } from "../../analysis/order.ts";
import type { Call, Evidence } from "../../core/call.ts";
import { successor } from "../../core/values.ts";
import type { Operation, SyncOperation } from "../../core/work.ts";
import type { U64 } from "../../generated/types.ts";
import { valuePath } from "../../judge/field-paths.ts";
import { defineRule, perCommand, type Rule, type RuleContext } from "../../judge/rule.ts";
import type { CounterOperation } from "../../vulkan/effects/operation-events.ts";
import type { Semaphore } from "../../vulkan/state/resources.ts";

const RISE =
  "Take each new value from one counter that every signaller of this timeline shares, in whichever thread or process.";

/** The call that brought the counter to `floor`, if we saw it. */
function sourceOf(semaphore: Semaphore, floor: U64): Evidence | undefined {
  const { payload } = semaphore;
  const signal = payload.signals.atLeast(floor);
  if (signal?.value === floor) return signal.evidence;
  if (payload.value !== floor) return payload.sharing?.how;
  const verb = payload.valueSetBy === payload.creation ? "started the timeline at" : "brought the timeline to";
  return payload.valueSetBy.that(`${verb} ${floor}`);
}

function reportIfReached(
  field: () => string,
  semaphore: Semaphore,
  value: U64,
  floor: U64 | undefined,
  { report }: RuleContext,
): boolean {
  if (floor === undefined || value > floor) return false;
  const message = `${semaphore} is signalled with ${value}, but its value is already ${floor}.`;
  report(field(), message, { related: sourceOf(semaphore, floor), objects: semaphore });
  return true;
}

/** A wait of the same batch that the signal does not rise above. */
function ownWaitOf(signal: SyncOperation): Operation | undefined {
  for (let each = signal.batch.firstOperation; each?.kind === "wait"; each = each.next) {
    if (each.payload === signal.payload && each.hasValue && each.value >= signal.value) return each;
  }
  return undefined;
}

/** Nearly every signal is above all that came before, and needs no closer look. */
function isHighestYet({ payload: { state }, value }: CounterOperation): boolean {
  return value > state.highestInUse && value > state.value && value > state.counter;
}

/** A pending signal that makes `signal` a step back or a step in place, whatever the timing. */
function overtakerOf(signal: SyncOperation): Operation | undefined {
  const { signals } = signal.payload;
  const next = signals.atLeast(signal.value);
  if (next?.value === signal.value) return next;
  return [next, signals.highest()].find(
    (each) => each && each.value >= signal.value && orderOf(signal.batch, each.batch) === "after",
  );
}

/**
 * A lower signal of another queue that is held up by a wait for this same timeline, which only `signal` can end.
 * `signal` itself is free to run.
 */
function releasedBy(signal: SyncOperation): { lower: Operation; wait: Operation } | undefined {
  const { payload, batch, value, hasValue } = signal;
  const lower = payload.shared || !hasValue ? undefined : payload.signals.below(value);
  if (lower === undefined || lower.batch.resolved || lower.batch.lane === batch.lane) return undefined;
  const wait = clockOf(lower.batch).lacking;
  if (wait?.payload !== payload || wait.value <= payload.promised || wait.value > value) return undefined;
  return orderOf(batch) === "independent" ? { lower, wait } : undefined;
}

function checkRelease(signal: SyncOperation<Semaphore>, { report }: RuleContext): void {
  const released = releasedBy(signal);
  if (released === undefined) return;
  const { object, value } = signal;
  const { lower, wait } = released;
  const message = `${object} is signalled with ${value}. Only that can end the wait for ${wait.value}, and a signal with ${lower.value} follows that wait, so its value goes backward.`;
  report(valuePath(signal), message, {
    related: [wait.evidence, lower.evidence],
    objects: object,
    fix: `Signal ${wait.value} first, and have this batch wait for ${lower.value}.`,
  });
}

/** A pending signal of another queue that may run on either side of `signal`. */
function racerOf(signal: SyncOperation, call: Call): Operation | undefined {
  const { payload, batch, value } = signal;
  const lower = payload.signals.below(value);
  if (
    lower &&
    lower.batch.lane !== batch.lane &&
    !lower.batch.exposed &&
    orderOf(batch, lower.batch) === "independent"
  ) {
    return lower.value > (payload.floorAt(call) ?? 0) ? lower : undefined;
  }
  const higher = value > payload.highestInUse ? undefined : payload.signals.atLeast(value);
  if (higher === undefined || overtakerOf(signal) || value <= (payload.floorAt(call) ?? 0)) return undefined;
  return orderOf(higher.batch, batch) === "independent" ? higher : undefined;
}

function checkRise(signal: SyncOperation<Semaphore>, context: RuleContext): void {
  const { object, payload, value } = signal;
  const { call, report } = context;
  if (!signal.hasValue || object.type !== "timeline") return;
  const field = (): string => valuePath(signal);
  if (reportIfReached(field, object, value, payload.floorAt(call), context) || !payload.onlyRises) return;
  const wait = ownWaitOf(signal);
  const overtaker = wait ? undefined : overtakerOf(signal);
  if (overtaker) {
    const reason =
      overtaker.value === value
        ? "another signal with that value is pending"
        : `a signal with ${overtaker.value} runs before it`;
    report(field(), `${object} is signalled with ${value}, but ${reason}.`, {
      related: overtaker.evidence,
      objects: object,
    });
  } else if (wait && call.name !== "vkQueueSubmit2") {
    const message = `${object} is signalled with ${value} by a batch that first waits for it to reach ${wait.value}.`;
    report(field(), message, { objects: object });
  }
}

function checkRace(signal: SyncOperation<Semaphore>, { call, report }: RuleContext): void {
  const { payload, object, value } = signal;
  const racer = signal.hasValue && !payload.rewindable ? racerOf(signal, call) : undefined;
  if (racer === undefined || (payload.blocked !== undefined && releasedBy(signal))) return;
  const message = `${object} is signalled with ${value} here and with ${racer.value} on ${racer.batch.lane.owner}. Nothing orders the two, so its value can go backward.`;
  report(valuePath(signal), message, { related: racer.evidence, objects: object });
}

export const timelineOrderRules: Rule[] = [
  ...perCommand(
    {
      vkQueueSubmit: "VUID-VkSubmitInfo-pSignalSemaphores-03242",
      vkQueueSubmit2: "VUID-VkSubmitInfo2-semaphore-03882",
      vkQueueBindSparse: "VUID-VkBindSparseInfo-pSignalSemaphores-03249",
    },
    {
      summary: "A queue must signal a timeline with a value above the one that it has by then.",
      fix: RISE,
      on: {
        counterSignal(signal, context) {
          if (!isHighestYet(signal)) checkRise(signal, context);
          if (signal.payload.blocked !== undefined) checkRelease(signal, context);
        },
      },
    },
  ),
  defineRule({
    id: "VUID-VkSubmitInfo2-semaphore-03881",
    summary: "A batch that waits on a timeline and signals it must signal a higher value than it waits for.",
    fix: "Wait for the value of the previous turn, and signal the next one.",
    during: ["vkQueueSubmit2"],
    on: {
      counterSignal(signal, { report }) {
        const wait = signal.hasValue ? ownWaitOf(signal) : undefined;
        if (wait === undefined) return;
        const { object, value } = signal;
        report(valuePath(signal), `The batch waits for ${object} to reach ${wait.value}, and then signals ${value}.`, {
          objects: object,
        });
      },
    },
  }),
  defineRule({
    id: "INTERLOCK-timeline-order",
    severity: "warning",
    summary:
      "When two queues, or a queue and the host, signal one timeline, the higher signal should wait for the lower.",
    fix: "Have the batch with the higher value wait for the lower value, or give each queue a timeline of its own.",
    on: {
      counterSignal(signal, context) {
        const last = signal.payload.state.signals.highest();
        if (last !== undefined && (last.batch.lane !== signal.batch.lane || last.value >= signal.value))
          checkRace(signal, context);
      },
      VkSemaphoreSignalInfo({ semaphore: handle, value }, { model, call, report }) {
        const semaphore = model.semaphore(handle);
        if (semaphore?.type !== "timeline" || semaphore.payload.rewindable) return;
        const racer = semaphore.payload.signals.lowest();
        if (racer === undefined || racer.value <= value || value <= (semaphore.payload.floorAt(call) ?? 0)) return;
        if (!racer.batch.resolved || orderOf(racer.batch) !== "independent") return;
        const message = `${semaphore} is signalled with ${value} here and with ${racer.value} on ${racer.batch.lane.owner}. Nothing holds that queue back, so its value can go backward.`;
        report("value", message, { related: racer.evidence, objects: semaphore });
      },
    },
  }),
  defineRule({
    id: "VUID-VkSemaphoreSignalInfo-value-03258",
    summary: "The host must signal a timeline with a value above its current one.",
    fix: `${RISE} Unlike a D3D12 fence, a Vulkan timeline cannot be rewound.`,
    on: {
      VkSemaphoreSignalInfo(info, context) {
        const semaphore = context.model.semaphore(info.semaphore);
        if (semaphore?.type !== "timeline") return;
        reportIfReached(() => "value", semaphore, info.value, semaphore.payload.floorAt(context.call), context);
      },
    },
  }),
  defineRule({
    id: "VUID-VkSemaphoreSignalInfo-value-03259",
    summary: "The host must signal a timeline with a value below those of its pending signals.",
    fix: "Wait for the pending value first, or signal a lower one.",
    on: {
      VkSemaphoreSignalInfo(info, { model, call, report }) {
        const semaphore = model.semaphore(info.semaphore);
        if (semaphore?.type !== "timeline" || semaphore.payload.rewindable) return;
        const { payload } = semaphore;
        const floor = payload.floorAt(call) ?? 0;
        const pending = payload.signals.atLeast(successor(floor));
        if (pending === undefined || pending.value > info.value) return;
        if (pending.batch.mayHaveBeenSeen && payload.counterCall !== call && pending.value !== info.value) return;
        const message = `${semaphore} is signalled with ${info.value}, while a signal with ${pending.value} is pending.`;
        report("value", message, { related: pending.evidence, objects: semaphore });
      },
    },
  }),
];
