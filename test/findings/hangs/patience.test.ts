/** Waits that are long, and are no hangs. */
import { setTimeout } from "node:timers/promises";
import { describe, test, vi } from "vitest";
import { type Device, type Operand, type Program, TWO_QUEUES, VK } from "../../support/index.ts";
import { sharedChecker } from "./harness.ts";
import { crossedQueues, keepBusy, MILLISECOND, sharing, skippedSubmit } from "./programs.ts";

const NEVER = "HANG-never-signalled";

function parkWorker(p: Program, d: Device, wait: (jobs: Operand) => void = (jobs) => d.wait(jobs, 1)) {
  const jobs = d.timeline(0, { name: "jobs" });
  const worker = p.thread(() => wait(jobs));
  return () => {
    d.signal(jobs, 1);
    worker.join();
  };
}

describe.concurrent("even where hangs are killed, nothing is said against", () => {
  const launch = sharedChecker({ hangTimeout: 2, onHang: "kill" });
  const LONG = 4500;
  const slow = { env: { TEST_DRIVER_WORK_MS: `${LONG}` } };
  const clean = { status: 0, findings: [] };

  function runSlowly(d: Device): void {
    const fence = d.fence();
    d.queue.submit({ commands: [d.commandBuffer()], fence });
    d.waitForFences([fence]);
  }

  test("slow work, and a worker that is parked meanwhile", async ({ expect }) => {
    const program = launch((p) => {
      const d = p.device();
      const release = parkWorker(p, d);
      runSlowly(d);
      release();
    }, slow);
    const notices = [expect.stringMatching(/^vkWaitForFences.* the device is slow or stuck/)];
    expect(await program.ended()).toMatchObject({ ...clean, notices });
  });

  test("a wait for a process that waits for slow work", async ({ expect }) => {
    const program = launch((p) => {
      sharing(p, {
        parent: (d, ping) => d.wait(ping, 1),
        child(d, ping) {
          runSlowly(d);
          d.signal(ping, 1);
        },
      });
    }, slow);
    expect(await program.ended()).toMatchObject(clean);
  });

  test("a worker that is parked while the program makes progress, and as it exits", async ({ expect }) => {
    const program = launch((p) => {
      const d = p.device();
      parkWorker(p, d);
      keepBusy(p, d, d.timeline(), LONG);
      p.exit();
    });
    expect(await program.ended()).toMatchObject({ ...clean, notices: [] });
  });

  test("a wait for a process that makes progress", async ({ expect }) => {
    const program = launch((p) =>
      sharing(p, {
        parent: (d, ping) => d.wait(ping, 1),
        child(d, ping, pong) {
          keepBusy(p, d, pong, LONG);
          d.signal(ping, 1);
        },
      }),
    );
    expect(await program.ended()).toMatchObject({ ...clean, notices: [] });
  });

  test("an idle program that keeps reading a counter", async ({ expect }) => {
    const program = launch((p) => {
      const d = p.device();
      const t = d.timeline(3);
      p.repeat(LONG / 50, () => {
        d.counter(t);
        p.sleep(50);
      });
    });
    expect(await program.ended()).toMatchObject({ ...clean, notices: [] });
  });
});

describe("a stopped process", () => {
  const launch = sharedChecker({ hangTimeout: 0.3 });

  test("is no hang, until it goes on and still does not signal", async ({ expect }) => {
    const body = (p: Program) =>
      sharing(p, {
        child() {
          p.show("child", p.processId());
          p.sleep(100_000);
        },
        parent(d, ping) {
          p.awaitInput();
          p.show("waiting");
          d.wait(ping, 1);
        },
      });
    const program = launch(body, { input: true });
    try {
      const child = Number(await program.shown("child"));
      process.kill(child, "SIGSTOP");
      program.child.stdin?.end(Buffer.alloc(8));
      await program.shown("waiting");
      await setTimeout(1500);
      expect(await program.findings()).toEqual([]);
      process.kill(child, "SIGCONT");
      await program.found(NEVER);
    } finally {
      program.kill();
      await program.outcome;
    }
  });
});

describe.concurrent("a hang that has been reported", () => {
  const launch = sharedChecker({ hangTimeout: 0.3 });

  /** The program stands still at `pause()` until its hang has been reported. */
  async function pausing(id: string, body: (p: Program, pause: () => void) => void) {
    const program = launch((p) => body(p, () => p.awaitInput()), { input: true });
    await program.found(id);
    program.child.stdin?.end(Buffer.alloc(8));
    return program;
  }

  test("is withdrawn when the wait ends", async ({ expect }) => {
    const program = await pausing(NEVER, (p, pause) => {
      const release = parkWorker(p, p.device());
      pause();
      release();
    });
    const notices = [expect.stringContaining("is withdrawn")];
    expect(await program.ended()).toMatchObject({ status: 0, findings: [], notices });
  });

  test.for(["one wait", "a loop of waits"])(
    "is withdrawn when the program exits during %s",
    async (kind, { expect }) => {
      const program = await pausing(NEVER, (p, pause) => {
        const d = p.device();
        const loop = (jobs: Operand) => p.until(VK.SUCCESS, () => d.wait(jobs, 1, 50 * MILLISECOND));
        parkWorker(p, d, kind === "one wait" ? undefined : loop);
        pause();
        p.exit();
      });
      expect(await program.ended()).toMatchObject({ status: 0, findings: [] });
    },
  );

  test("is withdrawn when the program goes on, however it ends later", async ({ expect }) => {
    const program = await pausing(NEVER, (p, pause) => {
      const d = p.device();
      parkWorker(p, d);
      pause();
      keepBusy(p, d, d.timeline(), 100_000);
    });
    await vi.waitFor(() => expect(program.notices().join()).toContain("has gone on"), 60_000);
    await vi.waitFor(async () => expect(await program.findings()).toEqual([]), 60_000);
    program.kill();
    await program.outcome;
  });

  test("stands if it is a deadlock, although a watchdog exits normally", async ({ expect }) => {
    const program = await pausing("HANG-cycle", (p, pause) => {
      const d = p.device(TWO_QUEUES);
      crossedQueues(d, true);
      p.thread(() => d.waitIdle());
      pause();
      p.exit();
    });
    expect(await program.ended()).toMatchObject({ findings: [{ id: "HANG-cycle", severity: "error" }] });
  });

  test("becomes a warning when the program gives up", async ({ expect }) => {
    const program = await pausing("HANG-fence-not-submitted", (p, pause) => {
      const done = p.variable(0);
      const timer = p.thread(() => {
        pause();
        p.set(done, 1);
      });
      skippedSubmit(p, true, (d, f) =>
        p.until(1, () => {
          d.waitForFences([f], { timeout: 20 * MILLISECOND });
          return done;
        }),
      );
      timer.join();
    });
    expect(await program.ended()).toMatchObject({ status: 0, findings: [{ severity: "warning", count: 1 }] });
  });

  test.for(["HANG-signaller-exited", "HANG-cycle"])("becomes %s through the idle signaller", async (id, { expect }) => {
    const program = await pausing(NEVER, (p, pause) =>
      sharing(p, {
        parent: (d, ping) => d.wait(ping, 1),
        child(d, _ping, pong) {
          pause();
          if (id === "HANG-cycle") d.wait(pong, 1);
          p.kill();
        },
      }),
    );
    await program.found(id);
    const findings = await program.findings();
    program.kill();
    await program.outcome;
    expect(findings).toMatchObject([{ id }]);
  });
});
