/** Waits whose arguments change, waits for slow work, several waits for one counter, and waits that are given up. */
import { describe, test } from "vitest";
import { FOREVER, type Program, run } from "../../support/index.ts";
import { sharedChecker } from "./harness.ts";
import { MILLISECOND } from "./programs.ts";

const launch = sharedChecker({ hangTimeout: 0.3 });
const STUCK = "HANG-never-signalled";
const GO_ON = Buffer.alloc(8);

describe.concurrent("the value behind pValues", () => {
  /** The test driver reads the value whenever the counter moves. */
  const raisedDuringWait = (faulty: boolean) => (p: Program) => {
    const d = p.device();
    const [t, value] = [d.timeline(), p.variable(1)];
    const pValues = faulty ? value.address : [1];
    const waiter = p.thread(() =>
      d.call("vkWaitSemaphores", { pWaitInfo: { pSemaphores: [t], pValues }, timeout: FOREVER }),
    );
    p.awaitInput();
    p.set(value, 2);
    d.signal(t, 1);
    waiter.join();
  };

  test("is raised during the wait", async ({ expect }) => {
    const program = launch(raisedDuringWait(true), { input: true });
    try {
      await program.found(STUCK);
      program.child.stdin?.write(GO_ON);
      await program.found("HANG-arguments-changed");
      const message = expect.stringMatching(/to reach 1 .* changed during the call, and now ask for .* to reach 2/);
      expect(await program.findings()).toMatchObject([{ severity: "error", message }]);
    } finally {
      program.kill();
      await program.outcome;
    }
  });

  test("is a copy", async ({ expect }) => {
    const program = launch(raisedDuringWait(false), { input: true });
    await program.found(STUCK);
    program.child.stdin?.write(GO_ON);
    expect(await program.ended()).toMatchObject({ status: 0, findings: [] });
  });
});

describe.concurrent("three threads step one timeline", () => {
  /** Each waits for the value before its own. The second skips its last signal. */
  const relay = (faulty: boolean) => (p: Program) => {
    const d = p.device();
    const t = d.timeline(0);
    const threads = [0, 1, 2].map((turn) =>
      p.thread(() => {
        p.show(`thread ${turn}`, p.threadId());
        for (let value = turn; value < 18; value += 3) {
          d.wait(t, value);
          if (faulty && value === 13) d.wait(t, 16);
          d.signal(t, value + 1);
        }
      }),
    );
    for (const thread of threads) thread.join();
  };

  test("and one skips its turn", async ({ expect }) => {
    const program = launch(relay(true));
    try {
      const [first, second, third] = await Promise.all([0, 1, 2].map((turn) => program.shown(`thread ${turn}`)));
      const waits = `thread ${third} for 14, thread ${first} for 15, thread ${second} for 16`;
      const message = expect.stringContaining(
        `${waits}. Thread ${first} signalled last. Thread ${second} used to signal next`,
      );
      await expect
        .poll(program.findings, { timeout: 60_000 })
        .toMatchObject([{ id: STUCK, thread: Number(third), message }]);
    } finally {
      program.kill();
      await program.outcome;
    }
  });

  test("and none does", async ({ expect }) => {
    expect(await launch(relay(false)).ended()).toMatchObject({ status: 0, findings: [] });
  });
});

describe.concurrent("--max-wait", () => {
  function work(p: Program): void {
    const d = p.device();
    const fence = d.fence();
    d.queue.submit({ fence });
    d.waitForFences([fence]);
  }
  const lasting = (milliseconds: number, ...args: string[]) =>
    run(work, { driver: "test", lifetime: 600, env: { TEST_DRIVER_WORK_MS: String(milliseconds) }, args });

  test("ends a program whose work never does", async ({ expect }) => {
    const { status, findings } = await lasting(600_000, "--max-wait", "0.3", "--on-hang", "kill");
    expect(findings).toMatchObject([
      { id: "HANG-too-long", severity: "error", related: [{ function: "vkQueueSubmit" }] },
    ]);
    expect(status).not.toBe(0);
  });

  test("keeps its finding when the wait ends after all", async ({ expect }) => {
    const { status, findings } = await lasting(2500, "--max-wait", "0.1");
    expect({ status, findings }).toMatchObject({ status: 1, findings: [{ id: "HANG-too-long" }] });
  });

  test("leaves a shorter wait alone, which is beyond the hang timeout", async ({ expect }) => {
    const { status, findings } = await lasting(500, "--max-wait", "300", "--hang-timeout", "0.1");
    expect({ status, findings }).toEqual({ status: 0, findings: [] });
  });
});

test.concurrent("waits that one call site gives up again and again are one finding", async ({ expect }) => {
  const program = launch((p) => {
    const d = p.device();
    const [never, progress] = [d.timeline(), d.timeline()];
    p.repeat(1000, (i) => {
      d.wait(never, 1, 700 * MILLISECOND);
      d.signal(progress, p.add(i, 1));
    });
  });
  try {
    await expect.poll(async () => (await program.findings())[0]?.count, { timeout: 60_000 }).toBeGreaterThan(1);
    expect((await program.findings()).filter(({ severity }) => severity === "warning")).toHaveLength(1);
  } finally {
    program.kill();
    await program.outcome;
  }
});
