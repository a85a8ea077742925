/** Calls of different threads overlap: each takes effect at some moment between its beginning and its return. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { Dice } from "../../support/reference/dice.ts";
import { objectsOf, type Step } from "../../support/reference/steps.ts";
import { Engine, parameters, programs, seeds } from "./engine.ts";

/** A call, and the indices of the steps before which it begins and returns. */
interface Span {
  step: Step;
  begin: number;
  end: number;
}

/** Whether the application has to keep these two calls apart. */
function excludes(step: Step, other: Step): boolean {
  const shared = objectsOf(step).filter((object) => objectsOf(other).includes(object));
  if (other.do === "create" || other.do === "destroy") return shared.length > 0;
  if (step.do !== "submit" && step.do !== "queueIdle" && step.do !== "deviceIdle") return false;
  const usesQueues = other.do === "deviceIdle" || "queue" in other;
  if (usesQueues && (!("queue" in step && "queue" in other) || step.queue === other.queue)) return true;
  return (other.do === "submit" || other.do === "reset") && shared.some(({ type }) => type !== "timeline");
}

/** How many steps a call can overlap, going one way from `index`. */
function room(steps: Step[], index: number, direction: 1 | -1): number {
  let count = 0;
  while (steps[index + direction * (count + 1)] && !excludes(steps[index], steps[index + direction * (count + 1)]))
    count++;
  return count;
}

/**
 * Submits and host signals return late, when other threads have seen their effects. Waits begin early, before what ends
 * them was submitted. Other threads make the same waits, and come back at any time.
 */
function spansOf(steps: Step[], dice: Dice): Span[] {
  return steps.flatMap((step, i): Span[] => {
    const stretch = (direction: 1 | -1) => i + direction * dice.below(Math.min(room(steps, i, direction), 12) + 1);
    if (step.do === "submit" || step.do === "signal") return [{ step, begin: i, end: stretch(1) }];
    // A wait for a fence that begins before its reset would end at once.
    const reset = steps.findLastIndex(
      (each, k) => k < i && each.do === "reset" && objectsOf(step).includes(each.object),
    );
    const own = { step, begin: i, end: i };
    if (step.do !== "waitValues" && step.do !== "waitFences" && step.do !== "counter") return [own];
    return [
      { ...own, begin: Math.max(stretch(-1), reset + 1) },
      { step, begin: stretch(-1), end: stretch(1) },
    ];
  });
}

test("a valid program has no finding, however the calls of its threads overlap", () => {
  let overlaps = 0;
  const property = fc.property(programs, seeds, ({ steps }, seed) => {
    const engine = new Engine();
    const spans = spansOf(steps, new Dice(seed));
    const open = new Map<Span, () => void>();
    for (const [i, step] of steps.entries()) {
      if (step.do === "create") engine.take(step);
      for (const [thread, span] of spans.entries()) {
        if (span.begin === i && span.step.do !== "create") open.set(span, engine.begin(span.step, 2 + thread));
      }
      if (open.size > 2) overlaps++;
      for (const [span, end] of open) if (span.end === i && open.delete(span)) end();
    }
    expect(engine.problems()).toEqual([]);
  });
  fc.assert(property, parameters);
  expect(overlaps).toBeGreaterThan(parameters.numRuns);
});
