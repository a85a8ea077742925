/** The model's fast containers behave as the plain ones that they stand for. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { HandleMap } from "../../../lib/core/handle-map.ts";
import { PendingSignals } from "../../../lib/core/pending-signals.ts";
import { VK } from "../../support/vulkan/constants.ts";
import { Engine, parameters } from "./engine.ts";
import { timeline } from "./write.ts";

const often = { ...parameters, numRuns: 5 * parameters.numRuns };

test("a HandleMap is a Map, even for handles that share their low half", () => {
  const handles = fc.constantFrom(0, 8, 2 ** 32, 2 ** 32 + 8, 2 ** 40 + 8, 2 ** 31 + 8, 2n ** 60n, 2n ** 60n + 8n);
  const actions = fc.constantFrom("set", "set", "get", "get", "get", "delete", "clear");
  const property = fc.property(fc.array(fc.tuple(actions, handles), { minLength: 40 }), (steps) => {
    const [fast, plain] = [new HandleMap(), new Map()];
    for (const [action, handle] of steps) {
      const object = { handle };
      if (action === "get") expect(fast.get(handle)).toBe(plain.get(handle));
      else for (const map of [fast, plain]) map[action](handle, object);
    }
    expect([fast.size, ...fast.values()]).toEqual([plain.size, ...plain.values()]);
  });
  fc.assert(property, often);
});

test("PendingSignals is a sorted list of the signals that have not finished", () => {
  const actions = fc.constantFrom("add", "add", "add", "finish", "take", "lowest", "highest", "around");
  const steps = fc.array(fc.tuple(actions, fc.nat(12)), { minLength: 40 });
  // With a long start, the list also gets to move its elements to the front.
  const property = fc.property(fc.constantFrom(0, 260), steps, (start, steps) => {
    const fast = new PendingSignals();
    let plain = [];
    const add = (value) => {
      const signal = { value, batch: { finished: false, value } };
      fast.add(signal);
      plain = [...plain, signal].sort((a, b) => a.value - b.value);
    };
    for (let value = -start; value < 0; value++) add(value);
    for (const [action, value] of steps) {
      const [lower, others] = [plain.filter((each) => each.value < value), plain.filter((each) => each.value >= value)];
      if (action === "add") add(value);
      else if (action === "finish") for (const { batch } of plain.splice(value, 1)) batch.finished = true;
      else if (action === "lowest") expect(fast.lowest()?.value).toBe(plain[0]?.value);
      else if (action === "highest") expect(fast.highest()?.value).toBe(plain.at(-1)?.value);
      else if (action === "around") expect([fast.below(value), fast.atLeast(value)]).toEqual([lower.at(-1), others[0]]);
      else {
        const batches = [];
        fast.takeBelow(value, batches);
        expect(batches.filter(({ finished }) => !finished)).toEqual(lower.map(({ batch }) => batch));
        plain = others;
      }
    }
    expect(fast.all()).toEqual(plain);
  });
  fc.assert(property, often);
});

test("a timeline names the call that set its value, which is never one that failed", () => {
  const engine = new Engine();
  const object = timeline(1n);
  engine.take({ do: "create", object });
  const payload = engine.payloadOf(object);
  const signal = (value, failure?) => engine.take({ do: "signal", object, value }, failure);

  signal(2n, VK.ERROR_OUT_OF_HOST_MEMORY);
  expect(payload.valueSetBy).toBe(payload.creation);
  signal(2n);
  signal(3n, VK.ERROR_OUT_OF_HOST_MEMORY);
  const { name, number, thread, device } = payload.valueSetBy;
  expect([payload.value, name, number]).toEqual([2, "vkSignalSemaphore", payload.creation.number + 2]);
  expect(thread).toBe(payload.creation.thread);
  expect(device).toBe(payload.creation.device);
});
