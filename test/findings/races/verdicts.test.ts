import { beforeAll, describe, expect, test } from "vitest";
import {
  type Body,
  FD,
  KEYED_MUTEX,
  MEMORY,
  MEMORY_FD,
  type Outcome,
  run,
  runAll,
  SYNC_FD,
  VK,
} from "../../support/index.ts";
import { testClean } from "../field/harness.ts";
import { expectClean } from "../rules/harness.ts";
import { raceCases } from "./cases.ts";
import { type Side, takeTurns } from "./stage.ts";

describe.each([
  ["lavapipe", "stream"],
  ["lavapipe", "block"],
  ["test", "stream"],
] as const)("on the %s driver, in %s mode", (driver, mode) => {
  const cases = raceCases.filter((each) => each.driver === driver);
  let outcomes: Outcome[] = [];
  beforeAll(async () => {
    const bodies = cases.flatMap(({ body }): Body[] => [
      (p) => body(p, (faulty) => faulty),
      (p) => body(p, (_, correct) => correct),
    ]);
    outcomes = await runAll(bodies, { driver, mode, emulate: true });
  });
  const outcomesOf = (name: string) => outcomes.slice(2 * cases.findIndex((each) => each.name === name));

  test.for(cases)("$name: $severity $id", ({ name, id, severity, says }) => {
    const [faulty, twin] = outcomesOf(name);
    expect(faulty).toMatchObject({ status: 0, report: { complete: true } });
    expect(faulty.report.findings).toMatchObject([{ id, severity, count: 1 }]);
    expect(faulty.report.findings[0].message).toMatch(says);
    expect(twin).toMatchObject({ status: 0, report: { findings: [] } });
  });

  if (driver !== "lavapipe") return;
  test("a finding has both accesses, their submissions, the export, the import, the wait and the signal", () => {
    const [{ report, pids }] = outcomesOf("a wait for the previous frame's value");
    const [producer, consumer] = pids;
    expect(report.findings[0]).toMatchObject({ function: "vkQueueSubmit", pid: consumer });
    expect(
      report.findings[0].related.map((each) => [each.function, each.pid, each.message, each.site !== undefined]),
    ).toEqual(
      [
        ["vkCmdCopyBuffer", consumer, /^reads .*"picture" \(bytes 0 to 255/],
        ["vkQueueSubmit", consumer, /^submitted that/],
        ["vkCmdFillBuffer", producer, /^writes .*"picture" \(bytes 0 to 255/],
        ["vkQueueSubmit", producer, /^submitted that/],
        ["vkGetMemoryFdKHR", producer, /^exported/],
        ["vkAllocateMemory", consumer, /^imported/],
        ["vkQueueSubmit", consumer, /"frames" to reach 1/],
        ["vkQueueSubmit", producer, /"frames" with 2/],
        ["vkQueueSubmit", consumer, /short of the 2/],
      ].map(([command, pid, message]) => [command, pid, expect.stringMatching(message), true]),
    );
  });

  test("the side whose wait is too low is blamed, also if it submitted first", () => {
    const [{ report, pids }] = outcomesOf("a read that is queued ahead, with the previous frame's value");
    expect(report.findings[0].pid).toBe(pids[1]);
  });
});

describe("what is legal gets no error or warning", () => {
  const acquireAndRead = (side: Side, value: number) =>
    side.submit((c) => [c.acquire({ buffer: side.shared }), side.read(c)], { wait: [[side.t, value]] });

  testClean(
    {
      "a buffer goes back and forth under a shared timeline, with no ownership barriers": (p) =>
        takeTurns(
          p,
          [0, 1, 2, 3, 4, 5].map(
            (value) => (side) =>
              side.submit((c) => [side.read(c), side.write(c)], {
                wait: [[side.t, value]],
                signal: [[side.t, value + 1]],
              }),
          ),
        ),
      ...Object.fromEntries(
        ["queue", "host"].map((waiter) => [
          `the ${waiter} waits for a value that the timeline has passed on its way to a higher one`,
          (p) =>
            takeTurns(p, [
              (a) => {
                a.submit(a.write, { signal: [[a.t, 2]] });
                a.d.unseen(() => a.d.wait(a.t, 2));
              },
              (b) => {
                if (waiter === "host") b.d.wait(b.t, 1);
                b.submit(b.read, { wait: waiter === "host" ? [] : [[b.t, 1]] });
              },
            ]),
        ]),
      ),
      "an acquire with no release before it": (p) =>
        takeTurns(p, [(a) => a.submit(a.write, { signal: [[a.t, 1]] }), (b) => acquireAndRead(b, 1)]),
      "two readers each acquire after one release": (p) =>
        takeTurns(p, [
          (a) => {
            a.submit((c) => [a.write(c), c.release({ buffer: a.shared })], { signal: [[a.t, 1]] });
            const d = a.p.device(FD, { extensions: ["VK_KHR_external_memory_fd"] });
            const buffer = d.memory.importBuffer(a.d.memory.exportFd(a.memory)).resource;
            const [t, copy] = [d.timeline(), d.memory.sharedBuffer({ handleTypes: 0 }).resource];
            d.semaphores.importFd(t, a.d.semaphores.exportFd(a.t));
            d.queue.submit({
              wait: [[t, 1]],
              commands: [d.commands((c) => [c.acquire({ buffer }), c.copy(buffer, copy, 256)])],
            });
          },
          (b) => acquireAndRead(b, 1),
        ]),
      "a released image is overwritten after a transition from UNDEFINED, and then read": (p) =>
        takeTurns(
          p,
          [
            (a) => a.submit((c) => [a.write(c), c.release({ image: a.shared })], { signal: [[a.t, 1]] }),
            (b) => {
              const layouts = [VK.IMAGE_LAYOUT_UNDEFINED, VK.IMAGE_LAYOUT_GENERAL] as const;
              b.submit((c) => [c.barrier({ image: b.shared, layouts }), b.write(c), b.read(c)], { wait: [[b.t, 1]] });
            },
          ],
          { image: true },
        ),
    },
    { driver: "lavapipe" },
  );

  testClean(
    {
      "a layer acquires a texture that Direct3D 11 made, with no release in sight, and copies into it with no semaphore":
        (p) => {
          const d = p.device(KEYED_MUTEX);
          const image = d.memory.image({ handleTypes: MEMORY.D3D11_KMT });
          d.memory.bind(image, d.memory.importWin32(0x4000_0042, { dedicated: image }, MEMORY.D3D11_KMT));
          const source = d.memory.sharedBuffer({ handleTypes: 0 }).resource;
          for (let frame = 0; frame < 3; frame++) {
            const commands = d.commands((c) => [
              c.acquire({ image }),
              c.upload(source, image, { width: 8, height: 8 }),
              c.release({ image }),
            ]);
            d.queue.submit({ commands: [commands] });
          }
        },
    },
    { driver: "test", emulate: false },
  );
});

test("a submit that asks for a poll goes on, also when every sync descriptor has been signalled", async () => {
  const program: Body = (p) => {
    const d = p.device(FD, MEMORY_FD);
    const { resource } = d.memory.sharedBuffer();
    const [done, commands] = [d.binary({ exportable: SYNC_FD }), d.commands((c) => c.fill(resource))];
    p.repeat(100, () => {
      d.queue.submit({ commands: [commands], signal: [done] });
      p.close(d.semaphores.exportFd(done, SYNC_FD));
      d.queue.waitIdle();
      // By then the checker has taken all earlier calls, so the next poll is alone in its round.
      p.sleep(47);
    });
  };
  expectClean(await run(program, { driver: "test", emulate: true, mode: "stream" }));
});
