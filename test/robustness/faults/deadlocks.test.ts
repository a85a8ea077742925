/** Situations in which the application and the checker could end up waiting for each other. */
import { describe, expect } from "vitest";
import { packageRoot } from "../../../lib/install/paths.ts";
import { type Body, built } from "../../support/index.ts";
import { causesTold, MODES, overfillRing, REWIND, RINGFUL, rewind, SETUPS } from "./programs.ts";
import { awaitFullRing, hold } from "./saboteur.ts";
import { launching, stop, test } from "./stage.ts";

describe.concurrent("a callback", () => {
  test("calls Vulkan, makes a mistake of its own, and waits for a thread that calls Vulkan", async ({ stage }) => {
    const outcome = await stage.run((p) => {
      const d = p.device();
      const inner = d.timeline(5, { name: "inner" });
      d.instance.messenger({
        inside() {
          d.signal(inner, 4);
          p.thread(() => d.counter(inner)).join();
          p.device().instance.close();
        },
      });
      rewind(d);
    });
    expect([outcome.problems, outcome.report.reasons]).toEqual([[REWIND, REWIND], []]);
    expect(outcome.messages).toHaveLength(1);
  });

  test("runs in more threads at once than there are slots for verdicts", async ({ stage }) => {
    const threads = 48;
    const outcome = await stage.run(
      (p) => {
        const d = p.device();
        const [entered, leave] = [p.pipe(), p.pipe()];
        d.instance.messenger({
          inside() {
            entered.send();
            leave.receive();
          },
        });
        const all = Array.from({ length: threads }, () => p.thread(() => rewind(d)));
        p.repeat(threads, () => entered.receive());
        d.fence();
        p.repeat(threads, () => leave.send());
        for (const thread of all) thread.join();
      },
      { env: { VK_INTERLOCK_DUPLICATE_MESSAGE_LIMIT: "0" } },
    );
    expect(new Set(outcome.messages.map(({ thread }) => thread)).size).toBe(threads);
    expect([outcome.problems, outcome.report.reasons]).toEqual([[REWIND], []]);
  });
});

test.concurrent("a full ring makes its threads wait, and loses no call", async ({ stage }) => {
  const running = stage.start(
    (p) => {
      const devices = [p.device(), p.device(), p.device()];
      hold(p, "ready");
      const threads = devices.map((d) => p.thread(() => overfillRing(d)));
      awaitFullRing(p);
      p.show("full");
      for (const thread of threads) thread.join();
      rewind(devices[0]);
    },
    { mode: "stream" },
  );
  await running.shown("ready");
  const checker = stage.checker();
  await stop(checker);
  stage.release("ready");
  await running.shown("full");
  process.kill(checker, "SIGCONT");
  const { problems, report } = await running.outcome;
  expect([problems, report.reasons]).toEqual([[REWIND], []]);
  expect(report.processes[0].calls).toBeGreaterThan(3 * RINGFUL);
});

describe.concurrent("Vulkan inside a Node.js process", () => {
  const body: Body = (p) => {
    const d = p.device();
    overfillRing(d);
    rewind(d);
  };
  const render = () => `process.dlopen({ exports: {} }, ${JSON.stringify(built("vk_node_host.node"))});`;
  const inNode = (source: string) => launching(() => [process.execPath, "--input-type=module", "-e", source]);

  test.for(SETUPS)("is checked from outside: $checker, $mode", async (setup, { stage }) => {
    const outcome = await stage.run(body, { ...setup, launcher: inNode(render()) });
    expect([outcome.problems, outcome.report.reasons, causesTold(outcome)]).toEqual([[REWIND], [], []]);
  });

  test.for(MODES)("is checked by that same process, in %s mode", async (mode, { stage }) => {
    const source = `
      import { writeFileSync } from "node:fs";
      const { startChecker } = await import(${JSON.stringify(`${packageRoot}/dist/index.js`)});
      const checker = await startChecker({ mode: "${mode}" });
      Object.assign(process.env, checker.variables);
      ${render()}
      writeFileSync("report.json", JSON.stringify(await checker.report()));
      await checker.stop(0);`;
    const outcome = await stage.run(body, { checker: "none", launcher: inNode(source) });
    expect([outcome.status, outcome.problems, outcome.report.reasons]).toEqual([0, [REWIND], []]);
  });
});
