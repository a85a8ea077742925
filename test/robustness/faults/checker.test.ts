/** Whatever becomes of the checker, the application goes on and is told once, and nothing is called clean. */
import { readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { describe, expect } from "vitest";
import { type Body, REPORT } from "../../support/index.ts";
import { CHECKER_IS_UP, causesTold, overfillRing, REWIND, rewind, SETUPS, withRule } from "./programs.ts";
import { awaitFile, hold } from "./saboteur.ts";
import { stop, test } from "./stage.ts";

const ENDED = "the checker has ended, or the connection to it was closed";

const interrupted: Body = (p) => {
  const [d, other] = [p.device(), p.device()];
  hold(p, "ready");
  const thread = p.thread(() => overfillRing(other));
  overfillRing(d);
  thread.join();
  hold(p, "done");
};

describe.concurrent.for(SETUPS)("with the checker of $checker, in $mode mode", (setup) => {
  test("the checker is killed", async ({ stage }) => {
    const running = stage.start(interrupted, { ...setup, files: CHECKER_IS_UP });
    await running.shown("ready");
    process.kill(stage.checker(), "SIGKILL");
    for (const gate of ["ready", "done"]) stage.release(gate);
    const outcome = await running.outcome;
    expect(outcome.values.done).toBeDefined();
    expect(outcome.results).toEqual([]);
    expect(causesTold(outcome)).toEqual([ENDED]);
    expect(outcome.status).toBe(setup.checker === "own" ? 0 : 137);
    expect(stage.files()).not.toContain(REPORT);
  });

  test("the checker is stopped", async ({ stage }) => {
    const running = stage.start(interrupted, { ...setup, files: CHECKER_IS_UP });
    await running.shown("ready");
    const checker = stage.checker();
    await stop(checker);
    stage.release("ready");
    await running.shown("done");
    process.kill(checker, "SIGCONT");
    stage.release("done");
    const outcome = await running.outcome;
    expect(causesTold(outcome)).toEqual(["the checker has stopped answering"]);
    expect(outcome.report).toMatchObject({ complete: false, reasons: [expect.stringContaining("gave up waiting")] });
    expect(outcome.problems).toEqual([]);
    expect(outcome.status).toBe(setup.checker === "own" ? 0 : 2);
  });

  test("the checker throws", async ({ stage }) => {
    const outcome = await stage.run(
      (p) => {
        const d = p.device();
        rewind(d);
        d.fence();
        awaitFile(p, REPORT);
        p.show("done");
      },
      {
        mode: setup.mode,
        ...withRule(setup.checker, `vkCreateFence() { setTimeout(() => { throw new Error("boom"); }); }`),
      },
    );
    expect(outcome.values.done).toBeDefined();
    expect(causesTold(outcome)).toEqual([ENDED]);
    expect(outcome.report.complete).toBe(false);
    expect(outcome.report.reasons).toContainEqual(expect.stringMatching(/uncaught error: Error: boom/));
    expect(outcome.problems).toEqual([REWIND]);
  });

  test("a rule that throws is switched off, and the others go on", async ({ stage }) => {
    const outcome = await stage.run(
      (p) => {
        const d = p.device();
        p.repeat(3, () => d.destroy(d.fence()));
        rewind(d);
      },
      { mode: setup.mode, ...withRule(setup.checker, `vkCreateFence() { throw new Error("boom"); }`) },
    );
    expect(outcome.report).toMatchObject({
      complete: false,
      reasons: [expect.stringMatching(/TEST-rule threw in vkCreateFence\(\).*switched off: Error: boom/)],
    });
    expect(outcome.stderr).toContain("TEST-rule threw");
    expect(outcome.problems).toEqual([REWIND]);
    expect(causesTold(outcome)).toEqual([]);
  });
});

describe.concurrent("a rule that never returns", () => {
  const stuck = withRule("run", "vkCreateFence() { Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0); }");
  const program: Body = (p) => {
    p.device().fence();
    hold(p, "free");
  };

  test.for(["release", "SIGTERM"])(
    "holds up neither the program, nor its %s, nor the end of run",
    async (end, { stage }) => {
      const running = stage.start(program, { ...stuck, mode: "block" });
      await running.shown("free");
      if (end === "release") stage.release("free");
      else process.kill(stage.checker(), end);
      const outcome = await running.outcome;
      expect(causesTold(outcome)).toEqual(["the checker has stopped answering"]);
      expect(outcome.stderr).toContain("The rule TEST-rule has not returned for 30 s");
      expect([outcome.status, stage.files(), stage.processes()]).toEqual([2, [], []]);
    },
  );
});

describe.concurrent("a checker that is not there", () => {
  const twoInstances: Body = (p) => {
    p.device().close();
    overfillRing(p.device());
  };

  test.for([
    ["a wrong VK_INTERLOCK_NODE", { VK_INTERLOCK_NODE: "/no/node" }, /VK_INTERLOCK_NODE is \/no\/node, which is not/],
    ["a Node.js that fails", { VK_INTERLOCK_NODE: "false" }, new RegExp(ENDED)],
    ["a channel that nobody serves", { VK_INTERLOCK_CHANNEL: `vk-faults-${process.pid}` }, /cannot reach the checker/],
  ] as const)("%s", async ([, env, cause], { stage }) => {
    const outcome = await stage.run(twoInstances, { checker: "own", mode: "block", env });
    expect(causesTold(outcome)).toEqual([expect.stringMatching(cause)]);
    expect([outcome.status, outcome.results, stage.files()]).toEqual([0, [], []]);
  });

  test.for(["/no/node", "false"])("fails a program that has VK_INTERLOCK_FAIL_ON: %s", async (node, { stage }) => {
    const env = { VK_INTERLOCK_NODE: node, VK_INTERLOCK_FAIL_ON: "error" };
    expect((await stage.run(twoInstances, { checker: "own", env })).status).toBe(2);
  });
});

test.concurrent("a checker that spends long on the symbols of one finding is not taken for stalled", async ({
  stage,
}) => {
  // The stack of a thread runs through three modules: the program, the C++ library and the C library.
  writeFileSync(join(stage.folder, "llvm-symbolizer"), "#!/bin/sh\necho >>lookups.txt\nsleep 2\n", { mode: 0o755 });
  const outcome = await stage.run(
    (p) => {
      const d = p.device();
      p.thread(() => rewind(d)).join();
    },
    { mode: "block", args: ["--stacks"], env: { PATH: [stage.folder, process.env.PATH].join(delimiter) } },
  );
  expect(readFileSync(join(stage.folder, "lookups.txt"), "utf8").length).toBeGreaterThanOrEqual(3);
  expect([causesTold(outcome), outcome.report.reasons, outcome.problems]).toEqual([[], [], [REWIND]]);
});
