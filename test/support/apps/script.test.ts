import { expect, test } from "vitest";
import { FD, OPAQUE_FD, run, runAll, start, VK } from "../index.ts";

const unchecked = { checker: "none" } as const;

test.for([
  { driver: "lavapipe", loader: "system" },
  { driver: "swiftshader", loader: "current" },
] as const)("a script's calls reach $driver through the $loader loader", async (stack) => {
  const { status, values, results } = await run(
    (p) => {
      const d = p.device();
      const t = d.timeline(1);
      d.queue.submit({ wait: [[t, 2]], signal: [[t, 2n ** 31n]], commands: [d.commandBuffer()] });
      d.wait(t, 3, 0);
      p.thread(() => d.signal(t, 2)).join();
      d.queue.waitIdle();
      p.show("counter", d.counter(t));
    },
    { ...unchecked, ...stack },
  );
  expect({ status, values }).toEqual({ status: 0, values: { counter: 2n ** 31n } });
  expect(results).toMatchObject([{ function: "vkWaitSemaphores", result: VK.TIMEOUT }]);
});

test("a descriptor travels to a spawned process", async () => {
  const opaque = { ...FD, without: ["VK_KHR_external_fence_fd"] };
  const { values, pids, results } = await run(
    (p) => {
      const pipe = p.pipe();
      const child = p.spawn(() => {
        const d = p.device(opaque);
        const b = d.binary();
        d.semaphores.importFd(b, pipe.receiveHandle());
        d.queue.submit({ wait: [b] });
      });
      const d = p.device(opaque);
      const b = d.binary({ exportable: OPAQUE_FD });
      pipe.sendHandle(d.semaphores.exportFd(b));
      d.queue.submit({ signal: [b] });
      p.show("child", child.wait());
    },
    { ...unchecked, driver: "swiftshader" },
  );
  expect({ values, results, processes: pids.length }).toEqual({ values: { child: 0n }, results: [], processes: 2 });
});

test("a messenger hears the Khronos layer, and can skip the call", async () => {
  const { messages, values } = await run(
    (p) => {
      const d = p.device();
      d.instance.messenger({ skip: true });
      p.show("result", d.signal(d.timeline(5), 5));
    },
    { ...unchecked, driver: "mock", loader: "current", khronos: true },
  );
  expect(messages.map(({ id }) => id)).toEqual(["VUID-VkSemaphoreSignalInfo-value-03258"]);
  expect(values.result).toBe(BigInt(VK.ERROR_VALIDATION_FAILED));
});

test("the programs of a batch end apart", async () => {
  const outcomes = await runAll([(p) => p.abort(), (p) => p.exit(3), (p) => p.show("x", p.add(1, 2))], unchecked);
  expect(outcomes.map(({ status }) => status)).toEqual([134, 3, 0]);
  expect(outcomes.map(({ values }) => values)).toEqual([{}, {}, { x: 3n }]);
});

test("a test can act on a running program", async () => {
  const running = start((p) => {
    p.show("pid", p.processId());
    p.pipe().receive();
  }, unchecked);
  process.kill(Number(await running.shown("pid")), "SIGKILL");
  expect((await running.outcome).status).toBe(137);
});

test("a device that cannot be created fails the test, and so does a missing report", async () => {
  await expect(run((p) => p.device({ extensions: ["VK_no_such"] }), unchecked)).rejects.toThrow(
    "vkCreateDevice gave -7",
  );
  const outcome = await run(() => {}, unchecked);
  expect(() => outcome.findings).toThrow("No report");
});
