/** Parts of a valid program go out of sight, as if Direct3D or CUDA did them. What they touch is shared. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { Dice } from "../../support/reference/dice.ts";
import { Reference } from "../../support/reference/reference.ts";
import { objectsOf, QUEUES, type Step } from "../../support/reference/steps.ts";
import { Engine, parameters, programs, seeds } from "./engine.ts";

test("an unseen party never causes an error, and all that it can have seen finish is exposed", () => {
  let exposed = 0;
  const property = fc.property(programs, seeds, ({ steps }, seed) => {
    const dice = new Dice(seed);
    // One number more than there are queues, for programs in which only the host acts out of sight.
    const hiddenQueue = dice.below(QUEUES + 1);
    const onHiddenQueue = (step: Step) => "queue" in step && step.queue === hiddenQueue;
    const touched = steps.filter((step) => onHiddenQueue(step) || (step.do === "create" && dice.chance(30)));
    const shared = new Set(touched.flatMap(objectsOf).filter(({ type }) => type !== "buffer"));
    const isHidden = (step: Step) =>
      onHiddenQueue(step) ||
      (["signal", "reset", "waitValues", "waitFences", "counter"].includes(step.do) &&
        objectsOf(step).every((object) => shared.has(object)) &&
        dice.chance(70));

    const [engine, reference] = [new Engine(), new Reference()];
    for (const [i, step] of steps.entries()) {
      reference.take(step);
      if (!isHidden(step)) engine.take(step);
      if (step.do === "create" && shared.has(step.object)) engine.export(step.object);
      const visible = reference.submitted.filter(({ queue }) => queue !== hiddenQueue);
      const seen = engine.batches.filter((batch, k) => !batch.finished && !reference.pending.includes(visible[k]));
      expect(seen.filter((batch) => !batch.mayHaveBeenSeen).length, `after step ${i}`).toBe(0);
      exposed += seen.length;
    }
    // Only the warning that a shared semaphore may still be in use is fair.
    expect(engine.problems().filter((problem) => !/^warning \S+-05149/.test(problem))).toEqual([]);
  });
  fc.assert(property, { ...parameters, numRuns: 2 * parameters.numRuns });
  expect(exposed).toBeGreaterThan(parameters.numRuns);
});
