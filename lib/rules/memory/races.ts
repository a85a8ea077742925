/** Accesses to shared memory that nothing orders. How sure a finding is depends on what could have happened out of our sight. */

import { type MissingWait, missingWaitOf } from "../../analysis/missing-wait.ts";
import type { Race } from "../../analysis/races.ts";
import type { Use } from "../../analysis/use-list.ts";
import type { Evidence } from "../../core/call.ts";
import type { Batch, Operation } from "../../core/work.ts";
import { describeAccess, describeActor, evidenceOf, objectsOf, sharingOf } from "../../judge/access-phrases.ts";
import { defineRule, type Rule, type RuleContext } from "../../judge/rule.ts";

const WAIT =
  "Signal a semaphore after the one access, and have the other side wait for that very signal. With a timeline, wait for this frame's value, not the previous frame's.";

const HEDGE =
  "This is only a warning because a party out of sight could have ordered them, though there is no sign of one.";

/** The waiter has a handle of its own for a payload that another process signals, so that process is named. */
function describeSignal({ object, payload, value, batch }: Operation, waiter: Batch): string {
  const { process } = batch.call;
  const holder = process === waiter.call.process ? String(object) : `${object} of process ${process.pid}`;
  return payload?.counts ? `${holder} to reach ${value}` : holder;
}

function adviceOn(missing: MissingWait | undefined): [sentence: string, evidence: Evidence[]] {
  if (missing === undefined) return ["No signal follows the other access, so there is nothing to wait for.", []];
  const { signal, tooLow, waiter } = missing;
  if (tooLow === undefined) return [`A wait for ${describeSignal(signal, waiter)} is missing.`, [signal.evidence]];
  const sentence = signal.payload?.counts
    ? `The wait for ${describeSignal(tooLow, waiter)} is too low: it would have to be for ${signal.value}.`
    : `The wait for ${tooLow.object} takes an earlier signal than the one that follows the access.`;
  return [sentence, [tooLow.evidence, signal.evidence]];
}

function describeRace(own: Use, other: Use): string {
  return `${describeActor(own, other)} ${describeAccess(own.access)}, and ${describeActor(other, own)} ${describeAccess(other.access)}.`;
}

function usesOf(own: Use, other: Use): Evidence[] {
  return [...evidenceOf(own), ...evidenceOf(other), ...sharingOf(other, own)];
}

/** It blames the side whose wait is too low, or else the one that came second. */
function reportRace(race: Race, { report }: RuleContext): void {
  const { earlier, later, certain, hiddenOrder } = race;
  if (hiddenOrder.kind === "possible") return;
  const missing = missingWaitOf(earlier.batch, later.batch);
  const [advice, evidence] = adviceOn(missing);
  const [own, other] = missing?.waiter === earlier.batch ? [earlier, later] : [later, earlier];
  const order =
    hiddenOrder.kind === "disproved"
      ? "It is the same memory, nothing orders the two, and the first had not finished when the second was submitted."
      : "It is the same memory, and nothing orders the two.";
  const doubt = certain ? "" : " They may touch different parts of it.";
  const hedge = hiddenOrder.kind === "unlikely" ? ` ${HEDGE}` : "";
  report("", `${describeRace(own, other)} ${order}${doubt} ${advice}${hedge}`, {
    at: own.batch.call,
    severity: certain && hiddenOrder.kind !== "unlikely" ? "error" : "warning",
    objects: objectsOf(own, other),
    related: [...usesOf(own, other), ...evidence, hiddenOrder.kind === "disproved" ? hiddenOrder.proof : undefined],
  });
}

function bothWrite({ earlier, later }: Race): boolean {
  return earlier.access.kind === "write" && later.access.kind === "write";
}

export const raceRules: Rule[] = [
  defineRule({
    id: "RACE-read-write",
    summary: "A read of shared memory must be ordered with each write to the same part of it from another queue.",
    fix: WAIT,
    on: {
      race(race, context) {
        if (!bothWrite(race)) reportRace(race, context);
      },
    },
  }),
  defineRule({
    id: "RACE-write-write",
    summary: "Two queues that write the same part of shared memory must be ordered. A change of layout is a write.",
    fix: WAIT,
    on: {
      race(race, context) {
        if (bothWrite(race)) reportRace(race, context);
      },
    },
  }),
  defineRule({
    id: "RACE-outside",
    severity: "info",
    summary:
      "Two accesses to shared memory have no order that we can see, but a party out of our sight could give them one.",
    fix: "Bring that party into sight: check its process with the same checker, or describe its work through vk_interlock.h.",
    on: {
      race(race, { report }) {
        const { earlier, later, hiddenOrder } = race;
        if (hiddenOrder.kind !== "possible") return;
        const message = `${describeRace(later, earlier)} It is the same memory. Nothing that we saw orders the two, but something out of our sight may.`;
        report("", message, {
          at: later.batch.call,
          objects: objectsOf(later, earlier),
          related: [...usesOf(later, earlier), hiddenOrder.sign],
        });
      },
    },
  }),
];
