/** The model against the reference, step by step. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { Dice } from "../../support/reference/dice.ts";
import { faultyProgram } from "../../support/reference/generator.ts";
import { Proposals } from "../../support/reference/proposals.ts";
import { Reference } from "../../support/reference/reference.ts";
import { faults, listing, names } from "../../support/reference/steps.ts";
import { VK } from "../../support/vulkan/constants.ts";
import { Engine, parameters, programs, seeds } from "./engine.ts";

/** Where the engine's marks and values are not the reference's. */
function differences(engine: Engine, reference: Reference): string[] {
  const { ran, values } = reference.play();
  const found: string[] = [];
  const compare = (what: string, actual: unknown, expected: unknown) => {
    if (actual !== expected) found.push(`${what} is ${actual}, but should be ${expected}`);
  };
  compare("the number of batches", engine.batches.length, reference.submitted.length);
  let exact = true;
  for (const [i, work] of reference.submitted.entries()) {
    const { resolved, exposed, finished, mayHaveBeenSeen } = engine.batches[i];
    const seen = !reference.pending.includes(work);
    const inDoubt = reference.awaitedInAny.has(work);
    compare(`batch ${i} resolved`, resolved, seen || ran.has(work));
    // What a wait for any proves, the model may merely hold possible.
    compare(`batch ${i} finished`, finished || (seen && inDoubt && mayHaveBeenSeen), seen);
    if (!finished && !inDoubt) compare(`batch ${i} exposed`, exposed, false);
    exact &&= finished === seen;
  }
  for (const timeline of reference.objects.filter(({ type }) => type === "timeline")) {
    const { value, promised } = engine.payloadOf(timeline);
    if (exact) compare(`the value of ${timeline.name}`, BigInt(value), reference.values.get(timeline));
    compare(`the promised value of ${timeline.name}`, BigInt(promised), values.get(timeline));
  }
  return found;
}

test("a valid program has no finding, and the marks and values of the reference", () => {
  const property = fc.property(programs, ({ steps }) => {
    const [engine, reference] = [new Engine(), new Reference()];
    for (const [i, step] of steps.entries()) {
      engine.take(step);
      reference.take(step);
      expect(differences(engine, reference), `after step ${i}`).toEqual([]);
    }
    expect(engine.problems()).toEqual([]);
  });
  fc.assert(property, parameters);
});

test("a call that fails or is skipped changes nothing, be it valid or not", () => {
  const property = fc.property(programs, seeds, ({ steps }, seed) => {
    const [engine, reference, dice] = [new Engine(), new Reference(), new Dice(seed)];
    const proposals = new Proposals(dice);
    proposals.carelessness = 20;
    for (const [i, step] of steps.entries()) {
      const before = engine.problems().length;
      engine.take(step);
      reference.take(step);
      expect(engine.problems().slice(before), `step ${i}`).toEqual([]);
      const hasAllTypes = new Set(reference.objects.map(({ type }) => type)).size === 4;
      if (!hasAllTypes) continue;
      const failed = proposals.next(reference);
      engine.take(failed, dice.pick([VK.ERROR_OUT_OF_HOST_MEMORY, VK.ERROR_VALIDATION_FAILED]));
      expect(differences(engine, reference), `after step ${i} and the failed ${listing([failed])}`).toEqual([]);
    }
  });
  fc.assert(property, parameters);
});

test.each(faults)("%s: a skipped fault has no sequel", (kind) => {
  let caught = 0;
  const property = fc.property(seeds, fc.nat(20), (seed, length) => {
    const { steps, fault } = faultyProgram(seed, length, kind);
    const engine = new Engine();
    for (const step of steps.slice(0, fault.index)) engine.take(step);
    engine.take(steps[fault.index], VK.ERROR_VALIDATION_FAILED);
    const findings = engine.synthetic.findings();
    if (findings.some(({ id }) => names(id, kind))) caught++;
    for (const step of steps.slice(fault.index + 1)) engine.take(step);
    expect(engine.problems().slice(findings.length), listing(steps)).toEqual([]);
  });
  fc.assert(property, { ...parameters, numRuns: parameters.numRuns / 10 });
  expect(caught).toBeGreaterThan(0);
});
