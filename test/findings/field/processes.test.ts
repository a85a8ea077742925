/** Payloads that are shared between processes. */
import { describe, expect, test } from "vitest";
import { type Device, FD, OPAQUE_FD, type Operand, type Program, run, runAll } from "../../support/index.ts";
import { newFd, TIMELINE } from "../rules/cases/sharing.ts";
import { expectClean } from "../rules/harness.ts";

const TURNS = 10_000;

/** The parent signals the odd values and its child the even ones. `extra` runs in the child once it has seen `value`. */
function takeTurns(p: Program, extra?: (d: Device, t: Operand, value: Operand) => void): void {
  const play = (d: Device, t: Operand, first: number, between?: typeof extra) =>
    p.repeat(TURNS / 2, (i) => {
      const value = p.add(p.multiply(i, 2), first);
      d.wait(t, value);
      between?.(d, t, value);
      d.queue.submit({ wait: [[t, value]], signal: [[t, p.add(value, 1)]] });
    });
  const pipe = p.pipe();
  const child = p.spawn(() => {
    const d = p.device(FD);
    const t = d.timeline();
    d.instance.messenger({ skip: true });
    d.semaphores.importFd(t, pipe.receiveHandle());
    play(d, t, 1, extra);
  });
  const d = p.device(FD);
  const t = d.timeline(0, { exportable: OPAQUE_FD });
  const fd = d.semaphores.exportFd(t);
  pipe.sendHandle(fd);
  p.close(fd);
  play(d, t, 0);
  p.require(child.wait(), "the child");
  p.show("counter", d.counter(t));
}

describe("two processes take 10,000 turns on one timeline", () => {
  const options = { emulate: true, lifetime: 150 };

  test.for(["block", "stream"] as const)("and are clean in %s mode", async (mode) => {
    const outcome = await run((p) => takeTurns(p), { ...options, mode });
    expectClean(outcome);
    expect(outcome.values.counter).toBe(BigInt(TURNS));
    expect(outcome.report.processes).toHaveLength(2);
  });

  test("and one backward signal is reported alone, with both processes' calls", async () => {
    const { findings, pids, values } = await run(
      (p) => takeTurns(p, (d, t, value) => p.whenEqual(value, 5001, () => d.signal(t, 4000))),
      options,
    );
    const [parent, child] = pids;
    expect(findings).toMatchObject([
      { id: "VUID-VkSemaphoreSignalInfo-value-03258", function: "vkSignalSemaphore", pid: child, count: 1 },
    ]);
    expect(findings[0].message).toMatch(/4,?000.*5,?001/);
    expect(findings[0].related).toContainEqual(expect.objectContaining({ function: "vkQueueSubmit", pid: parent }));
    expect(values.counter).toBe(BigInt(TURNS));
  });
});

type Importer = (fd: Operand) => void;

/** Each exports a timeline semaphore, and has `importer` run on the descriptor somewhere else. */
const journeys: Record<string, (p: Program, importer: Importer) => void> = {
  dup(p, importer) {
    const fd = newFd(p.device(FD), TIMELINE);
    const copy = p.duplicate(fd);
    p.close(fd);
    importer(copy);
  },
  fork(p, importer) {
    const fd = newFd(p.device(FD), TIMELINE);
    p.fork(() => {
      importer(fd);
      // The parent's devices have no threads here, so their exit handlers must not run.
      p.quit();
    }).wait();
    p.close(fd);
  },
  "inheritance by a spawned process"(p, importer) {
    const fd = newFd(p.device(FD), TIMELINE);
    p.inherit(fd);
    p.spawn(() => importer(fd)).wait();
    p.close(fd);
  },
  exec(p, importer) {
    const fd = newFd(p.device(FD), TIMELINE);
    p.inherit(fd);
    p.exec(() => importer(fd));
  },
  "a socket"(p, importer) {
    const pipe = p.pipe();
    const child = p.spawn(() => importer(pipe.receiveHandle()));
    const fd = newFd(p.device(FD), TIMELINE);
    pipe.sendHandle(fd);
    p.close(fd);
    child.wait();
  },
  "a socket, after the exporter has exited"(p, importer) {
    const pipe = p.pipe();
    p.spawn(() => {
      const fd = newFd(p.device(FD), TIMELINE);
      pipe.sendHandle(fd);
      p.close(fd);
    }).wait();
    importer(pipe.receiveHandle());
  },
};

test.for(Object.keys(journeys))("a descriptor keeps its identity through %s", async (name) => {
  const [faulty, correct] = await runAll(
    (["binary", "timeline"] as const).map(
      (type) => (p) =>
        journeys[name](p, (fd) => {
          const d = p.device(FD);
          p.show("importer", p.processId());
          d.semaphores.importFd(d[type](), fd);
        }),
    ),
    { driver: "test", emulate: true },
  );
  expectClean(correct);
  expect(faulty.findings).toMatchObject([
    { id: "VUID-VkImportSemaphoreFdInfoKHR-handleType-03264", pid: Number(faulty.values.importer) },
  ]);
  const exporter = faulty.pids.find((pid) => pid !== Number(faulty.values.importer)) ?? faulty.pids[0];
  expect(faulty.findings[0].related).toContainEqual(
    expect.objectContaining({ function: "vkGetSemaphoreFdKHR", pid: exporter }),
  );
});

test("SwiftShader's own descriptors keep their identity between processes", async () => {
  const native = { ...FD, without: ["VK_KHR_external_fence_fd"] };
  const { findings, pids } = await run(
    (p) => {
      const pipe = p.pipe();
      p.spawn(() => {
        const d = p.device(native);
        const fd = d.semaphores.exportFd(d.binary({ exportable: OPAQUE_FD }));
        pipe.sendHandle(fd);
        p.close(fd);
      }).wait();
      const d = p.device(native);
      d.instance.messenger({ skip: true });
      const fd = pipe.receiveHandle();
      d.semaphores.importFd(d.timeline(), fd);
      p.close(fd);
    },
    { driver: "swiftshader" },
  );
  expect(findings).toMatchObject([{ id: "VUID-VkImportSemaphoreFdInfoKHR-handleType-03264", pid: pids[0] }]);
  expect(findings[0].related).toContainEqual(
    expect.objectContaining({ function: "vkGetSemaphoreFdKHR", pid: pids[1] }),
  );
});
