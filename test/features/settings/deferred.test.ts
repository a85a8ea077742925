/** `--mode deferred`, through the real loader and layer. */

import { beforeAll, expect, test } from "vitest";
import { run, runAll } from "../../support/index.ts";
import {
  BACKWARD,
  HARMLESS,
  logged,
  SKIPPED,
  SUBMITTED_BACKWARD,
  signalBackward,
  submitBackward,
  whileRunning,
} from "./programs.ts";

const DEFERRED = { ...HARMLESS, mode: "deferred" } as const;

/** Destroying a callback waits for the checker, and this one's instance has no messages of its own. */
function catchUp(p) {
  const other = p.instance();
  other.destroy(other.messenger({ name: "of another instance" }));
}

/** The names that were shown, in order. A listener from `marking` shows `heard`. */
const order = ({ shown }) => shown.map(({ name }) => name).join(" ");
const marking = (p, listener = {}) => ({ ...listener, inside: () => p.show("heard") });

const programs = {
  nextCall(p) {
    const d = p.device();
    d.instance.messenger(marking(p, { skip: true }));
    const timeline = d.timeline();
    signalBackward(p, d);
    catchUp(p);
    p.show("before");
    p.show("next", d.queue.submit({ signal: [[timeline, 1]] }));
  },
  repeated(p) {
    const d = p.device();
    d.instance.messenger({ skip: true });
    signalBackward(p, d);
    catchUp(p);
    signalBackward(p, d);
  },
  threads(p) {
    const d = p.device();
    const messenger = d.instance.messenger(marking(p));
    p.thread(() => submitBackward(p, d)).join();
    catchUp(p);
    d.timeline();
    p.show("main", p.threadId());
    d.instance.destroy(messenger);
    p.show("destroyed");
  },
  leftWithInstance(p) {
    const d = p.device();
    d.instance.call("vkCreateDebugUtilsMessengerEXT", { pCreateInfo: p.messengerInfo() });
    p.thread(() => signalBackward(p, d)).join();
  },
  many(p) {
    const d = p.device();
    const timeline = d.timeline(5, { name: "n".repeat(900) });
    d.instance.messenger();
    p.thread(() => d.queue.submit(...Array(40).fill({ signal: [[timeline, 4]] }))).join();
  },
};

const outcomes = {};
beforeAll(async () => {
  const all = await runAll(Object.values(programs), {
    ...DEFERRED,
    env: { VK_INTERLOCK_DUPLICATE_MESSAGE_LIMIT: "0" },
  });
  for (const [i, name] of Object.keys(programs).entries()) outcomes[name] = all[i];
});

test("the faulty call goes on, and the callback runs in the thread's next call on that instance, which it cannot skip", () => {
  const { messages, values, findings } = outcomes.nextCall;
  expect(order(outcomes.nextCall)).toBe("host before heard next");
  expect(values).toMatchObject({ host: 0n, next: 0n });
  expect(messages).toMatchObject([{ id: BACKWARD, objects: [{ name: "frame" }] }]);
  expect(logged(messages[0].text)).toEqual([BACKWARD]);
  expect(messages[0].text).toMatch(
    new RegExp(`Late: .*earlier call #${findings[0].call}, vkSignalSemaphore\\(\\) on thread`),
  );
});

test("a site that has had a finding blocks, so its repeat is heard at once and can be skipped", () => {
  const { messages, shown } = outcomes.repeated;
  expect(shown.map(({ value }) => value)).toEqual([0n, SKIPPED]);
  expect(messages.map(({ text }) => text.includes("Late:"))).toEqual([true, false]);
});

test("the message of a thread that makes no more calls comes when its callback is destroyed", () => {
  const { messages, values } = outcomes.threads;
  expect(order(outcomes.threads)).toBe("queue main heard destroyed");
  expect(messages).toMatchObject([{ id: SUBMITTED_BACKWARD, thread: Number(values.main) }]);
});

test("or when its instance is", () => {
  expect(outcomes.leftWithInstance.messages).toMatchObject([{ id: BACKWARD }]);
});

test("more messages than one verdict holds all arrive", () => {
  const { messages } = outcomes.many;
  expect(messages).toHaveLength(40);
  expect(messages.map(({ text }) => text).join("").length).toBeGreaterThan(2 * 32768);
});

test.concurrent.each(["exit", "kill"])(
  "what is undelivered at %s() goes to the log, under the layer's own checker",
  async (end) => {
    const { stderr, messages } = await run(
      (p) => {
        const d = p.device();
        d.instance.messenger();
        signalBackward(p, d);
        p[end]();
      },
      { ...DEFERRED, checker: "own" },
    );
    expect([messages, logged(stderr)]).toEqual([[], [BACKWARD]]);
  },
);

test.concurrent("with no callback a finding is logged, and `fail` acts from its repeat on", async () => {
  const { stderr, shown } = await run(
    (p) => {
      const d = p.device();
      signalBackward(p, d);
      catchUp(p);
      signalBackward(p, d);
    },
    { ...HARMLESS, env: { VK_INTERLOCK_MODE: "deferred", VK_INTERLOCK_DEBUG_ACTION: "log,fail" } },
  );
  expect(logged(whileRunning(stderr))).toEqual([BACKWARD]);
  expect(shown.map(({ value }) => value)).toEqual([0n, SKIPPED]);
});

const SLOW_RULE = `export default { id: "HOUSE-slow", summary: "Slow.", fix: "None.", on: {
  vkSignalSemaphore() { Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1100); } } };`;

test.concurrent.each([
  ["auto", true],
  ["block", false],
])("when %s mode has cost a second, the summary names deferred mode: %s", async (mode, named) => {
  const { stderr, report } = await run(
    (p) => {
      const d = p.device();
      d.instance.messenger();
      d.signal(d.timeline(), 1);
    },
    { ...HARMLESS, mode, args: ["--rules", "slow.js"], files: { "slow.js": SLOW_RULE } },
  );
  expect(/slow: Process \d+ has a debug callback.*--mode deferred/.test(stderr)).toBe(named);
  expect(report.processes[0].waited?.seconds > 1).toBe(named);
});
