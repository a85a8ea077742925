/** How the layer and its checker live together as Windows processes. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { packageRoot } from "../../lib/install/paths.ts";
import { expectClean } from "../findings/rules/harness.ts";
import { type Body, OPAQUE_WIN32, type RunOptions, run, start, WIN32 } from "../support/index.ts";
import { BACKWARD, goesBackward } from "./programs.ts";
import { cli, execute, NODE_EXE, onConsole, program, scratch, windowsPath, wine } from "./wine.ts";

const CAUGHT = `Validation Error: [ ${BACKWARD} ]`;
const STATUS_CONTROL_C_EXIT = 0xc000013a;
const PATIENT = { timeout: 60_000 };
const own = (options: RunOptions = {}): RunOptions => ({ checker: "own", ...options });
const idsOf = ({ findings }: { findings: { id: string }[] }) => findings.map(({ id }) => id);

describe("the layer's own checker", () => {
  test("has reported when the program ends, and serves an instance that follows a destroyed one", async () => {
    const outcome = await run((p) => {
      // The loader unloads the layers with the first instance.
      const d = p.device();
      d.signal(d.timeline(5), 4);
      d.instance.close();
      goesBackward(p);
    }, wine(own()));
    expect(outcome).toMatchObject({ status: 0, stderr: expect.stringContaining(CAUGHT) });
    expect(outcome.report).toMatchObject({ complete: true, processes: [{ pid: outcome.pids[0] }] });
    expect(outcome.findings.flatMap(({ id, count }) => Array(count).fill(id))).toEqual([BACKWARD, BACKWARD]);
  });

  test("is found on PATH, ignores the program's NODE_OPTIONS, and sets the status if asked to", async () => {
    const env = {
      VK_INTERLOCK_NODE: undefined,
      WINEPATH: windowsPath(join(NODE_EXE, "..")),
      NODE_OPTIONS: "--no-such-option",
      VK_INTERLOCK_FAIL_ON: "error",
    };
    expect(await run(goesBackward, wine(own({ env })))).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(CAUGHT),
    });
  });

  test("has the emulation beneath it for VK_INTERLOCK_EMULATE alone", async () => {
    const env = { VK_INTERLOCK_EMULATE: "1" };
    expectClean(await run((p) => void p.device(WIN32), wine(own({ emulate: false, env }))));
  });

  test("reports on a program that was killed before it had started", async () => {
    const folder = scratch();
    const killed: Body = (p) => {
      goesBackward(p);
      p.kill();
    };
    expect((await run(killed, wine(own({ folder })))).status).toBe(137);
    await expect.poll(() => readFileSync(join(folder, "report.json"), "utf8"), PATIENT).toContain(BACKWARD);
  });

  test("lets the program end while its other threads are in the midst of calls", async () => {
    const outcome = await run((p) => {
      const d = p.device();
      const [fence, started] = [d.fence({ signaled: true }), p.pipe()];
      for (let i = 0; i < 4; i++) {
        p.thread(() => {
          started.send();
          p.until(1, () => d.fenceStatus(fence));
        });
        started.receive();
      }
      d.signal(d.timeline(5), 4);
      p.exit(7);
    }, wine(own()));
    expect(outcome.status).toBe(7);
    expect(idsOf(outcome)).toEqual([BACKWARD]);
  });

  test("inherits none of the program's handles", async () => {
    const { stderr } = await run((p) => {
      const d = p.device(WIN32);
      const released = p.pipe();
      const semaphore = d.binary({ exportable: OPAQUE_WIN32, win32Name: "not inherited" });
      const handle = d.semaphores.exportWin32(semaphore);
      p.inherit(handle);
      const child = p.spawn(() => {
        const e = p.device(WIN32);
        p.close(handle);
        released.receive();
        e.semaphores.importWin32(e.binary(), "not inherited");
      });
      p.close(handle);
      d.destroy(semaphore);
      released.send();
      child.wait();
    }, wine(own()));
    expect(stderr).toContain("VUID-VkImportSemaphoreWin32HandleInfoKHR-handleType-01467");
  });

  test("outlives Ctrl-C", async () => {
    const folder = scratch();
    const running = start(
      (p) => {
        goesBackward(p);
        p.show("ready");
        p.sleep(60_000);
        p.show("slept");
      },
      wine(own({ folder, mode: "block", lifetime: 120 }), "interrupt"),
    );
    await running.shown("ready");
    writeFileSync(join(folder, "now"), "");
    const outcome = await running.outcome;
    expect(outcome.values).not.toHaveProperty("slept");
    expect(idsOf(outcome)).toEqual([BACKWARD]);
  });

  test("gives a GUI program's findings to the debugger and the log file", async () => {
    const folder = scratch();
    const env = { VK_INTERLOCK_LOG_FILENAME: "größe.log" };
    const { status, stdout, stderr } = await run(goesBackward, wine(own({ folder, env }), "gui"));
    expect({ status, stdout, stderr }).toEqual({ status: 0, stdout: expect.stringContaining(CAUGHT), stderr: "" });
    expect(readFileSync(join(folder, "größe.log"), "utf8")).toContain(CAUGHT);
  });
});

describe("without a checker, the program goes on and is told why", () => {
  test.each([
    [{ VK_INTERLOCK_CHANNEL: "nobody" }, "cannot reach the checker at VK_INTERLOCK_CHANNEL=nobody"],
    [{ VK_INTERLOCK_NODE: "C:\\größe\\node.exe" }, "VK_INTERLOCK_NODE is C:\\größe\\node.exe, which is not a program"],
    [{ VK_INTERLOCK_NODE: program("supervise") }, "the checker has ended"],
  ])("%o", async (env, cause) => {
    const { status, stderr } = await run(goesBackward, wine(own({ env, mode: "block" })));
    expect({ status, stderr }).toEqual({ status: 0, stderr: expect.stringContaining(cause) });
  });
});

test("a checker's script that the layer did not start says so", async () => {
  const [node, main] = cli();
  const { stderr } = await execute([node, main.replace("\\cli\\main", "\\hosting\\own-checker"), "1", "2", "3"]);
  expect(stderr).toContain("This script is for the layer to start.");
});

// Wine's own Ctrl-C ends a program with 0, so this one does what Windows would.
test("an exit with the status of Ctrl-C is no normal one, at which open handles would be leaks", async () => {
  const outcome = await run((p) => {
    const d = p.device(WIN32);
    d.semaphores.exportWin32(d.binary({ exportable: OPAQUE_WIN32 }));
    p.thread(() => p.exit(STATUS_CONTROL_C_EXIT)).join();
  }, wine());
  expect(outcome).toMatchObject({ status: STATUS_CONTROL_C_EXIT & 0xff });
  expect(outcome.findings).toEqual([]);
});

test("a second checker cannot take a checker's address", async () => {
  const script = `const { listen } = await import("file:///Z:${join(packageRoot, "dist/capture/channel.js")}");
    const first = listen("taken");
    try { listen("taken"); } finally { first.close(); }`;
  const { stderr } = await execute([cli()[0], "--input-type=module", "--eval", script]);
  expect(stderr).toContain("Error: Another checker is listening at taken.");
});

test("many processes connect at once, and one of them fills its ring", async () => {
  const outcome = await run(
    (p) => {
      const children = Array.from({ length: 4 }, () => p.spawn(() => void p.instance()));
      const d = p.device();
      const t = d.timeline();
      p.repeat(40_000, (i) => d.signal(t, p.add(i, 1)));
      for (const child of children) p.require(child.wait(), "a child");
    },
    wine({ mode: "stream", lifetime: 120 }),
  );
  expectClean(outcome);
  expect(outcome.report.processes).toHaveLength(5);
});

describe("under a debugger", () => {
  const options = wine(
    { args: ["--hang-timeout", "3", "--on-hang", "kill"], env: { VK_INTERLOCK_DEBUG_ACTION: "break" } },
    "debug",
  );

  test("a stop at a finding is no hang", async () => {
    const outcome = await run((p) => {
      const d = p.device();
      const [t, started] = [d.timeline(), p.pipe()];
      const waiter = p.thread(() => {
        started.send();
        d.wait(t, 1);
      });
      started.receive();
      p.sleep(100);
      d.signal(d.timeline(5), 4);
      d.signal(t, 1);
      waiter.join();
      p.show("went on");
    }, options);
    expect(outcome).toMatchObject({ stdout: expect.stringContaining("held the program"), values: { "went on": 0n } });
    expect(idsOf(outcome)).toEqual([BACKWARD]);
  });

  test("a hang is one all the same, and can be killed", async () => {
    const outcome = await run((p) => {
      const d = p.device();
      d.waitForFences([d.fence()]);
    }, options);
    expect(outcome.status).toBe(1);
    expect(idsOf(outcome)).toEqual(["HANG-fence-not-submitted"]);
  });
});

test("a console shows letters beyond ASCII, from `run` and from the layer's own checker", async () => {
  const named: Body = (p) => {
    const d = p.device();
    d.signal(d.timeline(5, { name: "größe" }), 4);
  };
  for (const checker of ["run", "own"] as const) {
    const { stdout } = await run(named, onConsole(wine({ checker, env: { NO_COLOR: undefined, TERM: "xterm" } })));
    expect(stdout).toContain("größe");
    expect(stdout).toContain("1 error");
  }
});
