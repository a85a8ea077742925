/** How a run with a stuck program ends. */
import { describe, test } from "vitest";
import {
  built,
  type Device,
  EVENTS,
  FD,
  nativeLauncher,
  OPAQUE_FD,
  type Program,
  type RunOptions,
  run,
  SCRIPT,
  start,
  TWO_QUEUES,
  VK,
} from "../../support/index.ts";
import { neverGiven } from "../other-apis/hang-cases.ts";
import { crossedQueues, skippedSubmit } from "./programs.ts";

/** The outcome comes only once nothing holds the output open, so a survivor would outlast the test. */
const FOR_EVER = 600;
const KILLED = [{ id: "HANG-fence-not-submitted", severity: "error" }];

function withSleepingChild(p: Program): void {
  p.spawn(() => {
    p.spawn(() => p.sleep(1000 * FOR_EVER));
    p.sleep(1000 * FOR_EVER);
  });
  skippedSubmit(p, true);
}

describe.concurrent("--on-hang kill", () => {
  const options = { driver: "test", lifetime: FOR_EVER } as const;

  test("ends the wrapper, its other children and the program's own, and fails the run", async ({ expect }) => {
    const launcher: RunOptions["launcher"] = (folder, given) => {
      const { command, env } = nativeLauncher(folder, given);
      const wrapper = [
        "/bin/sh",
        "-c",
        `sleep ${FOR_EVER} & "$@"; echo went on`,
        "sh",
        built("vk-script"),
        SCRIPT,
        EVENTS,
      ];
      return { command: [command[0], ...command.slice(1, command.indexOf("--") + 1), ...wrapper], env };
    };
    const args = ["--hang-timeout", "0.3", "--on-hang", "kill"];
    const { status, stdout, stderr, report } = await run(withSleepingChild, { ...options, args, launcher });
    expect({ status, stdout, report }).toMatchObject({
      status: 1,
      stdout: "",
      report: { complete: true, findings: KILLED },
    });
    expect(stderr).toContain("Ending the program, because of the hang in process");
  });

  test("ends the program and its children from the layer's own checker, which still reports", async ({ expect }) => {
    const env = { VK_INTERLOCK_HANG_TIMEOUT: "0.3", VK_INTERLOCK_ON_HANG: "kill" };
    const { status, report } = await run(withSleepingChild, { ...options, checker: "own", env });
    expect({ status, report }).toMatchObject({ status: 137, report: { complete: true, findings: KILLED } });
  });

  test("ends a program whose thread is blocked in another API", async ({ expect }) => {
    const args = ["--hang-timeout", "0.3", "--on-hang", "kill"];
    const { status, findings } = await run((p) => neverGiven(p, true), { ...options, emulate: true, args });
    expect({ status, findings }).toMatchObject({
      status: 1,
      findings: [{ id: "HANG-never-signalled", function: "interlock_block", severity: "error" }],
    });
  });

  test("fails the run for a hang that is otherwise a warning", async ({ expect }) => {
    const { status, findings } = await run(
      (p) => {
        const d = p.device(FD);
        const t = d.timeline(0, { exportable: OPAQUE_FD });
        d.semaphores.exportFd(t);
        d.wait(t, 1);
      },
      { ...options, emulate: true, args: ["--hang-timeout", "0.3", "--on-hang", "kill"] },
    );
    expect({ status, findings }).toMatchObject({ status: 1, findings: [{ id: "HANG-outside", severity: "error" }] });
  });
});

describe.concurrent("what was waiting is printed, before the timeout,", () => {
  const options = { driver: "test", args: ["--hang-timeout", "1000"] } as const;
  const WAITS =
    /vkDeviceWaitIdle\(\) in process \d+, .* waits for the work on .*\n +vkQueueSubmit\(\) .* "first" to reach 1/;

  /** Another thread waits for a deadlocked device. It has long been inside its call when `then` runs. */
  function stuck(p: Program, then: (d: Device) => void): void {
    const d = p.device(TWO_QUEUES);
    crossedQueues(d, true);
    const entering = p.pipe();
    const waiter = p.thread(() => {
      entering.send();
      p.show("result", d.waitIdle());
    });
    entering.receive();
    p.sleep(1000);
    then(d);
    waiter.join();
  }

  test.for(["run", "own"] as const)("on Ctrl-C, once, with the checker of %s", async (checker, { expect }) => {
    const env = { VK_INTERLOCK_HANG_TIMEOUT: "1000" };
    const running = start((p) => stuck(p, () => p.show("stuck")), { ...options, checker, env });
    await running.shown("stuck");
    running.child.kill("SIGINT");
    const { status, stderr, findings } = await running.outcome;
    expect({ status, findings }).toEqual({ status: 130, findings: [] });
    expect(stderr.match(new RegExp(WAITS, "g")), stderr).toHaveLength(1);
  });

  test("on device loss", async ({ expect }) => {
    const { status, stderr, findings, results } = await run((p) => stuck(p, (d) => d.lose()), options);
    expect({ status, findings }).toEqual({ status: 0, findings: [] });
    expect(results).toContainEqual(expect.objectContaining({ result: VK.ERROR_DEVICE_LOST }));
    expect(stderr).toMatch(/VkDevice 0x\w+ of process \d+ was lost while these were waiting/);
    expect(stderr).toMatch(WAITS);
  });
});
