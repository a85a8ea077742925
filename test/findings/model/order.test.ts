/** The vector clocks against a plain search through the pending work. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { orderOf } from "../../../lib/analysis/order.ts";
import { providerOf } from "../../../lib/core/progress.ts";
import type { Batch } from "../../../lib/core/work.ts";
import { Dice } from "../../support/reference/dice.ts";
import { Proposals } from "../../support/reference/proposals.ts";
import { Reference } from "../../support/reference/reference.ts";
import { VK } from "../../support/vulkan/constants.ts";
import { Engine, parameters, programs, seeds } from "./engine.ts";
import { submit, timeline } from "./write.ts";

function searched(batch: Batch, other?: Batch) {
  const past = new Set([batch]);
  let order = "independent";
  for (const each of past) {
    if (each === undefined || each.finished) continue;
    if (each.lane === other?.lane && each.position >= other.position) return "after";
    past.add(each.previous);
    for (const wait of each.operations().filter(({ kind }) => kind === "wait")) {
      const { payload, value } = wait;
      const provider = providerOf(wait);
      if (payload.counts ? payload.value < value && provider?.value !== value : payload.shared) order = "unknown";
      else past.add(provider?.batch);
    }
  }
  return order;
}

/** Asks about a few pairs only, so that some clocks are old by the time that they are needed again. */
function compare({ batches }: Engine, dice: Dice) {
  const pending = batches.filter(({ finished }) => !finished);
  for (const batch of dice.some(pending, 3)) {
    for (const other of [undefined, ...dice.some(pending, 3)])
      expect(orderOf(batch, other)).toBe(searched(batch, other));
  }
}

test("clocks give the order that a search gives, through failed calls and exports", () => {
  const property = fc.property(programs, seeds, ({ steps }, seed) => {
    const [engine, reference, dice] = [new Engine(), new Reference(), new Dice(seed)];
    const proposals = new Proposals(dice);
    for (const step of steps) {
      engine.take(step);
      reference.take(step);
      compare(engine, dice);
      if (new Set(reference.objects.map(({ type }) => type)).size < 4) continue;
      if (dice.chance(20)) engine.take(proposals.next(reference), VK.ERROR_OUT_OF_HOST_MEMORY);
      if (dice.chance(5)) engine.export(dice.pick(reference.objects.filter(({ type }) => type !== "buffer")));
    }
  });
  fc.assert(property, parameters);
});

test("they do so too where waits come long before their signals, and in deadlocks", () => {
  const property = fc.property(seeds, (seed) => {
    const [engine, dice] = [new Engine(), new Dice(seed)];
    const timelines = [timeline(), timeline(), timeline()];
    const last = [0n, 0n, 0n];
    for (const object of timelines) engine.take({ do: "create", object });
    for (let i = 0; i < 30; i++) {
      const [own, theirs] = [dice.below(3), dice.below(3)];
      const waits = dice.chance(60) ? [{ object: timelines[theirs], value: last[theirs] + BigInt(dice.below(4)) }] : [];
      last[own] += dice.chance(90) ? 1n : 2n;
      engine.take(submit(own, { waits, signals: [{ object: timelines[own], value: last[own] }] }));
      compare(engine, dice);
    }
  });
  fc.assert(property, parameters);
});

test.each([
  ["a step back", 5n, 4n, ["error VUID-VkSubmitInfo-pSignalSemaphores-03242"]],
  ["a step forward", 4n, 5n, []],
])("%s is judged behind a chain of any length", (_name, first, second, expected) => {
  const engine = new Engine();
  const [object, relay] = [timeline(), timeline()];
  for (const each of [object, relay]) engine.take({ do: "create", object: each });
  engine.take(submit(0, { signals: [{ object, value: first }] }));
  engine.take(submit(0, { signals: [{ object: relay, value: 1n }] }));
  engine.take(submit(1, { waits: [{ object: relay, value: 1n }] }));
  for (let i = 0; i < 12_000; i++) engine.take(submit(1, {}));
  engine.take(submit(1, { signals: [{ object, value: second }] }));
  expect(engine.problems().map((problem) => problem.split(":")[0])).toEqual(expected);
});
