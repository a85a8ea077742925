/** However a process ends or divides, what it finished is checked, the others go on, and nothing is left behind. */
import { setTimeout } from "node:timers/promises";
import { describe, expect } from "vitest";
import { type Body, type Program, problemsOf, REPORT } from "../../support/index.ts";
import { CHECKER_IS_UP, causesTold, MODES, overfillRing, REWIND, rewind, SETUPS } from "./programs.ts";
import { awaitFullRing, disturbedDescriptors, hold, repeated, replaceDescriptors } from "./saboteur.ts";
import { eventually, holdings, type Stage, stop, test } from "./stage.ts";

async function expectNothingLeft(stage: Stage): Promise<void> {
  await eventually(() => expect(stage.processes()).toEqual([]));
  expect(stage.files()).toEqual([REPORT]);
}

const endings: [name: string, end: Body, status: number][] = [
  ["exits with nothing destroyed", (p) => p.exit(7), 7],
  ["calls _exit", (p) => p.quit(7), 7],
  ["aborts", (p) => p.abort(), 134],
  ["is killed", (p) => p.kill(), 137],
  ["execs", (p) => p.exec(() => p.quit(7)), 7],
];

describe.concurrent("with a checker of its own, a process", () => {
  test.for(endings)("%s", async ([, end, status], { stage }) => {
    const outcome = await stage.run(
      (p) => {
        rewind(p.device());
        end(p);
      },
      { checker: "own", mode: "stream" },
    );
    expect([outcome.status, outcome.problems, outcome.report.reasons]).toEqual([status, [REWIND], []]);
    await expectNothingLeft(stage);
  });

  test("has no standard streams", async ({ stage }) => {
    const running = stage.start(
      (p) => {
        p.addressOf("vkCreateInstance");
        for (const fd of [0, 1]) p.close(fd);
        const d = p.device();
        for (const fd of [0, 1]) p.duplicateOnto(2, fd);
        rewind(d);
      },
      { checker: "own", mode: "block" },
    );
    const outcome = await running.outcome;
    expect([outcome.problems, outcome.report.reasons]).toEqual([[REWIND], []]);
  });
});

