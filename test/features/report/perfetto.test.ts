import fc from "fast-check";
import { expect, test } from "vitest";
import { PerfettoWriter } from "../../../lib/report/perfetto.ts";
import { printable } from "../../../lib/report/printable.ts";
import { ACTIVE, HOSTILE } from "./samples.ts";
import { point, timeline } from "./timelines.ts";

/** Reads a trace as a viewer does, and fails on what a viewer would drop: overlaps, and backward or unbound flows. */
function trace(script, pace) {
  let text = "";
  const writer = new PerfettoWriter((chunk) => {
    text += chunk;
  });
  script(timeline(writer.event, pace));
  writer.finish();
  expect(text).not.toMatch(ACTIVE);
  const events = JSON.parse(text).traceEvents;
  const phase = (ph) => events.filter((event) => event.ph === ph);
  const ns = (microseconds) => Math.round(microseconds * 1000);
  const sameTrack = (a, b) => a.pid === b.pid && a.tid === b.tid;
  const slices = phase("X").map((slice) => ({ ...slice, start: ns(slice.ts), end: ns(slice.ts + slice.dur) }));
  const straddles = (a, b) => sameTrack(a, b) && a.start < b.start && b.start < a.end && a.end < b.end;
  expect(slices.filter((a) => a.dur <= 0 || slices.some((b) => straddles(a, b)))).toEqual([]);
  const bind = (end) => {
    const around = slices.find((slice) => sameTrack(slice, end) && slice.start < ns(end.ts) && ns(end.ts) < slice.end);
    return `${around.cat} ${around.args.call}`;
  };
  const flows = phase("s").map((start) => {
    const finish = phase("f").find(({ id }) => id === start.id);
    expect(finish.ts).toBeGreaterThan(start.ts);
    return `${bind(start)} > ${bind(finish)}`;
  });
  const names = phase("M").map(({ pid, args }) => `${pid} ${args.name}`);
  return { slices, flows, names, faults: phase("i") };
}

test("threads and queues are tracks of their processes, with flows from signal to wait", () => {
  const { names, flows, slices } = trace((run) => {
    run.submit({ queueLabel: "graphics", signals: [point(1, 5)] });
    run.submit({ pid: 200, queue: 2, waits: [point(1, 4)], signals: [point(2, 2n ** 63n)] });
    run.call("vkWaitSemaphores", { pid: 200, waits: [point(2, 2n ** 63n)] });
    run.call("vkWaitSemaphores", { pid: 200, waits: [point(2, 2n ** 63n + 1n)], result: "VK_TIMEOUT" });
  });
  expect(names).toEqual(["100 game", "200 compositor", "100 thread", "100 graphics", "200 thread", "200 queue 2"]);
  expect(flows).toEqual(["batch 1 > batch 2", "batch 2 > call 3"]);
  expect(slices.find(({ args }) => args.call === 4).args).toEqual({
    call: 4,
    result: "VK_TIMEOUT",
    waits: "T2 ≥ 9223372036854775809",
  });
});

test("a wait that comes before its signal is drawn as waiting, and holds up the batches behind it", () => {
  const { flows, slices } = trace((run) => {
    const wait = run.begin("vkWaitSemaphores", { thread: 7, waits: [point(2, 1)] });
    run.submit({ waits: [point(1, 1)] });
    run.submit({ signals: [point(2, 1)] });
    run.idle(1000);
    run.call("vkSignalSemaphore", { pid: 200, signals: [point(1, 1)] });
    run.end(wait);
  });
  expect(flows).toEqual(["call 4 > batch 2", "batch 3 > call 1"]);
  expect(slices.find(({ name }) => name === "waits for T1 ≥ 1").dur).toBeGreaterThan(1000);
});

test("a batch that something out of sight released still signals", () => {
  const { flows } = trace((run) => {
    const batch = run.submit({ waits: [point(1, 1)], signals: [point(2, 1)] });
    run.call("vkWaitSemaphores", { waits: [point(2, 1)] });
    run.finished(batch);
  });
  expect(flows).toEqual(["batch 1 > call 2"]);
});

test("a hang lasts to the end of the run, and its fault is marked on its thread", () => {
  const { slices, faults, flows } = trace((run) => {
    const first = run.submit({ waits: [point(1, 1)], signals: [point(2, 1)] });
    run.submit({ queue: 2, waits: [point(2, 1)], signals: [point(1, 1)] });
    const idle = run.begin("vkDeviceWaitIdle", { thread: 7 });
    run.idle(5e6);
    run.fault("HANG-cycle", idle, [first]);
    run.fault("LEAK-fd", first);
  });
  expect(flows).toEqual([]);
  expect(slices.filter(({ dur }) => dur > 5e6).map(({ name }) => name)).toEqual([
    "vkDeviceWaitIdle (never returned)",
    "still waits for T1 ≥ 1",
    "still waits for T2 ≥ 1",
  ]);
  expect(faults).toMatchObject([
    { name: "HANG-cycle", s: "t", pid: 100, tid: 7, args: { call: 3, related: "1" } },
    { name: "LEAK-fd", s: "g" },
  ]);
});

test("any run gives a trace that a viewer takes whole, even with a clock that stands still", () => {
  const points = fc.array(fc.tuple(fc.nat(2), fc.nat(4)), { maxLength: 2 }).map((all) => all.map((p) => point(...p)));
  const step = fc.record({ action: fc.nat(3), lane: fc.nat(2), waits: points, signals: points });
  const holds = (steps, pace) => {
    const batches = [];
    const open = [[], [], []];
    let calls = 0;
    const { slices } = trace((run) => {
      for (const { action, lane, waits, signals } of steps) {
        if (action < 2) calls++;
        if (action === 0) batches.push(run.submit({ queue: lane, waits, signals }));
        else if (action === 1) open[lane].push(run.begin("vkCall", { thread: lane, waits, signals }));
        else if (action === 2 && open[lane].length > 0) run.end(open[lane].pop());
        else if (batches.length > lane) run.finished(batches.at(-1 - lane));
      }
    }, pace);
    expect(slices.filter(({ cat }) => cat === "call")).toHaveLength(calls);
    expect(slices.filter(({ cat }) => cat === "batch")).toHaveLength(batches.length);
  };
  const steps = fc.array(step, { maxLength: 40, size: "max" });
  fc.assert(fc.property(steps, fc.constantFrom(0, 0.013, 5), holds), { seed: 1, numRuns: 200 });
});

test("a long run is written as it goes, with every flow", () => {
  let flows = 0;
  let longest = 0;
  const writer = new PerfettoWriter((chunk) => {
    flows += chunk.split('"ph":"f"').length - 1;
    longest = Math.max(longest, chunk.length);
  });
  timeline(writer.event).frames(40_000);
  writer.finish();
  expect(flows).toBe(40_000);
  expect(longest).toBeLessThan(100_000);
}, 60_000);

test("the application's text stays text", () => {
  const { names } = trace((run) => run.submit({ queueLabel: HOSTILE, waits: [point(1, 1, HOSTILE)] }));
  expect(names).toContain(`100 ${printable(HOSTILE)}`);
});
