/** What cannot be shared stays out of the checker's way, and what has been freed leaves nothing behind. */
import { readdirSync, readlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { type Body, MEMORY, MEMORY_FD, run, runAll, start } from "../../support/index.ts";
import { ALL_MEMORY } from "../rules/cases/memory-setups.ts";
import { expectClean } from "../rules/harness.ts";

test("private buffers and images give the checker no call", async () => {
  const withResources =
    (count: number): Body =>
    (p) => {
      const d = p.device(MEMORY_FD);
      d.memory.sharedBuffer();
      const memory = d.memory.allocate();
      for (let i = 0; i < count; i++) {
        d.memory.bind(d.memory.buffer({ handleTypes: 0 }), memory);
        d.memory.bind2(d.memory.image({ handleTypes: 0 }), memory);
      }
    };
  const [none, some] = await runAll([withResources(0), withResources(10)], { driver: "test" });
  expectClean(some);
  expect(some.report.processes[0].calls).toBe(none.report.processes[0].calls);
});

test("a device with no external-memory extension gets the driver's own pointers", async () => {
  const commands = ["vkCreateBuffer", "vkDestroyImage", "vkBindBufferMemory", "vkBindImageMemory2"];
  const { values } = await run(
    (p) => {
      for (const [name, d] of Object.entries({ plain: p.device(), sharing: p.device(MEMORY_FD) })) {
        for (const command of commands) {
          p.show(`${name} ${command}`, p.addressOf(command, { instance: d.instance.handle, device: d.handle }));
          p.show(
            `${name} ${command} beneath`,
            p.addressOf(command, { instance: d.instance.handle, device: d.handle, suffix: "UNSEEN" }),
          );
        }
      }
    },
    { driver: "test", emulate: true },
  );
  const hooked = (name: string) =>
    commands.filter((command) => values[`${name} ${command}`] !== values[`${name} ${command} beneath`]);
  expect([hooked("plain"), hooked("sharing")]).toEqual([[], commands]);
});

test("the checker keeps no exported allocation alive", async () => {
  const running = start(
    (p) => {
      const d = p.device(MEMORY_FD);
      p.repeat(40, () => {
        const memory = d.memory.allocate({ exportable: MEMORY.FD });
        p.close(d.memory.exportFd(memory));
        d.destroy(memory);
      });
      p.show("done");
      p.awaitInput();
    },
    { driver: "test", input: true },
  );
  await running.shown("done");
  const folder = `/proc/${running.child.pid}/fd`;
  const files = readdirSync(folder).map((fd) => readlinkSync(`${folder}/${fd}`));
  running.child.stdin?.end("12345678");
  expectClean(await running.outcome);
  expect(files.filter((file) => file.includes("memfd:test-driver"))).toEqual([]);
  expect(files.filter((file) => file.startsWith("socket:"))).not.toEqual([]);
});

// Nothing is timed. Keeping 40 bytes for each allocation would exhaust the heap.
test("a million shareable allocations are made and freed", async () => {
  const outcome = await run(
    (p) => {
      const d = p.device(ALL_MEMORY);
      p.repeat(100_000, () => {
        const { resource, memory } = d.memory.sharedBuffer();
        d.destroy(resource, memory);
        p.repeat(9, () => d.destroy(d.memory.allocate({ exportable: MEMORY.FD })));
      });
    },
    { driver: "test", mode: "stream", lifetime: 280, env: { NODE_OPTIONS: "--max-old-space-size=40" } },
  );
  expectClean(outcome);
  expect(outcome.report.processes[0].calls).toBeGreaterThan(2_000_000);
}, 300_000);