describe.concurrent.for(MODES)("in %s mode", (mode) => {
  test("processes end in every way beside one that goes on, and the checker keeps nothing of them", async ({
    stage,
  }) => {
    const faultyChild = (p: Program, end: Body) =>
      p.spawn(() => {
        rewind(p.device());
        end(p);
      });
    const running = stage.start(
      (p) => {
        const d = p.device();
        faultyChild(p, () => {}).wait();
        hold(p, "before");
        const children = endings.map(([, end]) => faultyChild(p, end));
        for (const [i, child] of children.entries()) p.show(`status ${i}`, child.wait());
        hold(p, "after");
        rewind(d);
      },
      { mode },
    );
    await running.shown("before");
    const checker = stage.checker();
    await eventually(() => expect(holdings(checker).rings).toBe(1));
    const before = holdings(checker);
    stage.release("before");
    await running.shown("after");
    await eventually(() => {
      expect(holdings(checker).rings).toBe(1);
      expect(holdings(checker).descriptors).toBeLessThanOrEqual(before.descriptors);
    });
    stage.release("after");
    const { values, problems, report } = await running.outcome;
    expect(endings.map((_, i) => Number(values[`status ${i}`]))).toEqual(endings.map(([, , status]) => status));
    expect([problems, report.reasons]).toEqual([Array(endings.length + 2).fill(REWIND), []]);
    await expectNothingLeft(stage);
  });

  test("the call in which the driver crashes is checked", async ({ stage }) => {
    const env = { TEST_DRIVER_CRASH: "vkSignalSemaphore" };
    const outcome = await stage.run((p) => rewind(p.device()), { mode, driver: "test", env });
    expect(outcome.stderr).toContain("ended by SIGSEGV");
    expect([outcome.problems, outcome.report.reasons]).toEqual([[REWIND], []]);
    await expectNothingLeft(stage);
  });

  test("a process is killed in the middle of a record", async ({ stage }) => {
    const fenceCount = 2 ** 19;
    const running = stage.start(
      (p) => {
        const d = p.device();
        const child = p.spawn(() => {
          const theirs = p.device();
          rewind(theirs);
          const pFences = repeated(p, theirs.fence().address, 8, fenceCount);
          hold(p, "ready");
          p.thread(() => theirs.call("vkResetFences", { fenceCount, pFences }));
          awaitFullRing(p);
          p.kill();
        });
        p.show("status", child.wait());
        hold(p, "killed");
        rewind(d);
      },
      { mode },
    );
    await running.shown("ready");
    const checker = stage.checker();
    await stop(checker);
    stage.release("ready");
    await running.shown("killed");
    process.kill(checker, "SIGCONT");
    stage.release("killed");
    const { values, problems, report } = await running.outcome;
    expect([values.status, problems, report.reasons]).toEqual([137n, [REWIND, REWIND], []]);
    await expectNothingLeft(stage);
  });

  test("a process forks while a thread publishes, and the children make instances of their own", async ({ stage }) => {
    const { values, findings, report, pids } = await stage.run(
      (p) => {
        const d = p.device();
        const thread = p.thread(() => overfillRing(d));
        p.repeat(20, () => p.require(p.fork(() => {}).wait(), "an idle child"));
        thread.join();
        p.show("status", p.fork(() => rewind(p.device())).wait());
        rewind(d);
      },
      { mode },
    );
    expect([values.status, problemsOf(findings), report.reasons]).toEqual([0n, [REWIND, REWIND], []]);
    expect(findings.filter(({ severity }) => severity === "error").map(({ pid }) => pid)).toEqual([
      pids.at(-1),
      pids[0],
    ]);
  });

  test("a forked child that uses its parent's device is told, and the check is incomplete", async ({ stage }) => {
    const outcome = await stage.run(
      (p) => {
        const d = p.device();
        p.show("status", p.fork(() => overfillRing(d)).wait());
        rewind(d);
      },
      { mode },
    );
    expect(causesTold(outcome)).toEqual([expect.stringContaining("inherited through fork()")]);
    expect(outcome.report.reasons).toEqual([expect.stringContaining("forked a child")]);
    expect([outcome.values.status, outcome.problems]).toEqual([0n, [REWIND]]);
  });

  test("the program that a process execs is checked too", async ({ stage }) => {
    const { problems, report } = await stage.run(
      (p) => {
        rewind(p.device());
        p.exec(() => rewind(p.device()));
      },
      { mode },
    );
    expect([problems, report.reasons, report.processes.length]).toEqual([[REWIND, REWIND], [], 2]);
  });

  test("a process that is stopped and continued misses nothing", async ({ stage }) => {
    const running = stage.start(
      (p) => {
        const d = p.device();
        hold(p, "ready");
        p.thread(() => overfillRing(d)).join();
        rewind(d);
      },
      { mode },
    );
    const [application, checker] = [Number(await running.shown("ready")), stage.checker()];
    // The application is stopped while it waits for the checker, and for longer than it would wait.
    await stop(checker);
    stage.release("ready");
    await setTimeout(700);
    await stop(application);
    await setTimeout(6000);
    process.kill(application, "SIGCONT");
    await setTimeout(200);
    process.kill(checker, "SIGCONT");
    const outcome = await running.outcome;
    expect([causesTold(outcome), outcome.problems, outcome.report.reasons]).toEqual([[], [REWIND], []]);
  });
});

test.concurrent.for(SETUPS)("a process closes all descriptors: $checker, $mode", async (setup, { stage }) => {
  const running = stage.start(
    (p) => {
      const d = p.device();
      replaceDescriptors(p);
      hold(p, "closed");
      overfillRing(d);
      p.show("disturbed", disturbedDescriptors(p));
    },
    { ...setup, files: CHECKER_IS_UP },
  );
  // The checker has to notice by itself, as the layer might never.
  const application = Number(await running.shown("closed"));
  await eventually(() => expect(stage.processes().filter((pid) => holdings(pid).rings > 0)).toEqual([application]));
  stage.release("closed");
  const outcome = await running.outcome;
  expect([outcome.values.disturbed, outcome.results]).toEqual([0n, []]);
  expect(causesTold(outcome)).toEqual([expect.stringContaining("the connection to it was closed")]);
  expect(outcome.report.reasons).toEqual([expect.stringContaining("closed the descriptor")]);
});

test.concurrent("1,000 instances share one checker, one ring and one descriptor", async ({ stage }) => {
  const running = stage.start(
    (p) => {
      p.device().instance.close();
      hold(p, "before");
      p.repeat(1000, () => p.device().instance.close());
      rewind(p.device());
      hold(p, "after");
    },
    { checker: "own", driver: "test", files: CHECKER_IS_UP },
  );
  const application = await running.shown("before");
  const before = holdings(application);
  stage.release("before");
  await running.shown("after");
  expect(holdings(application)).toEqual({ descriptors: before.descriptors, rings: 1 });
  await eventually(() => expect(stage.processes()).toHaveLength(2));
  stage.release("after");
  const { problems, report } = await running.outcome;
  expect([problems, report.reasons, report.processes.length]).toEqual([[REWIND], [], 1]);
  expect(report.processes[0].calls).toBeGreaterThan(4000);
  await expectNothingLeft(stage);
});
