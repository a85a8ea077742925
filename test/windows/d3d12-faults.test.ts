/** Faults between Vulkan and Wine's own Direct3D 12 fences and queues, which a shim lets it share. */
import { describe, expect, test } from "vitest";
import { KILL, runCases, WAYS } from "./d3d12/harness.ts";
import { correct, faults, hangs } from "./d3d12/table.ts";

const names = faults.map(({ name }) => name);

describe.each(WAYS)("Direct3D 12, %s", (way) => {
  test("each faulty program gives its finding, and no other", async () => {
    const { of, complete, problems } = await runCases(way, "faulty", names);
    for (const { name, id, severity, call, message } of faults) {
      const wanted = { id, severity, function: call, message: expect.stringMatching(message) };
      const site = { file: expect.stringMatching(/cases[\\/]\w+\.cpp$/) };
      expect.soft(of(name), name).toMatchObject([{ ...wanted, site }]);
    }
    expect(problems).toHaveLength(faults.length);
    expect(complete).toBe(true);
  });

  test("signals cross in both directions, and each correct twin is clean", async () => {
    const all = [...correct, ...names, ...hangs];
    const { of, status, complete, problems } = await runCases(way, "correct", all);
    for (const name of all) expect.soft(of(name), name).toEqual([]);
    expect({ status, complete, problems }).toEqual({ status: 0, complete: true, problems: [] });
  });

  test("a cycle through both APIs", async () => {
    const { problems } = await runCases(way, "faulty", ["cycle"], KILL);
    expect(problems).toMatchObject([{ id: "HANG-cycle", function: "ID3D12Fence::SetEventOnCompletion" }]);
    expect(problems[0].related.map((call) => call.function)).toEqual([
      "ID3D12CommandQueue::Signal",
      "ID3D12CommandQueue::Wait",
      "vkQueueSubmit",
      "vkQueueSubmit",
      "ID3D12CommandQueue::Signal",
    ]);
  });

  test.each([
    ["never_signalled", "ID3D12Fence::SetEventOnCompletion", /with 3\. .* 1 from Direct3D 12, and 2 from Vulkan/],
    ["binary_never_signalled", "vkQueueWaitIdle", /with 5\. .* 4 from Direct3D 12, and none from Vulkan/],
  ])("%s: a value that neither has promised", async (name, call, message) => {
    const { problems } = await runCases(way, "faulty", [name], KILL);
    expect(problems).toMatchObject([
      { id: "HANG-never-signalled", function: call, message: expect.stringMatching(message) },
    ]);
  });

  test("a deadlock between a Vulkan process and a child that has only Direct3D", async () => {
    const { problems, processes, status } = await runCases(way, "faulty", ["cycle_with_child"], KILL);
    const [parent, child] = processes.map(({ pid }) => pid);
    const inParent = problems.find(({ pid }) => pid === parent);
    expect(status).toBe(1);
    expect(new Set(problems.map(({ id }) => id))).toEqual(new Set(["HANG-cycle"]));
    expect(inParent?.related.map((call) => [call.function, call.pid])).toEqual([
      ["vkQueueSubmit", parent],
      ["ID3D12CommandQueue::Signal", child],
      ["ID3D12CommandQueue::Wait", child],
      ["vkQueueSubmit", parent],
    ]);
  });
});

test("a program that is killed has its event explained, if that could never have been set", async () => {
  const [stuck, free] = await Promise.all(
    (["faulty", "correct"] as const).map((twin) => runCases("injected", twin, ["cycle_behind_event"])),
  );
  expect(stuck.stderr).toMatch(/asked for an event, which waits for ID3D12Fence .* to reach 1\s+vkQueueSubmit/);
  expect(stuck.stderr).toMatch(/ID3D12CommandQueue::Wait\(\) .* submitted a wait/);
  expect(free.stderr).not.toContain("asked for an event");
  expect([stuck.problems, free.problems]).toEqual([[], []]);
});
