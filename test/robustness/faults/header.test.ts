/** However vk_interlock.h is used, the program goes on, and the checker keeps its bearings. */
import { describe, expect } from "vitest";
import { type Body, type Program, runAll, WILD } from "../../support/index.ts";
import { createStream, openMemory, openSync, TIMELINE, tell } from "../../support/script/other-api.ts";
import { causesTold, REWIND, rewind } from "./programs.ts";
import { hold } from "./saboteur.ts";
import { test } from "./stage.ts";

const OBJECT = "INTERLOCK-header-object";
const MAKERS = ["stream_create", "sync_open", "sync_open_named", "memory_open", "memory_open_named"];
const STEPS = ["wait", "signal", "read", "write", "follow", "acquire", "release", "block", "unblock"];
const CLOSERS = ["stream_destroy", "sync_close", "memory_close"];

const timeline = (p: Program) => openSync(p, p.memory(8), TIMELINE);

/** Each program, with the ids of its findings. */
const programs: Record<string, [ids: string[], body: Body]> = {
  "every argument is wild": [
    ["INTERLOCK-header-handle", OBJECT],
    (p) => {
      const unterminated = p.beforeGuardPage(Buffer.from("no end.."));
      for (const name of [...MAKERS, ...STEPS, ...CLOSERS, "watch_d3d12"])
        for (const value of [0, WILD, unterminated, 2n ** 64n - 1n]) tell(p, name, value, value, value, value);
    },
  ],
  "blocks are never ended, with Vulkan calls among them, and the program exits in one": [
    [REWIND.split(" ")[0]],
    (p) => {
      const [d, stream] = [p.device(), createStream(p)];
      p.repeat(100, () => stream.block());
      rewind(d);
      p.exit();
    },
  ],
  "a debug callback blocks and unblocks while its thread is blocked": [
    [OBJECT, REWIND.split(" ")[0]],
    (p) => {
      const [d, stream] = [p.device(), createStream(p)];
      const inside = () => {
        stream.unblock();
        stream.block();
      };
      d.instance.messenger({ inside });
      stream.block();
      rewind(d);
      tell(p, "block", 0);
      stream.unblock();
    },
  ],
  "a forked child uses its parent's stream, and one of its own": [
    [OBJECT],
    (p) => {
      const stream = createStream(p);
      stream.block();
      p.fork(() => {
        stream.unblock();
        createStream(p).block();
      }).wait();
      stream.unblock();
    },
  ],
  "threads make streams, and destroy them with work pending": [
    [],
    (p) => {
      const [frame, never] = [openMemory(p, p.memory(8)), timeline(p)];
      const churn = () =>
        p.repeat(100, () => {
          const stream = createStream(p);
          stream.wait(never, 1);
          stream.read(frame);
          stream.destroy();
        });
      for (const thread of [p.thread(churn), p.thread(churn)]) thread.join();
    },
  ],
};

describe.concurrent.for(["stream", "block"] as const)("in %s mode", (mode) => {
  test("misuse gives findings, and a complete check", async () => {
    const all = Object.entries(programs);
    const bodies = all.map(([, [, body]]) => body);
    const outcomes = await runAll(bodies, { driver: "test", mode });
    const results = outcomes.map(({ status, findings }, i) => {
      return [all[i][0], status, [...new Set(findings.map(({ id }) => id))].sort()];
    });
    expect(results).toEqual(all.map(([title, [ids]]) => [title, 0, ids]));
    expect(outcomes[0].report.reasons).toEqual([]);
  });

  test("a program outlives its checker", async ({ stage }) => {
    const running = stage.start(
      (p) => {
        const stream = createStream(p);
        stream.block();
        hold(p, "ready");
        stream.unblock();
        const sync = timeline(p);
        p.repeat(50_000, (i) => stream.signal(sync, p.add(i, 1)));
        p.show("done");
      },
      { checker: "own", mode },
    );
    await running.shown("ready");
    process.kill(stage.checker(), "SIGKILL");
    stage.release("ready");
    const outcome = await running.outcome;
    expect(outcome).toMatchObject({ status: 0, values: { done: 0n } });
    expect(causesTold(outcome)).toEqual(["the checker has ended, or the connection to it was closed"]);
  });
});
