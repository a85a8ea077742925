import fc from "fast-check";
import { expect, test } from "vitest";
import { MAX_PENDING_BATCHES } from "../../../lib/core/progress.ts";
import { MAX_DIFFERENCE } from "../../support/vulkan/setup.ts";
import { Engine, parameters } from "./engine.ts";
import { submit, timeline } from "./write.ts";

const MAX_VALUE = 2n ** 64n - 1n;

const values = fc.oneof(
  fc.bigInt(0n, MAX_VALUE),
  fc.tuple(fc.constantFrom(31n, 32n, 53n, 63n, 64n), fc.bigInt(-3n, 3n)).map(([bits, off]) => 2n ** bits + off),
);
const differences = fc.tuple(fc.constantFrom(0n, MAX_DIFFERENCE), fc.bigInt(-2n, 2n)).map(([near, off]) => near + off);

test("values are exact to 64 bits", () => {
  const property = fc.property(values, differences, fc.boolean(), (initial, difference, fromHost) => {
    const value = initial + difference;
    fc.pre(initial <= MAX_VALUE && value >= 0n && value <= MAX_VALUE);
    const engine = new Engine();
    const object = timeline(initial);
    engine.take({ do: "create", object });
    engine.take(fromHost ? { do: "signal", object, value } : submit(0, { signals: [{ object, value }] }));
    const expected = [
      ...(difference <= 0n ? [`with ${value}, but its value is already ${initial}.`] : []),
      ...(difference > MAX_DIFFERENCE ? [`The value ${value} for`] : []),
    ];
    expect(engine.problems()).toEqual(expected.map((text) => expect.stringContaining(text)));
  });
  fc.assert(property, { ...parameters, numRuns: 3 * parameters.numRuns });
});

test("work that is never waited for stays bounded, and what was forgotten causes no finding", () => {
  const engine = new Engine();
  const object = timeline();
  const last = BigInt(MAX_PENDING_BATCHES + 1000);
  engine.take({ do: "create", object });
  for (let value = 1n; value <= last; value++) engine.take(submit(0, { signals: [{ object, value }] }));
  expect(engine.batches.filter(({ finished }) => !finished)).toHaveLength(MAX_PENDING_BATCHES);
  expect(engine.payloadOf(object).signals.all()).toHaveLength(MAX_PENDING_BATCHES);

  engine.take({ do: "waitValues", points: [{ object, value: 5n }], any: false });
  expect(engine.batches.filter(({ finished }) => !finished)).toHaveLength(MAX_PENDING_BATCHES);
  engine.take({ do: "waitValues", points: [{ object, value: last }], any: false });
  expect(engine.payloadOf(object).signals.all()).toEqual([]);
  engine.take({ do: "destroy", object });
  expect(engine.problems()).toEqual([]);
});
